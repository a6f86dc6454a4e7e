"""Giving verdicts on candidates."""
