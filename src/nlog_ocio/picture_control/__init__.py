"""Nikon Picture Controls: the NCP, NP2 and NP3 files that hold a camera tone curve."""
