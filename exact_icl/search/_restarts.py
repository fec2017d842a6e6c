"""Starting partitions, and keeping the best of several runs."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Ints, Seed, close_gaps
from .._support.checks import as_count, as_labels
from .._support.parallel import Workers, draw_seeds, run_all
from ..model.partition import TOLERANCE

Scored = TypeVar("Scored")


def best_of(
    run: Callable[[int], Scored],
    n_init: int,
    rng: Seed,
    workers: Workers,
    progress: bool,
    by: str = "icl",
) -> Scored:
    """Call ``run`` with ``n_init`` seeds, and return the first result that ties for best."""
    results = run_all(run, draw_seeds(rng, as_count(n_init, "n_init")), workers, "Runs", progress)
    best = max(getattr(result, by) for result in results)
    return next(result for result in results if getattr(result, by) >= best - TOLERANCE)


def random_start(known: Ints, k_max: int, rng: np.random.Generator) -> Ints:
    """Give each known class a group, and scatter the other rows over ``k_max`` groups."""
    classes, group = np.unique(known[known >= 0], return_inverse=True)
    z = rng.integers(max(k_max, len(classes)), size=len(known))
    z[known >= 0] = group
    return close_gaps(z)


def given_start(init: ArrayLike, known: Ints) -> Ints:
    """Return the user's start, after checking that it respects the known classes."""
    z = as_labels(init, len(known), "init")
    pairs = np.unique(np.column_stack([known, z])[known >= 0], axis=0)
    if any(len(set(column)) < len(pairs) for column in pairs.T):
        raise ValueError(
            "init splits a known class or joins two. Start each known class in a group of its own."
        )
    return z
