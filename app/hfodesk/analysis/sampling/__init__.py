"""Validating a sample: what judging every candidate would give, and which one to judge next."""
