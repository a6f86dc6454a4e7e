"""The public calls of `hfodesk`, which check their arguments and hand them to the workflows."""
