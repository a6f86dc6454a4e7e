"""What all panels and dialogs are built from."""
