"""Looking through the raw recording, which earns no coverage."""
