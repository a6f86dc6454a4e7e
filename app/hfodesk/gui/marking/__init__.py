"""The Mark panel, and marking on the traces."""
