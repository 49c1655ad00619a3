"""Programmable sources and meters. None has been tried on hardware; the help page "hardware" lists what is assumed."""
