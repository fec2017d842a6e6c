"""Array types and small array routines that know nothing of the model."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | None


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


def close_gaps(z: Ints) -> Ints:
    """Renumber non-negative labels as 0…K−1, keeping their order."""
    return (np.cumsum(np.bincount(z) > 0) - 1)[z]


def by_first_appearance(z: Ints) -> Ints:
    """Renumber labels as 0…K−1 in the order in which they first occur."""
    _, first, inverse = np.unique(z, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]
