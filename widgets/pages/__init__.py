"""Pages built from descriptors, and the small widgets that a model's own pages share."""
