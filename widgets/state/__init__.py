"""What is open and what is running: sessions, their edits, and the workers of their ports."""
