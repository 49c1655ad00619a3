"""Packaging scripts. They are not part of the installed program."""
