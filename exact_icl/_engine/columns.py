"""What one column's values say about its scale, its resolution and its shape."""

import itertools

import numpy as np

from .._support.arrays import Bools, Floats, Ints, median, quantiles
from .._support.checks import LARGEST

#: A column is discrete if it has at most this many levels, as a rating scale has,
FEW_LEVELS = 10
# and this many rows for each of them.
ROWS_PER_LEVEL = 4
# Values beyond this many typical deviations count as only that far out.
_WINSORISE_AT = 10
# A column may have this many special values: a floor, a ceiling and a code, say. Each must be
# this many times as common as any ordinary value, and fill this many cells.
_MOST_SPECIAL, _STANDS_OUT, _FEWEST_CELLS = 3, 5, 8
# A far-off value that recurs this often is a code, and not an outlier.
_RECURS = 3
# Kelly's measure of skew runs from −1 to 1. A log-normal with a spread of 0.5 on the log scale
# has 0.4, and that is about where a Gaussian mixture begins to cut it up.
_TAIL, _CLEAR_SKEW = 0.05, 0.4
# With half of that, a transform is worth a trial.
_SOME_SKEW = _CLEAR_SKEW / 2
# Rows repeat by rounding only if many do, and if every column has far fewer values than rows.
_MOSTLY_SINGLE, _FINE_COLUMN = 0.9, 0.7
# Among coarse columns, a row that fills less than this share of the table may recur by chance.
_LEAST_SHARE = 0.01


def levels_of(values: Floats) -> tuple[Floats, Ints]:
    """Return the distinct values and their counts. 0.1 + 0.2 and 0.3 are one value."""
    levels, counts = np.unique(values, return_counts=True)
    apart = np.diff(levels) > 4 * np.spacing(np.maximum(-levels[:-1], levels[1:]))
    starts = np.flatnonzero(np.append(True, apart | ~apart.any()))
    return levels[starts], np.add.reduceat(counts, starts)


def is_discrete(counts: Ints) -> bool:
    """Say whether a column whose levels have these counts has few of them, well repeated."""
    return len(counts) <= min(FEW_LEVELS, counts.sum() // ROWS_PER_LEVEL)


def resolution(levels: Floats, counts: Ints) -> float:
    """Return the step: the typical gap from a row's value to the nearest other."""
    gaps = np.diff(levels)
    nearest = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf))
    return max(median(np.repeat(nearest, counts)), 1 / LARGEST)


def spread(values: Floats) -> float:
    """Return the standard deviation, with far outliers pulled in first; or 1 for a constant."""
    distance = np.abs(values - median(values))
    if not distance.any():
        return 1.0
    typical = median(distance[distance > 0])
    return float(typical * np.sqrt(np.mean(np.minimum(distance / typical, _WINSORISE_AT) ** 2)))


def codes(levels: Floats, counts: Ints) -> Bools:
    """Find the levels at either end that recur, further from the others than those are wide."""
    found = np.zeros(len(levels), bool)
    for end, j in itertools.product([1, -1], range(1, _MOST_SPECIAL + 1)):
        values, times = levels[::end], counts[::end]
        if 3 * j < len(levels) and times[:j].min() >= _RECURS and 2 * times[:j].sum() < times.sum():
            # The far end may hold a code too.
            far_end = values[-2] if len(levels) > 2 * _MOST_SPECIAL else values[-1]
            width = abs(far_end - values[j])
            found[::end][:j] |= abs(values[j] - values[j - 1]) > width
    return found


def spikes(counts: Ints) -> Bools:
    """Find the levels that are far commoner than any ordinary one or, at an end, the next."""
    if len(counts) <= 2 * _MOST_SPECIAL:
        return np.zeros(len(counts), bool)
    ordinary = np.full(len(counts), np.sort(counts)[-1 - _MOST_SPECIAL])
    for end, inward in [(0, counts), (-1, counts[::-1])]:
        ordinary[end] = min(ordinary[end], inward[1 : 1 + _MOST_SPECIAL].max())
    return counts >= np.maximum(_STANDS_OUT * ordinary, _FEWEST_CELLS)


def special_values(levels: Floats, counts: Ints) -> list[float]:
    """Return the values that are no ordinary measurement: zeros, limits and codes for missing."""
    return levels[codes(levels, counts) | spikes(counts)].tolist()


def is_skewed(values: Floats) -> bool:
    """Say whether the values have a long upper tail, which a logarithm would mostly remove."""
    low, middle, high = three = quantiles(values, [_TAIL, 0.5, 1 - _TAIL])
    if not (0 < low < middle < high and len(values) * _TAIL >= _RECURS and values.min() >= 0):
        return False
    raw, logged = (np.diff(q, 2)[0] / np.ptp(q) for q in (three, np.log(three)))
    return bool(raw > _CLEAR_SKEW and logged < raw / 2)


def threshold(values: Floats, step: float) -> float | None:
    """Return the c for which log(values − c) is symmetric, if there is a long upper tail.

    It is the three-parameter log-normal's threshold, by quantiles, kept below every value.
    """
    low, middle, high = quantiles(values, [_TAIL, 0.5, 1 - _TAIL])
    below, above = middle - low, high - middle
    if len(values) * _TAIL < _RECURS or above - below <= _SOME_SKEW * (high - low):
        return None
    least = values.min()
    margin = max(step, (low - least) / 2)  # or the least value would become a far outlier
    return float(min(middle - above * below / (above - below), least - margin))


def originals(x: Floats) -> Ints | None:
    """Return one of each distinct row, if some rows are copies; otherwise None.

    Copies would pass for a perfect cluster. Rows that coincide through rounding are not copies.
    """
    if x.shape[1] == 1 or len(np.unique(x[:, 0], equal_nan=True)) == len(x):
        return None
    whole_rows = np.ascontiguousarray(x + 0.0).view(f"V{x.itemsize * x.shape[1]}").ravel()
    _, rows, counts = np.unique(whole_rows, return_index=True, return_counts=True)
    if len(rows) <= FEW_LEVELS or (counts.max() < _RECURS and len(rows) > _MOSTLY_SINGLE * len(x)):
        return None
    fine = any(len(np.unique(column)) > _FINE_COLUMN * len(rows) for column in x[rows].T)
    stands_out = counts.max() >= max(_FEWEST_CELLS, _LEAST_SHARE * len(x))
    return np.sort(rows) if fine or (stands_out and np.mean(counts == 1) > _MOSTLY_SINGLE) else None
