"""The order in which Algorithm 2 gathers the neighbours of an observation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import distance

from .._support.arrays import Floats, Ints
from .._support.checks import as_data

__all__ = ["nearest_first"]


def nearest_first(x: ArrayLike, *, metric: Any = "euclidean") -> Callable[[int, Ints], Ints]:
    """Build the function that orders the set J of Algorithm 2.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    metric : str, callable or array_like
        Any metric of ``scipy.spatial.distance.cdist``: distances are then computed when
        needed, in memory linear in ``n``. Or the dissimilarities themselves, of shape
        (n, n) or condensed as ``pdist`` returns them.

    Returns
    -------
    callable
        It takes a row ``i`` and an increasing array of rows, and sorts the array: ``i``
        first, then by distance from ``i``, then by row number.

    Examples
    --------
    >>> nearest_first([0, 5, 1, 2])(3, np.arange(4))
    array([3, 2, 0, 1])
    """
    data = as_data(x)
    if isinstance(metric, str) or callable(metric):
        return partial(_ordered, partial(_computed, data, metric, _scaling(data, metric)))
    return partial(_ordered, partial(_looked_up, _as_matrix(metric, len(data))))


def _ordered(distances: Callable[[int, Ints], Floats], i: int, rows: Ints) -> Ints:
    d = distances(i, rows)
    d[rows == i] = -np.inf
    if np.isnan(d).any():
        raise ValueError(
            f"metric gives NaN between rows {i} and {rows[np.isnan(d).argmax()]}. "
            "Choose a metric that is defined for all the rows."
        )
    return rows[np.argsort(d, kind="stable")]


def _computed(x: Floats, metric: Any, scaling: dict[str, Floats], i: int, rows: Ints) -> Floats:
    try:
        return distance.cdist(x[i : i + 1], x[rows], metric, **scaling)[0]
    except ValueError as error:
        raise ValueError(
            f"metric {metric!r} failed: {error}. Pass one that scipy.spatial.distance.cdist "
            "knows, or pass the matrix of dissimilarities itself as metric."
        ) from error


def _looked_up(matrix: Floats, i: int, rows: Ints) -> Floats:
    return matrix[i, rows]


def _scaling(x: Floats, metric: Any) -> dict[str, Floats]:
    """Fix the scales from all the data; SciPy would estimate them anew from each group."""
    name = getattr(metric, "__name__", str(metric)).lower()
    if name in ("seuclidean", "se", "s") and len(x) > 1:
        return {"V": x.var(axis=0, ddof=1)}
    if name in ("mahalanobis", "mahal", "mah") and len(x) > 1:
        if np.linalg.matrix_rank(x - x.mean(axis=0)) < x.shape[1]:
            raise ValueError("metric 'mahalanobis' needs independent columns. Drop the others.")
        return {"VI": np.linalg.inv(np.atleast_2d(np.cov(x.T)))}
    return {}


def _as_matrix(dissimilarities: ArrayLike, n: int) -> Floats:
    matrix, shape = as_data(dissimilarities, "metric"), np.shape(dissimilarities)
    if shape == (n * (n - 1) // 2,):
        matrix = distance.squareform(matrix[:, 0])
    if matrix.shape != (n, n):
        raise ValueError(f"metric must have shape ({n}, {n}) to match x, not {shape}.")
    if (matrix < 0).any():
        row, column = np.argwhere(matrix < 0)[0]
        raise ValueError(f"metric is negative at row {row}, column {column}. Pass distances.")
    return matrix
