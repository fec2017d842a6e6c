"""Searches for the partition with the highest exact ICL."""
