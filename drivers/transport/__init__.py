"""Ports, and the one transaction loop that all protocols share."""
