"""The dialogs on a folder of recordings."""
