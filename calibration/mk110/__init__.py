"""The МК110: its relay test."""
