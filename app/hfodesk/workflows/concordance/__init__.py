"""Comparing reviewers, and the protocol that leads there."""
