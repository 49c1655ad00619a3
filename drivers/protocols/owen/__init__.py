"""The OWEN protocol: parameters addressed by the hash of their name."""
