"""The simulated modules of the Мх210 family."""
