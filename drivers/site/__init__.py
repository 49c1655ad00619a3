"""A site: a folder of settings files, each with the link to its module."""
