"""A simulated МК10."""
