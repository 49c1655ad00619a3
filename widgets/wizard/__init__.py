"""One wizard that shows any calibration, adjustment or verification procedure."""
