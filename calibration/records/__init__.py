"""Issued records: their stored format, their folders, and the history of a unit."""
