"""Whether rates and ranking drift within a layer."""
