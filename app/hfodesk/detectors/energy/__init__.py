"""The detectors that hold a curve of energy against a threshold."""
