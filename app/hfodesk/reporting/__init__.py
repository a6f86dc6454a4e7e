"""Results as tables and charts, described once for the window, the terminal and the report."""
