"""What the rows of each group hold, column by column, in the table's own units."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._support.arrays import Floats, Ints
from ..clustering import Clustering
from ..clustering._access import observed_rows
from ..clustering._readings import Reading, readings
from .column_ranking import rank_columns


class Variable(NamedTuple):
    """What G groups hold in one column.

    Attributes
    ----------
    name : str
    relevant : bool
        Whether the model has it bear on the groups.
    quartiles : ndarray of shape (G, 3), or None
        The lower quartile, the median and the upper quartile of each group's measurements, or NaN
        if it has none. None for categories.
    overall : ndarray of shape (3,), or None
        The same for all the groups together.
    levels : tuple of str
        The categories, or the special values among numbers.
    counts : ndarray of shape (G, len(levels))
        The number of rows with each.
    observed : ndarray of shape (G,)
        The number of cells that are not missing.

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> variable = cluster(datasets.load("faithful").x).summary().variables[0]
    >>> variable.name, variable.quartiles[:, 1].round(1)
    ('x0', array([4.3, 2. ]))
    """

    name: str
    relevant: bool
    quartiles: Floats | None
    overall: Floats | None
    levels: tuple[str, ...]
    counts: Ints
    observed: Ints


class Contents(NamedTuple):
    """The rows that have something observed, with the most telling columns first."""

    rows: Ints
    labels: Ints  # (G,): those of the groups, then −1 if any row is in the background
    z: Ints  # each row's place among them
    used: list[Reading]
    set_aside: list[Reading]


# Ranking the columns is slow, and a report asks for the same contents several times.
_CONTENTS: WeakKeyDictionary[Clustering, Contents] = WeakKeyDictionary()


def contents(c: Clustering) -> Contents:
    if c not in _CONTENTS:
        _CONTENTS[c] = _contents(c)
    return _CONTENTS[c]


def _contents(c: Clustering) -> Contents:
    rows = observed_rows(c)
    own = c.labels[rows]
    labels = np.append(c.groups, -1) if (own < 0).any() else c.groups
    z = np.where(own < 0, c.n_clusters, np.searchsorted(c.groups, own))
    columns = list(readings(c, rows))

    def ranked(some: list[Reading]) -> list[Reading]:
        return [some[j] for j in rank_columns((r.ranked_by for r in some), z)] if some else []

    used = ranked([r for r in columns if r.choice.relevant])
    used += ranked([r for r in columns if not (r.choice.relevant or r.choice.reason)])
    return Contents(rows, labels, z, used, ranked([r for r in columns if r.choice.reason]))


def described(columns: list[Reading], z: Ints) -> tuple[Variable, ...]:
    order, ends = np.argsort(z, kind="stable"), np.cumsum(np.bincount(z))
    return tuple(_variable(reading, z, order, ends) for reading in columns)


def _variable(reading: Reading, z: Ints, order: Ints, ends: Ints) -> Variable:
    (choice, numbers, levels, codes), k = reading, len(ends)
    counts, quartiles, overall = np.zeros((k, 0), np.intp), None, None
    if codes is not None:
        seen = ~np.isnan(codes)
        cells = z[seen] * len(levels) + codes[seen].astype(np.intp)
        counts = np.bincount(cells, minlength=k * len(levels)).reshape(k, -1)
    observed = counts.sum(axis=1)
    if numbers is not None:
        observed += np.bincount(z[~np.isnan(numbers)], minlength=k)
        quartiles, overall = _quartiles(numbers[order], ends), _quartiles(numbers, ends[-1:])[0]
    return Variable(choice.name, choice.relevant, quartiles, overall, levels, counts, observed)


def _quartiles(values: Floats, ends: Ints) -> Floats:
    """Return ``np.nanquantile`` of each run of values, which is slow for many short runs."""
    starts = np.append(0, ends[:-1])
    values = np.concatenate([np.sort(run) for run in np.split(values, ends[:-1])])  # gaps last
    last = np.maximum(np.add.reduceat(~np.isnan(values), starts, dtype=np.intp) - 1, 0)
    part, whole = np.modf(last[:, None] * np.array([0.25, 0.5, 0.75]))
    below = starts[:, None] + whole.astype(np.intp)
    above = np.where(part > 0, below + 1, below)
    return values[below] + part * (values[above] - values[below])
