"""Running, training and refining detectors."""
