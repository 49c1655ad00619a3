"""Calibration, adjustment and verification as step-by-step procedures. No Qt."""
