"""The split screen, its overview strip and its bar."""
