"""The entry point, the command line and the main window."""

VERSION = "1.0.0"
