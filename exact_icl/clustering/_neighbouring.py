"""The ICL at each K near the answer, by merging and splitting the groups that were found."""

from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._support.arrays import Floats, Ints
from .._support.text import aligned
from .._table.choice.climbing import settled
from .._table.choice.cuts import across_its_length, around_its_core
from .._table.choice.merging import hierarchy
from .._table.choice.partitions import splits
from .._table.choice.solve import MOST_SEARCHED, Solution
from .._table.columns.rows import sample
from .._table.criterion.fit import Fit, joined, labelled
from .._table.criterion.start import shared_evidence

# The values of K on each side of the answer.
_EITHER_SIDE = 3


class Curve(NamedTuple):
    """The ICL against K, under one model. It prints as a table.

    Attributes
    ----------
    n_clusters : ndarray of int
        Each K, in order.
    icl : ndarray of float
        The ICL, or its bound, of the best partition that was tried for each.
    chosen : int
        The K of the partition that the others were made from.
    n_rows : int or None
        The number of rows that were scored, or None for all. Copies count once, and a large table
        is sampled.

    Examples
    --------
    >>> print(Curve(np.array([1, 2]), np.array([-9.5, -7.25]), 2, None))
    K    ICL
    1  -9.50
    2  -7.25  chosen
    """

    n_clusters: Ints
    icl: Floats
    chosen: int
    n_rows: int | None

    def __str__(self) -> str:
        pairs = zip(self.n_clusters.tolist(), self.icl, strict=True)
        rows = [[k, f"{icl:.2f}", "chosen" if k == self.chosen else ""] for k, icl in pairs]
        return aligned([["K", "ICL", ""], *rows])


def curve(solution: Solution, rng: Generator) -> Curve:
    fit = _as_searched(solution, rng)
    found, fewer, more = {fit.k: fit.value}, fit, fit
    for _ in range(_EITHER_SIDE):
        for level in islice(hierarchy(fewer), 1, 2):
            merged = joined(fewer, level.into)
            fewer = settled(labelled(merged, merged.labels), least=merged.k)
            found[fewer.k] = fewer.value
        if trials := list(splits(more, [across_its_length, around_its_core])):
            best = max(trials, key=lambda trial: trial.value)
            more = settled(best, least=best.k)
            found[more.k] = more.value
    counts, values = zip(*sorted(found.items()), strict=True)
    all_rows = np.isclose(fit.sizes.sum(), solution.whole.sizes.sum())
    return Curve(
        np.array(counts), np.array(values), fit.k, None if all_rows else round(fit.sizes.sum())
    )


def _as_searched(solution: Solution, rng: Generator) -> Fit:
    """Return the labels with their ICL, on the rows as the search counted them, or on a sample."""
    fit, labels = solution.searched, solution.whole.labels
    rows = fit.model.rows
    some, weights = sample(rows, MOST_SEARCHED, rng)
    if len(some) < len(labels):
        chosen = np.zeros(len(labels))
        chosen[np.unique(labels, return_index=True)[1]] = 1  # so that no group is lost
        chosen[some] = weights
        some = np.flatnonzero(chosen)
        model = fit.model.with_rows(rows.take(some)._replace(weights=chosen[some]))
        fit = fit._replace(model=model, shared=shared_evidence(model), near=None)
    return labelled(fit, labels[some])
