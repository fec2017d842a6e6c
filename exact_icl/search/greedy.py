"""Algorithms 1 and 2 of the paper, and nothing else.

Starts, restarts, checks and the trace are in :func:`~exact_icl.greedy_icl` and
:func:`~exact_icl.greedy_combined_icl`.
"""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Ints
from ..model.partition import FullPartition, Partition

__all__ = ["algorithm_1", "algorithm_2"]


def algorithm_1(
    partition: Partition | FullPartition, pool: Ints, max_iter: int, rng: np.random.Generator
) -> Partition | FullPartition:
    """Run Algorithm 1, Greedy ICL: move one observation at a time until none gains.

    Parameters
    ----------
    partition : Partition or FullPartition
        The start, which is changed in place.
    pool : ndarray of int
        The rows that may move: in the paper, all of them.
    max_iter : int
        The most passes over the pool.
    rng : numpy.random.Generator
        Only its ``permutation`` method is used.

    Returns
    -------
    Partition or FullPartition
        ``partition``, which carries z, K and ℓ.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> start = Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1))
    >>> algorithm_1(start, np.arange(4), 10, np.random.default_rng(0)).labels
    array([0, 0, 1, 1])
    """
    for _ in range(max_iter):
        icl_stop = partition.icl
        for i in rng.permutation(pool):  # draw i from V until V is empty
            g_hat = partition.best_group([i])  # over g = 1…K+1
            partition.move([i], g_hat)  # ℓ, the labels and K follow
        if partition.icl == icl_stop:  # exact, for a pass with no move changes nothing
            break
    return partition


def algorithm_2(
    partition: Partition | FullPartition,
    pool: Ints,
    max_iter: int,
    rng: np.random.Generator,
    *,
    neighbours: Callable[[int, Ints], Ints],
    beta1: float,
    beta2: float,
) -> Partition | FullPartition:
    """Run Algorithm 2, Greedy Combined ICL: move blocks of near neighbours.

    Parameters
    ----------
    partition : Partition or FullPartition
        The start, which is changed in place.
    pool : ndarray of int
        The rows that may move, in increasing order: in the paper, all of them.
    max_iter : int
        The number of passes over the pool. There is no stopping rule.
    rng : numpy.random.Generator
        Only its ``permutation``, ``beta`` and ``binomial`` methods are used.
    neighbours : callable
        ``neighbours(i, rows)`` sorts ``rows`` by distance from row ``i``, with ``i`` first.
        :func:`~exact_icl.search.neighbours.nearest_first` builds one.
    beta1, beta2 : float
        The parameters of the Beta-Binomial size of a block.

    Returns
    -------
    Partition or FullPartition
        ``partition``, which carries z, K and ℓ.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.search.neighbours import nearest_first
    >>> x = [0, 1, 9, 10]
    >>> start = Partition(x, [0, 0, 0, 0], Prior(4, 0.01, 5, 2, 1))
    >>> options = dict(neighbours=nearest_first(x), beta1=1, beta2=1)
    >>> algorithm_2(start, np.arange(4), 20, np.random.default_rng(0), **options).n_clusters
    2
    """
    for _ in range(max_iter):
        for i in rng.permutation(pool):  # draw i from V until V is empty
            j_i = neighbours(i, pool[partition.labels[pool] == partition.labels[i]])
            eta = rng.beta(beta1, beta2)
            r = rng.binomial(len(j_i), eta)
            block = j_i[:r]  # J′, which is empty when r = 0
            g_hat = partition.best_group(block)  # over g = 1…K+1
            if partition.delta(block, g_hat) > 0:
                partition.move(block, g_hat)  # ℓ, the labels and K follow
    return partition
