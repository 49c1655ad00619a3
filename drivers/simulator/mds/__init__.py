"""A simulated MDS AO-2UI/D."""
