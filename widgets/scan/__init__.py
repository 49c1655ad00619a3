"""The scan dialog."""
