"""From a filmed colour chart to a correction: find, sample, fit, draw."""
