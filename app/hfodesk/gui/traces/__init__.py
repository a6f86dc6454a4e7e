"""The split screen and its overview strip."""
