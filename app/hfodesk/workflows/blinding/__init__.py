"""What a reviewer may see, and what may be called blind."""
