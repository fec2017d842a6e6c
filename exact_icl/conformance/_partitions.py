"""Every partition of a small case, gathered by its number of groups."""

import functools

import numpy as np
from scipy.special import logsumexp

from .._support.arrays import Floats
from ..model._allocation import count_term
from ..model.criterion import _log_allocation_prior, group_log_evidence
from ._inputs import as_k_prior, as_prior
from ._vectors import Json

#: The specification's limit for an optimum or a posterior. So many rows have 4,140 partitions.
MOST_ROWS = 8


def icls_for_each_k(given: Json) -> list[list[float]]:
    """Return the ICL of every partition, in a list for each K from 1 to n."""
    x, prior = np.array(given["x"]), as_prior(given["prior"])
    evidence = functools.cache(lambda rows: group_log_evidence(x[list(rows)], prior))
    partitions: list[list[tuple[int, ...]]] = [[]]
    for i in range(len(x)):  # row i joins each group in turn, then opens one
        partitions = [
            [*groups[:g], (*group, i), *groups[g + 1 :]]
            for groups in partitions
            for g, group in enumerate([*groups, ()])
        ]
    icls: list[list[float]] = [[] for _ in x]
    for groups in partitions:
        value = _log_allocation_prior(np.array([len(rows) for rows in groups]), prior.alpha)
        icls[len(groups) - 1].append(value + sum(map(evidence, groups)))
    return icls


def log_totals(icls: list[list[float]], alpha: float) -> Floats:
    """Return, for each K, the log of the sum of exp(Σ T_g) over the partitions with these ICLs."""
    n = len(icls)
    return np.array([logsumexp(some) for some in icls]) - count_term(alpha, np.arange(1, n + 1), n)


def log_w(given: Json) -> Floats:
    """Return log W(K) for each K from 1 to n. It is −∞ where the prior rules K out."""
    from ..sampling import PartitionPrior  # which is slow to load, and only level 8 needs

    n = len(given["x"])
    return PartitionPrior(n, given["prior"]["alpha"], as_k_prior(given)).log_v(np.arange(1, n + 1))
