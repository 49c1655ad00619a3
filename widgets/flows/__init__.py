"""Dialogues with the user that span several steps: connect, open, write, compare, print."""
