"""The frames on a port: our own, or another master's."""
