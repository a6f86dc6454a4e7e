"""Judging and calibrating detectors against reviewers."""
