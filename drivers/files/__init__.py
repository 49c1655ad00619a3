"""The settings file, backups and the journal of unfinished work."""
