"""What is on screen: the place, its traces, and one event up close."""
