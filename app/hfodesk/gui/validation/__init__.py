"""The Validate panel and its gallery."""
