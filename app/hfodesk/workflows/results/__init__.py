"""Rates, and whether enough was marked for them."""
