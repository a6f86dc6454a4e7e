"""The dialogs that set up a study and name its reviewer."""
