"""A folder of recordings as a place in the window."""
