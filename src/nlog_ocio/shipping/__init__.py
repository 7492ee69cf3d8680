"""The files that we ship in ocio/ and luts/: how they are rendered, checked and installed."""
