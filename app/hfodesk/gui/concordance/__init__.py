"""The Agreement panel and the protocol's bar."""
