"""One file or folder per module: its descriptor and what is peculiar to it."""
