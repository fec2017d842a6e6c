"""Array types and small array routines that know nothing of the model."""

from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

Floats: TypeAlias = NDArray[np.floating]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | None

# From this many columns, LAPACK's triangular routine repays a Python loop over the matrices.
_LOOP_FROM = 8


def frozen(array: NDArray) -> NDArray:
    """Return a read-only copy."""
    array = np.array(array)
    array.flags.writeable = False
    return array


def gram_root(a: Floats) -> Floats:
    """Return the triangular R with RᵀR = AᵀA, for each matrix A in a stack.

    Forming AᵀA first would lose twice as many digits to an outlier.
    """
    return np.asarray(np.linalg.qr(a, mode="r"))


def triangular_inverse(root: Floats) -> Floats:
    """Invert each upper triangular matrix in a stack."""
    b = root.shape[-1]
    if b < _LOOP_FROM:
        return np.linalg.inv(root)
    inverses = [lapack.dtrtri(matrix)[0] for matrix in root.reshape(-1, b, b)]
    return np.reshape(inverses, root.shape)


class Triangle(NamedTuple):
    """The upper triangle of a symmetric matrix, which holds all that the matrix does."""

    entries: Ints  # their places in the flattened matrix
    copies: Floats  # how often each stands in the matrix: once on the diagonal, and twice off it
    places: Ints  # of each entry of the matrix among them


@cache
def upper_triangle(size: int) -> Triangle:
    (i, j), places = np.triu_indices(size), np.empty((size, size), np.intp)
    places[i, j] = places[j, i] = np.arange(len(i))
    return Triangle(i * size + j, np.where(i == j, 1.0, 2.0), places)


def quantiles(values: Floats, shares: list[float]) -> Floats:
    """Interpolate between the sorted values. On a short column NumPy's own takes far longer."""
    ordered, places = np.sort(values), np.multiply(shares, len(values) - 1)
    return np.interp(places, np.arange(len(values)), ordered)


def median(values: Floats) -> float:
    """Return the middle value, or the mean of the middle two."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] / 2 + ordered[len(values) // 2] / 2)


def totals(z: Ints, weights: Floats, least: int = 0) -> Floats:
    """Add up the weights of each non-negative label, for at least ``least`` labels."""
    return np.bincount(z, weights, least).astype(float, copy=False)


def close_gaps(z: Ints) -> Ints:
    """Renumber non-negative labels as 0…K−1, keeping their order."""
    return ((np.bincount(z) > 0).cumsum() - 1)[z]


def by_first_appearance(z: Ints) -> Ints:
    """Renumber labels as 0…K−1 in the order in which they first occur."""
    _, first, inverse = np.unique(z, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def keeping_classes(z: Ints, known: Ints) -> Ints:
    """Give each group of ``z`` its known class as a label, and the rest the lowest left over."""
    names = np.full(z.max() + 1, -1)
    names[z[known >= 0]] = known[known >= 0]
    unnamed = names < 0
    names[unnamed] = np.setdiff1d(np.arange(len(names)), names)[: unnamed.sum()]
    return names[z]
