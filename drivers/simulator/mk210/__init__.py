"""A simulated МК210-302 or МК210-312."""
