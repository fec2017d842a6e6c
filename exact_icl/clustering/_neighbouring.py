"""The ICL at each K near the answer, by merging and splitting the groups that were found."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._engine.large import sample
from .._engine.polish import polish
from .._engine.state import State
from .._support.arrays import Floats, Ints, close_gaps
from .._support.text import aligned
from .._table.labels import posed
from .._table.membership import Membership
from .._table.solve import Solution

# The values of K on each side of the answer, and the rows that a larger table is sampled down to.
_EITHER_SIDE, _MOST_ROWS = 3, 10_000
# This many of the largest groups are each halved, and the best few of those splits are polished.
_HALVED, _POLISHED = 8, 2
# Polishing stops at a gain of this much for each row, which would not show on the curve.
_ROUGHLY = 1e-3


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
        The size of the sample that was scored, or None for all the rows.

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
    fit, task, n = solution.fit, solution.task, len(solution.rows)
    model, labels, k = fit.model, fit.member.labels, fit.member.k
    if n > _MOST_ROWS:
        # With a known row of each class among them, so that no class can be merged away.
        strata = np.where(task.known >= 0, 2 * labels + 1, 2 * labels)
        rows = sample(np.arange(n), strata, _MOST_ROWS, rng)
        model, labels, task = (
            model.of_rows(rows),
            labels[rows],
            task._replace(known=task.known[rows]),
        )
        fit = model.fit(Membership.whole(labels), fit.families)
    found = {k: solution.icl if n <= _MOST_ROWS else fit.icl}
    problem, rows = posed(fit, task._replace(k_range=(1, len(labels))), rng)
    for step in (_merged, _split):
        state = State.of(problem, labels[rows])
        for _ in range(_EITHER_SIDE):
            if (best := _best(state, step(state))) is None:
                break
            z = labels.copy()
            z[rows], state = best.z, State.of(problem, best.z)
            found[state.k] = model.fit(Membership.whole(z), fit.families).icl
    counts, values = zip(*sorted(found.items()), strict=True)
    return Curve(np.array(counts), np.array(values), k, len(labels) if n > _MOST_ROWS else None)


def _best(state: State, proposals: Iterator[Ints]) -> State | None:
    """Polish the most promising labels, with their K held fixed, and return the best."""
    starts = [State.of(replace(state.problem, k_range=(z.max() + 1,) * 2), z) for z in proposals]
    starts.sort(key=lambda start: -start.icl)
    polished = (polish(start, _ROUGHLY * len(state.z)) for start in starts[:_POLISHED])
    return max(polished, key=lambda candidate: candidate.icl, default=None)


def _merged(state: State) -> Iterator[Ints]:
    gains = state.merge_gains
    if np.isfinite(gains.max()):
        source, target = divmod(int(gains.argmax()), state.k)
        yield close_gaps(np.where(state.z == source, target, state.z))


def _split(state: State) -> Iterator[Ints]:
    """Cut each large group across its length; and set apart the row that fits worst."""
    problem, z = state.problem, state.z
    free, positions = ~problem.pinned & (np.bincount(z)[z] > 1), problem.family.positions(problem.x)
    sizes = np.bincount(z[free])
    for g in np.argsort(-sizes)[: min(_HALVED, np.count_nonzero(sizes > 1))]:
        rows = np.flatnonzero(free & (z == g))
        centred = positions[rows] - positions[rows].mean(axis=0)
        # A few steps of the power method, as the whole decomposition is dear for many columns.
        along = centred @ centred[np.abs(centred).sum(axis=1).argmax()]
        for _ in range(10):
            along = centred @ (centred.T @ (along / (np.abs(along).max() or 1)))
        if 0 < np.count_nonzero(along > 0) < len(rows):
            yield np.where(np.isin(np.arange(len(z)), rows[along > 0]), state.k, z)
    if free.any():
        alone = np.where(free, state.deltas(slice(0, len(z)))[-1], -np.inf)
        yield np.where(np.arange(len(z)) == alone.argmax(), state.k, z)
