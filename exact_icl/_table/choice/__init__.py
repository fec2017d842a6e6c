"""The search for the best model and groups. Start with ``models``."""
