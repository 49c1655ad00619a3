"""Saved records, a unit's history, and the list of reference instruments."""
