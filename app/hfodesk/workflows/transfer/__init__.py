"""Marks and layers into and out of a study."""
