"""Statistics on layers; docs/statistics.md defines them."""
