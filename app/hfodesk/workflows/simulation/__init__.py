"""Simulated recordings as files, and the demo."""
