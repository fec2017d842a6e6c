"""What each column and each row is, before any group is known. Start with ``survey``."""
