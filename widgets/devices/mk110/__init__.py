"""The МК110's own pages."""
