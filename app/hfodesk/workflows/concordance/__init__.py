"""Comparing reviewers: kappa, gold standards and their consensus."""
