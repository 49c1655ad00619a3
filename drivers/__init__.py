"""Everything that talks to a module or describes one. No Qt."""
