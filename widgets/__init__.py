"""Qt editors, pages and wizards."""
