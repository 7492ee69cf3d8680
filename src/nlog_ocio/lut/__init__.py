"""LUTs: what to bake, how to sample, fit and measure it, and the file formats."""
