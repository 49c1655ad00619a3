"""Programmable sources and meters. None has been tried on hardware; docs/instruments.md lists what is assumed."""
