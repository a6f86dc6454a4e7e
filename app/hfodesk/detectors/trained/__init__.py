"""The detectors that learn from marks."""
