"""The simulator of any described module."""
