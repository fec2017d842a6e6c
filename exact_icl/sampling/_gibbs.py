"""The collapsed Gibbs sampler, to be read beside :func:`~exact_icl.search.greedy.algorithm_1`."""

from collections.abc import Iterator

import numpy as np
from scipy.special import softmax

from .._support.arrays import Floats, Ints
from ..families import FamilyPartition
from ..model.partition import Partition
from ._prior import PartitionPrior


def gibbs(
    partition: Partition | FamilyPartition,
    pool: Ints,
    max_iter: int,
    rng: np.random.Generator,
    *,
    prior: PartitionPrior,
) -> Iterator[Ints]:
    r"""Run Algorithm 1 with a draw in place of its argmax, and with no stopping rule.

    Row :math:`i` goes to group :math:`g` with a probability proportional to
    :math:`\exp(\ell_{i \to g})`, times the factor :meth:`PartitionPrior.beyond_icl`.

    Parameters
    ----------
    partition : Partition or FamilyPartition
        The start, which is changed in place.
    pool : ndarray of int
        The rows that may move.
    max_iter : int
        The number of passes over the pool.
    rng : numpy.random.Generator
        Only its ``permutation`` and ``choice`` methods are used.
    prior : PartitionPrior
        It must have the number of rows and the ``alpha`` of ``partition``.

    Yields
    ------
    ndarray of shape (n,)
        The labels after each pass.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> start = Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1))
    >>> chain = gibbs(start, np.arange(4), 200, np.random.default_rng(0), prior=PartitionPrior(4))
    >>> int(np.median([z.max() + 1 for z in chain]))
    2
    """
    for _ in range(max_iter):
        for i in rng.permutation(pool):  # draw i from V until V is empty
            p = _conditional(partition, i, prior)  # over g = 1…K+1
            g = rng.choice(len(p), p=p)  # where Algorithm 1 takes the best
            partition.move([i], g)  # ℓ, the labels and K follow
        yield partition.labels


def _conditional(partition: Partition | FamilyPartition, i: int, prior: PartitionPrior) -> Floats:
    """Return the probability of each group for row i, given the groups of all the other rows."""
    k, own = partition.n_clusters, partition.labels[i]
    alone = np.count_nonzero(partition.labels == own) == 1
    k_after = np.append(np.full(k, k - alone), k - alone + 1)
    log_p = partition.deltas([i]) + prior.beyond_icl(k_after)
    if alone:  # staying is the same partition as opening a new group, and must count once
        log_p[own] = -np.inf
    return softmax(log_p)
