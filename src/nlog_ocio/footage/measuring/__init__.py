"""What the pixels show, and which space the footage is in."""
