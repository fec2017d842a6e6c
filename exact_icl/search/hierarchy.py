"""From a partition down to one group, by the merges that cost least."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints, by_first_appearance
from .._support.checks import as_groups
from ..model.partition import Partition
from ..model.prior import Prior
from .merging import best_merge
from .result import _Record

__all__ = ["Hierarchy", "merge_hierarchy"]


@dataclass(frozen=True, eq=False)
class Hierarchy(_Record):
    """Nested partitions, from K groups down to one.

    Attributes
    ----------
    labels : ndarray of shape (n,)
        The partition that it starts from.
    merges : ndarray of shape (K − 1, 2)
        In each step, the group with the first of these labels joins the one with the second.
    icl : ndarray of shape (K,)
        The exact ICL with K, K − 1, …, 1 groups.

    Examples
    --------
    >>> merge_hierarchy([0, 1, 9], [0, 1, 2], Prior(4, 0.01, 5, 2, 1)).merges
    array([[0, 1],
           [1, 2]])
    """

    labels: np.ndarray
    merges: np.ndarray
    icl: Floats

    @property
    def n_clusters(self) -> Ints:
        """The number of groups that goes with each entry of ``icl``, from K down to 1."""
        return np.arange(len(self.icl), 0, -1)

    def cut(self, n_clusters: int) -> Ints:
        """Return the partition with a given number of groups.

        Parameters
        ----------
        n_clusters : int
            From 1 to K.

        Returns
        -------
        ndarray of shape (n,)
            Labels from 0, in order of first appearance.

        Examples
        --------
        >>> merge_hierarchy([0, 1, 9], [0, 1, 2], Prior(4, 0.01, 5, 2, 1)).cut(2)
        array([0, 0, 1])
        """
        k = len(self.icl)
        if not isinstance(n_clusters, int | np.integer) or not 1 <= n_clusters <= k:
            raise ValueError(f"n_clusters must be from 1 to {k}, not {n_clusters!r}.")
        z = self.labels.copy()
        for source, target in self.merges[: k - n_clusters]:
            z[z == source] = target
        return by_first_appearance(z)

    def __repr__(self) -> str:
        return f"Hierarchy(from {len(self.icl)} groups, icl={self.icl.round(2).tolist()})"


def merge_hierarchy(x: ArrayLike, z: ArrayLike, prior: Prior) -> Hierarchy:
    """Merge the pair of groups that keeps the exact ICL highest, until one group is left.

    Each level is the best *merge* of the level before, and need not be the best partition
    with that many groups.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        The partition to start from, such as ``result.labels``.
    prior : Prior
        The hyperparameters, such as ``result.prior``.

    Returns
    -------
    Hierarchy

    Examples
    --------
    >>> hierarchy = merge_hierarchy([0, 1, 9, 10], [0, 1, 2, 3], Prior(4, 0.01, 5, 2, 1))
    >>> int(hierarchy.n_clusters[hierarchy.icl.argmax()])
    2
    """
    partition, names = Partition(x, z, prior), list(as_groups(z)[0])
    labels, merges, values = np.asarray(z), [], [partition.icl]
    while merge := best_merge(partition):
        rows, target, _ = merge
        source = partition.labels[rows[0]]
        merges.append((names[source], names[target]))
        del names[source]
        partition.move(rows, target)
        values.append(partition.icl)
    return Hierarchy(labels, np.array(merges, labels.dtype).reshape(-1, 2), np.array(values))
