"""The final merge step of Section 4."""

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Ints
from .._support.checks import as_known
from ..model.partition import TOLERANCE, FullPartition, Partition

__all__ = ["best_merge", "merge_groups"]


def best_merge(
    partition: Partition | FullPartition, *, known: ArrayLike | None = None
) -> tuple[Ints, int, float] | None:
    """Find the merge of two groups that raises the ICL most, or lowers it least.

    Parameters
    ----------
    partition : Partition or FullPartition
        It is not changed.
    known : array_like of shape (n,), optional
        A class for some rows and −1 for the rest. A group with a known row never moves,
        though another may join it.

    Returns
    -------
    tuple of (rows, group, gain), or None
        The merge is ``partition.move(rows, group)``. Among tied merges the lowest labels
        win. None means that no two groups may merge.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> best_merge(Partition([0, 1, 9], [0, 1, 2], Prior(4, 0.01, 5, 2, 1)))[:2]
    (array([0]), 1)
    """
    z, k = partition.labels, partition.n_clusters
    gains = np.full((k, k), -np.inf)
    for g in np.setdiff1d(np.arange(k), z[as_known(known, len(z)) >= 0]):
        gains[g] = partition.deltas(np.flatnonzero(z == g))[:k]
    np.fill_diagonal(gains, -np.inf)
    if gains.max() == -np.inf:
        return None
    source, target = np.argwhere(gains >= gains.max() - TOLERANCE)[0]
    return np.flatnonzero(z == source), int(target), float(gains[source, target])


def merge_groups(partition: Partition | FullPartition, *, known: ArrayLike | None = None) -> None:
    """Merge the best pair of groups, again and again, while that raises the ICL.

    Parameters
    ----------
    partition : Partition or FullPartition
        It is changed in place.
    known : array_like of shape (n,), optional
        As for :func:`best_merge`.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> partition = Partition([0, 1, 9, 10], [0, 1, 2, 3], Prior(4, 0.01, 5, 2, 1))
    >>> merge_groups(partition)
    >>> partition.labels
    array([0, 0, 1, 1])
    """
    while (merge := best_merge(partition, known=known)) and merge[2] > TOLERANCE:
        partition.move(merge[0], merge[1])
