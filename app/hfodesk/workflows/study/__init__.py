"""A recording with its layers, and the choices that its reviewers share."""
