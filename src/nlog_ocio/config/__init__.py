"""The OCIO configs: their spaces, displays and tables, and how to open and extend others."""
