"""What the rows of each group hold, column by column, in the table's own units."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.frames import Column, is_missing
from .._table.features import Feature, factorised, level_name, recorded
from ..clustering._columns import ColumnChoice
from .column_ranking import most_telling

if TYPE_CHECKING:
    from ..clustering._result import Clustering

# Set-aside numbers with no more values than this are codes, as of a class or a year.
_FEW_VALUES = 12
# Columns that were left out for these reasons say nothing of a group.
_NOT_TABULATED = ("row numbers", "an ID", "an unnamed", "dates", "nearly as many")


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


class Reading(NamedTuple):
    """One column, for the rows that are described. NaN marks a cell that is not of the kind."""

    choice: ColumnChoice
    numbers: Floats | None
    levels: tuple[str, ...] = ()
    codes: Floats | None = None  # places among the levels

    @property
    def ranked_by(self) -> tuple[Floats, bool]:
        """The values, with special ones below the rest, and whether they are categories."""
        if self.numbers is None:
            assert self.codes is not None
            return self.codes, True
        if self.codes is None:
            return self.numbers, False
        return np.where(np.isnan(self.codes), self.numbers, -np.inf), False


class Contents(NamedTuple):
    """The rows that have something observed, with the most telling columns first."""

    rows: Ints
    labels: Ints  # (G,): those of the groups, then −1 if any row is in the background
    z: Ints  # each row's place among them
    used: list[Reading]
    set_aside: list[Reading]


def contents(c: "Clustering") -> Contents:
    rows = np.sort(c._solution.rows)
    own = c.labels[rows]
    labels = np.append(c.groups, [-1] * bool((own < 0).any())).astype(np.intp)
    z = np.where(own < 0, c.n_clusters, np.searchsorted(c.groups, own))
    readings = list(_readings(c, rows if len(rows) < len(c.labels) else slice(None)))

    def ranked(some: list[Reading]) -> list[Reading]:
        return [some[j] for j in most_telling((r.ranked_by for r in some), z)] if some else []

    used = ranked([r for r in readings if r.choice.relevant])
    used += ranked([r for r in readings if not (r.choice.relevant or r.choice.reason)])
    return Contents(rows, labels, z, used, ranked([r for r in readings if r.choice.reason]))


def _readings(c: "Clustering", rows: Ints | slice) -> Iterator[Reading]:
    for choice, column in zip(c.columns, c._frame.columns, strict=True):
        if not choice.reason:
            yield _as_modelled(choice, column.values[rows])
        elif column.kind != "dates" and not choice.reason.startswith(_NOT_TABULATED):
            yield from _set_aside(choice, column._replace(values=column.values[rows]))


def _as_modelled(choice: ColumnChoice, values: np.ndarray) -> Reading:
    feature = Feature(0, "numbers", choice.levels, choice.special, choice.missing_codes)
    if choice.kind == "categories":
        codes = recorded(feature._replace(kind="categories"), values)
        return Reading(choice, None, choice.levels, codes)
    if not choice.special:
        return Reading(choice, recorded(feature, values))
    codes = recorded(feature._replace(kind="special"), values) - 1
    levels = tuple(map(level_name, choice.special))
    return Reading(choice, recorded(feature, values), levels, np.where(codes < 0, np.nan, codes))


def _set_aside(choice: ColumnChoice, column: Column) -> Iterator[Reading]:
    """Yield the column, unless it has one value, or is text that names the rows."""
    values, gaps = column.values, is_missing(column.values)
    most = max(2, np.count_nonzero(~gaps) / 2)
    if column.kind == "numbers" and len(np.unique(values[~gaps])) > min(most, _FEW_VALUES):
        yield Reading(choice, np.where(np.isfinite(values), values, np.nan))
        return
    levels, codes = factorised(values)
    if 1 < len(levels) <= most:
        yield Reading(choice, None, tuple(levels), codes)


def described(readings: list[Reading], z: Ints) -> tuple[Variable, ...]:
    order, ends = np.argsort(z, kind="stable"), np.cumsum(np.bincount(z))
    return tuple(_variable(reading, z, order, ends) for reading in readings)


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
    return values[below] + part * (values[below + (part > 0)] - values[below])
