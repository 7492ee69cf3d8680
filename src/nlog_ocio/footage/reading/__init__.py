"""From what was typed to pictures and facts."""
