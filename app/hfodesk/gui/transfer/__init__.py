"""Importing, exporting, sending and receiving."""
