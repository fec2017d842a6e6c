"""Searches for the partition with the highest exact ICL."""

from .._support.lazy import on_demand

# These can be reached as attributes after a bare ``import exact_icl``. ``fast`` and ``grid`` are
# old paths, which ``_moved.py`` serves.
__getattr__, __dir__ = on_demand(
    __name__,
    exhaustive=None,
    fast=None,
    greedy=None,
    grid=None,
    hierarchy=None,
    literal=None,
    merging=None,
    neighbours=None,
    result=None,
)
