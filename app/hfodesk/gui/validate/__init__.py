"""Validating a run: the panel, the close-up and the gallery."""
