"""Scoring and comparing detectors."""
