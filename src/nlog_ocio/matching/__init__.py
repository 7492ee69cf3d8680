"""Turn a filmed colour chart into a correction: find the chart, sample it, fit it and draw it."""
