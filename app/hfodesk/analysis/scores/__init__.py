"""Judging a detector against reviewers."""
