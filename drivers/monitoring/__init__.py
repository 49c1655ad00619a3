"""Watching modules and lines: bounded history, events, recording, and decoding another master's traffic."""
