"""Charts, maps and close-ups."""
