"""What the rows of each group hold, column by column, in the table's own units."""

from string import ascii_uppercase
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from .._support.arrays import Floats, Ints
from ..clustering import Clustering
from ..clustering._access import counted_weights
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
        if it has none. A special value that may mean "none" or "unknown" is no measurement. None
        for categories, other than ratings that have numbers.
    overall : ndarray of shape (3,), or None
        The same for all the groups together.
    levels : tuple of str
        The categories, or the special values that the quartiles leave out.
    counts : ndarray of shape (G, len(levels))
        The number of rows with each. Here and below, a row counts as its weight.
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


def special_values(variable: Variable) -> tuple[str, ...]:
    """Return the values that a variable's quartiles leave out. A rating's levels are not such."""
    if variable.overall is None:
        return ()
    is_measured = not np.isnan(variable.overall).any()
    is_rating = is_measured and np.array_equal(variable.counts.sum(axis=1), variable.observed)
    return () if is_rating else variable.levels


class Contents(NamedTuple):
    """G groups of the rows that have a weight and something observed.

    The most telling columns come first.
    """

    rows: Ints
    weights: Floats
    labels: Ints  # (G,): those of the groups, then −1 if any row is in the background
    names: list[str]  # (G,)
    z: Ints  # each row's place among them
    used: list[Reading]
    set_aside: list[Reading]

    @property
    def sizes(self) -> Ints:
        return tally(self.z, self.weights, len(self.labels))


# Ranking the columns is slow, and a report asks for the same contents several times.
_CONTENTS: WeakKeyDictionary[Clustering, Contents] = WeakKeyDictionary()


def contents(c: Clustering) -> Contents:
    if c not in _CONTENTS:
        _CONTENTS[c] = _contents(c)
    return _CONTENTS[c]


def _contents(c: Clustering) -> Contents:
    weights = counted_weights(c)
    rows = np.flatnonzero(weights)
    own = c.labels[rows]
    labels = np.append(c.groups, -1) if (own < 0).any() else c.groups
    z = np.where(own < 0, c.n_clusters, np.searchsorted(c.groups, own))
    titles = {g: f"{g} {name}" for g, name in c.model.class_names.items()} | {-1: "background"}
    names = [titles.get(g, str(g)) for g in labels.tolist()]
    columns = [_as_measured(reading) for reading in readings(c, rows)]
    used, set_aside = (
        [r for r in columns if not r.choice.reason],
        [r for r in columns if r.choice.reason],
    )
    return _ranked(Contents(rows, weights[rows], labels, names, z, used, set_aside))


def _as_measured(reading: Reading) -> Reading:
    """Put among the numbers what has a place there, so that a median is that of all the rows.

    That is a numbered rating, a value at a limit, and a special value that cannot mean "none" or
    "unknown", since it is positive and below some measurement.
    """
    choice, levels, codes = reading.choice, reading.levels, reading.codes
    if choice.ordinal and all(map(is_number, levels)):
        places = np.nan_to_num(cast(Floats, codes), nan=-1).astype(np.intp)
        return Reading(choice, np.array([*map(float, levels), np.nan])[places])
    if not choice.special or reading.numbers is None:
        return reading
    numbers, kept = reading.numbers.copy(), list[str]()
    new_codes = np.full(len(numbers), np.nan)
    for i, value in enumerate(choice.special):
        is_amount = value > 0 and (reading.numbers > value).any()
        if is_amount or value in choice.limits:
            numbers[codes == i] = value
        else:
            new_codes[codes == i] = len(kept)
            kept.append(levels[i])
    return reading._replace(numbers=numbers, levels=tuple(kept), codes=new_codes if kept else None)


def is_number(level: str) -> bool:
    return level.lstrip("-").replace(".", "", 1).isdecimal()


def main_contents(found: Contents, main: Ints) -> Contents:
    """Gather the groups into main groups, which have letters for names. A background stays."""
    count, background = main.max() + 1, slice(len(main), None)
    labels = np.append(np.arange(count), found.labels[background])
    names = [*ascii_uppercase[:count], *found.names[background]]
    return _ranked(found._replace(labels=labels, names=names, z=np.append(main, count)[found.z]))


def only(found: Contents, places: list[int]) -> Contents:
    """Keep the groups at some places, which are in order, and the columns in use."""
    kept = np.isin(found.z, places)

    def part(values: Floats | None) -> Floats | None:
        return None if values is None else values[kept]

    used = [r._replace(numbers=part(r.numbers), codes=part(r.codes)) for r in found.used]
    names, z = [found.names[g] for g in places], np.searchsorted(places, found.z[kept])
    rows, weights, labels = found.rows[kept], found.weights[kept], found.labels[places]
    return _ranked(Contents(rows, weights, labels, names, z, used, []))


def _ranked(found: Contents) -> Contents:
    def ranked(some: list[Reading]) -> list[Reading]:
        if not some:
            return []
        return [some[j] for j in rank_columns((r.ranked_by for r in some), found.z, found.weights)]

    used = ranked([r for r in found.used if r.choice.relevant])
    used += ranked([r for r in found.used if not r.choice.relevant])
    return found._replace(used=used, set_aside=ranked(found.set_aside))


def _are_whole(weights: Floats) -> bool:
    return not (weights % 1).any()


def tally(places: Ints, weights: Floats, count: int) -> Ints:
    """Add up the weights at each place. The sums are integers unless some weight is a fraction."""
    sums = np.bincount(places, weights, count)
    return sums.astype(np.int64) if _are_whole(weights) else sums


def described(columns: list[Reading], found: Contents) -> tuple[Variable, ...]:
    return tuple(_variable(reading, found.z, found.weights) for reading in columns)


def _variable(reading: Reading, z: Ints, weights: Floats) -> Variable:
    choice, numbers, levels, codes = reading.choice, reading.numbers, reading.levels, reading.codes
    k = z.max() + 1
    counts, quartiles, overall = np.zeros((k, 0), np.intp), None, None
    is_rating = choice.ordinal and numbers is not None
    if is_rating:  # it has quartiles, and its levels are counted too
        levels, codes = choice.levels, np.full(len(z), np.nan)
        for i, level in enumerate(levels):
            codes[numbers == float(level)] = i
    if codes is not None:
        seen = ~np.isnan(codes)
        cells = z[seen] * len(levels) + codes[seen].astype(np.intp)
        counts = tally(cells, weights[seen], k * len(levels)).reshape(k, -1)
    observed = counts.sum(axis=1)
    if numbers is not None and not is_rating:
        seen = ~np.isnan(numbers)
        observed = observed + tally(z[seen], weights[seen], k)
    if numbers is not None:
        quartiles = quartiles_by_group(numbers, z, weights)
        overall = quartiles_by_group(numbers, np.zeros_like(z), weights)[0]
    return Variable(choice.name, choice.relevant, quartiles, overall, levels, counts, observed)


def quartiles_by_group(values: Floats, z: Ints, weights: Floats) -> Floats:
    """Return three quartiles for each group, or NaN if it has no value.

    With counts they are those of ``np.nanquantile`` on the rows written out. With survey weights,
    each is the least value that has its share of the weight at or below it.
    """
    result, seen = np.full((z.max() + 1, 3), np.nan), np.flatnonzero(~np.isnan(values))
    order = seen[np.lexsort((values[seen], z[seen]))]
    values, passed = values[order], np.append(0, np.cumsum(weights[order]))
    groups, first, count = np.unique(z[order], return_index=True, return_counts=True)
    first, end = first[:, None], (first + count)[:, None]
    total, shares = passed[end] - passed[first], np.array([0.25, 0.5, 0.75])

    def reaching(weight: Floats) -> Floats:
        """Return the value at which each group's running weight reaches this much."""
        return values[np.clip(np.searchsorted(passed, passed[first] + weight) - 1, first, end - 1)]

    if _are_whole(weights):
        part, whole = np.modf((total - 1) * shares)
        below, above = reaching(whole + 1), reaching(whole + 2)
        result[groups] = below + part * (above - below)
    else:
        result[groups] = reaching(total * shares)
    return result
