"""Where the HFOs are: rates by channel, on a schematic, and in a glass brain."""
