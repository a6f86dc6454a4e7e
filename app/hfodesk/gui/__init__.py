"""The window. It holds no rule of its own: those are in workflows."""
