"""The score of one model with one set of groups. Start with ``fit``."""
