"""Searches for the partition with the highest exact ICL."""

from .._lazy import on_demand

# These can be reached as attributes after a bare ``import exact_icl``.
__getattr__, __dir__ = on_demand(
    __name__, fast=None, greedy=None, literal=None, merging=None, neighbours=None, result=None
)
