"""Wire protocols: how a parameter's location becomes requests and replies."""
