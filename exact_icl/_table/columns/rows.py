"""A table's distinct rows, each with the number of rows that it stands for."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammainc

from ..._support.arrays import Floats, Ints, close_gaps, median
from .features import Values

# Rows of one group lie closer together than rows at large. So in each column, a match between two
# rows is taken to be this many times as likely as the column alone suggests.
_CLOSER_IN_A_GROUP = 4
# Chance is reckoned among at most this many rows for each distinct one.
_AMPLE_REPEATS = 10


class Rows(NamedTuple):
    """Rows to be clustered."""

    values: Values
    weights: Floats  # (n,), all positive
    known: Ints  # (n,): each row's class, from 0 with none skipped, or −1

    def take(self, rows: Any) -> "Rows":
        values = {j: column[rows] for j, column in self.values.items()}
        return Rows(values, self.weights[rows], self.known[rows])

    @property
    def n_classes(self) -> int:
        return int(self.known.max()) + 1


def alike(columns: Iterable[Floats]) -> tuple[Ints, Ints]:
    """Return one of each distinct row, and the place of every row among those.

    They are sorted by their contents, so that the order in which the rows came cannot matter.
    """
    place, count = np.zeros(1, np.intp), 1
    for column in columns:
        codes, n_levels = _ranks(column)
        place, count = _ranks(place * n_levels + codes)
        if count == len(column):
            break
    first = np.empty(count, np.intp)
    first[place[::-1]] = np.arange(len(place))[::-1]
    return first, place


def _ranks(values: np.ndarray) -> tuple[Ints, int]:
    """Return each value's place among the distinct ones, with gaps last, and their number."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if -len(values) < low <= high < len(values):
        filled = np.fmin(values, high + 1)
        if ((whole := filled.astype(np.intp)) == filled).all():  # codes need no sorting
            ranks = close_gaps(whole - int(low))
            return ranks, int(ranks.max()) + 1
    levels, ranks = np.unique(values, return_inverse=True)
    return ranks, len(levels)


def without_copies(numbers: Sequence[Floats], counts: Floats) -> Floats:
    """Count once each distinct row that recurs more often than chance allows.

    Copies would pass for a perfect group. Only measurements can show that a row was copied, for
    many rows honestly share their categories, zeros and blanks.
    """
    log_chance = np.zeros(len(counts))
    for column in numbers:
        levels, level, rows = np.unique(column, return_inverse=True, return_counts=True)
        # A row matches itself whatever the rounding. Only a second column can show that it is fine.
        matches = rows[level] - 1 + (_coarseness(levels, rows) if len(numbers) > 1 else 1)
        chance = np.minimum(_CLOSER_IN_A_GROUP * matches / len(column), 1)
        log_chance += np.where(np.isnan(column) | (column == 0), 0, np.log(chance))
    # The Poisson chance of so many repeats. A row is a copy if no row is expected to be so lucky.
    repeats, expected = np.maximum(counts - 1, 1), counts.sum() * np.exp(log_chance)
    # However many copies there are, they do not make a match between distinct rows any likelier.
    unique = min(counts.sum(), _AMPLE_REPEATS * len(counts)) * np.exp(log_chance) < 1
    copied = unique & (counts > 1)
    # If most such rows recur, as in a table that was pasted twice, no one of them need stand out.
    if copied.sum() <= unique.sum() / 2:
        copied &= gammainc(repeats, expected) * len(counts) < 1
    return np.where(copied, 1, counts)


def _coarseness(levels: Floats, rows: Ints) -> float:
    """Return about 1 if distinct rows share values or lie on a grid, and about 0 if neither."""
    gaps = np.diff(levels[~np.isnan(levels)])
    return max(rows[rows > 1].sum() / rows.sum(), gaps.min() / median(gaps), 1 / rows.sum())


def sample(rows: Rows, size: int, rng: Generator) -> tuple[Ints, Floats]:
    """Return the places and the weights of up to about ``size`` rows that stand for them all.

    The rows are sorted, so taking them at even steps of their total weight covers their range.
    """
    weights = rows.weights
    if len(weights) <= size:
        return np.arange(len(weights)), weights
    step = weights.sum() / size
    hits = np.diff(np.floor(np.append(0, np.cumsum(weights)) / step + rng.random()))
    thinned = hits * min(step, 1)  # a sample holds no more evidence than the rows themselves
    # Known rows are too useful to be left to chance.
    for label in range(rows.n_classes):
        members = np.flatnonzero(rows.known == label)
        members = members[:: 1 + len(members) * rows.n_classes // size]
        thinned[members] = np.maximum(thinned[members], np.minimum(weights[members], 1))
    chosen = np.flatnonzero(thinned)
    return chosen, thinned[chosen]
