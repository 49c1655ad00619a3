"""A site in the window: work on all of its modules, replacing one, and backups."""
