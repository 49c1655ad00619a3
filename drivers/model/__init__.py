"""Parameter descriptors, values, validation and difference."""
