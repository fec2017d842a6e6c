"""What each column's values say about its scale, its resolution and its redundancy."""

import warnings

import numpy as np

from .._arrays import Bools, Floats, Ints, gram_root
from .._checks import LARGEST, column_title

# A column counts as discrete when it has at most this many levels, each well repeated.
_FEW_LEVELS = 10
_NEARLY_ALL = 0.9
# With no more than this share of its rows distinct, a table holds many copies.
_COPIED = 0.75
# A column is redundant when the others give it to this relative accuracy, as float32 sums do.
_REDUNDANT = 1e-6


def resolution(x: Floats) -> Floats:
    """Return each column's step: the typical gap from a row's value to the nearest other."""
    steps = []
    for column in x.T:
        levels, counts = np.unique(column, return_counts=True)
        gaps = np.diff(levels)
        # Values that differ by arithmetic error alone, as 0.1 + 0.2 and 0.3 do, are one level.
        real = gaps > 4 * np.spacing(np.maximum(-levels[:-1], levels[1:]))
        real |= not real.any()
        counts = np.add.reduceat(counts, np.flatnonzero(np.append(True, real)))
        nearest = np.minimum(np.append(np.inf, gaps[real]), np.append(gaps[real], np.inf))
        steps.append(np.median(np.repeat(nearest, counts)))
    return np.maximum(steps, 1 / LARGEST)


def spread(x: Floats) -> Floats:
    """Return each column's standard deviation, with far outliers pulled in first."""
    distance = np.abs(x - np.median(x, axis=0))
    typical = np.array([np.median(d[d > 0]) if d.any() else 1.0 for d in distance.T])
    size = np.sqrt(np.mean(np.minimum(distance / typical, 10) ** 2, axis=0))
    return typical * np.where(size > 0, size, 1)


def informative(x: Floats, names: list[str] | None) -> Bools:
    """Mark the columns to cluster on, and warn of those left out and of discrete ones."""
    few = min(_FEW_LEVELS, len(x) // 4)
    commonest = np.array([_share_of_commonest_level(column, few) for column in x.T])
    constant, discrete = (x == x[0]).all(axis=0), commonest > 0
    # Within a group such a column has no spread, which rewards large groups for being large.
    flag = ~constant & (commonest >= _NEARLY_ALL) & (commonest < _NEARLY_ALL).any()
    if (tiny := ~constant & (np.ptp(x, axis=0) < 1e10 / LARGEST)).any():
        column = column_title(names, int(tiny.argmax()))
        raise ValueError(f"x varies too little in {column} for its squares to be held. Rescale it.")
    redundant = _redundant(x, constant | flag)
    used = ~(constant | flag | redundant)
    for mask, problem in [
        (constant & (len(x) > 1), "Left out of the search for being constant: {}."),
        (flag, "Left out of the search for being a few levels, one in 90% of rows or more: {}."),
        (redundant, "Left out of the search for being a linear function of earlier columns: {}."),
        (
            used & discrete,
            "Few distinct values in {}. A Gaussian mixture describes discrete data poorly, and a "
            "level is not counted as a cluster. Consider leaving such columns out.",
        ),
    ]:
        if mask.any():
            titles = ", ".join(column_title(names, j) for j in np.flatnonzero(mask).tolist())
            warnings.warn(problem.format(titles), stacklevel=3)
    if 1 < len(x) <= used.sum():
        warnings.warn(
            "x has no more rows than columns, which is too few to tell clusters from chance. "
            "Reduce the columns first.",
            stacklevel=3,
        )
    return used


def originals(x: Floats) -> Ints | None:
    """Return one of each distinct row, if many rows are copies; otherwise None.

    Rounding also repeats rows, but then each column has far fewer values than there are rows.
    """
    if x.shape[1] == 1 or len(np.unique(x[:, 0])) > _COPIED * len(x):
        return None
    rows = np.unique(x, axis=0, return_index=True)[1]
    fine = max(len(np.unique(column)) for column in x[rows].T) > 0.7 * len(rows)
    return np.sort(rows) if fine and _FEW_LEVELS < len(rows) <= _COPIED * len(x) else None


def _share_of_commonest_level(column: Floats, few: int) -> float:
    """Return the share of rows at the commonest level, or 0 if there are more than ``few``."""
    if len(np.unique(column[:1000])) > few:  # spares a long column the sort
        return 0.0
    counts = np.unique(column, return_counts=True)[1]
    return counts.max() / len(column) if len(counts) <= few else 0.0


def _redundant(x: Floats, skipped: Bools) -> Bools:
    n, b = x.shape
    redundant = np.zeros(b, bool)
    if n <= (~skipped).sum() + 1:
        return redundant  # so few rows always lie in a plane
    y = np.column_stack([np.ones(n), (x - np.median(x, axis=0)) / spread(x)])
    # Rows of equal length, or one far outlier would make all the columns look alike.
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    root = gram_root(y)
    basis = root[:, :1] / np.linalg.norm(root[:, 0])
    for j in np.flatnonzero(~skipped):
        column = root[:, j + 1]
        residual = column - basis @ (basis.T @ column)
        redundant[j] = np.linalg.norm(residual) < _REDUNDANT * np.linalg.norm(column)
        if not redundant[j]:
            basis = np.column_stack([basis, residual / np.linalg.norm(residual)])
    return redundant
