"""Read and write LUT files. Nothing here needs an OCIO config."""
