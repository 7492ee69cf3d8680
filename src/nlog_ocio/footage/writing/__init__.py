"""Where each frame goes, and how."""
