"""Bake a recipe into a LUT file: sample it, fit it, and measure the result."""
