"""What a user does, callable without a window."""
