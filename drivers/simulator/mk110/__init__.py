"""A simulated МК110-4ДН.4Р."""
