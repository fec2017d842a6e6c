"""The model: its prior, the exact ICL, moves between partitions, prediction and simulation."""

from .._support.lazy import on_demand

# These can be reached as attributes after a bare ``import exact_icl``.
__getattr__, __dir__ = on_demand(
    __name__, criterion=None, partition=None, posterior=None, prior=None
)
