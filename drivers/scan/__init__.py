"""Finding and naming the modules on a port, by reads alone."""
