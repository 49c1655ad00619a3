"""Decodes the traffic of another master. Nothing here ever writes to a port."""
