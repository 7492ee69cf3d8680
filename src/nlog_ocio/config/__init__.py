"""Build our OCIO configs, and open, search and extend other people's."""
