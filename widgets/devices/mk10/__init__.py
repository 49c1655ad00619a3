"""The МК10's front panel, scales and logic matrix."""
