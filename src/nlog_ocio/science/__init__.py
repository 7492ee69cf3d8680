"""The colour maths, with its sources. Nothing here reads users' files or needs an OCIO config."""
