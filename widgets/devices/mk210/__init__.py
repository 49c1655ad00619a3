"""The МК210's own pages."""
