"""The МК10: calibration of its inputs and outputs, and its accuracy check."""
