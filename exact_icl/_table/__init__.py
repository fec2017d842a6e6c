"""Choosing the model for a table. Start with ``choice``, which is the whole method in one loop."""
