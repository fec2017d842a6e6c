"""The posterior of a small problem, by dynamic programming over subsets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from .._support.arrays import Bools, Floats, Ints
from ..families import Family
from ..families._arithmetic import chunks
from ..families._partition import group_terms
from ..model.prior import Prior
from ..search.exhaustive import MAX_ROWS, _first_groups
from ._model import Model, as_model
from ._posterior import PartitionPosterior, WeightedGroups
from ._prior import NEGLIGIBLE


class ExactPosterior(PartitionPosterior):
    r"""The posterior with no Monte Carlo error, as :func:`exact_posterior` returns it.

    Attributes
    ----------
    log_evidence : float
        :math:`\log f(x)`: the log of the sum of the weights of all the partitions, or of all
        those that agree with ``known``.

    Examples
    --------
    One row has one partition, and this prior predicts a standard Cauchy.

    >>> round(np.exp(-exact_posterior([0], Prior(4, 1, 0, 1, 0.5)).log_evidence).item(), 4)
    3.1416
    """

    def __init__(self, model: Model, log_evidence: float, members: Bools, p_group: Floats) -> None:
        """``p_group[T, K − 1]`` is the probability that there are K groups, and T is one."""
        self.log_evidence, self._members, self._p_group = log_evidence, members, p_group
        by_count = p_group[members[:, 0]].sum(axis=0).tolist()  # one group holds the first row
        super().__init__(model, {k: p for k, p in enumerate(by_count, 1) if p >= NEGLIGIBLE})

    def _groups(self, most_draws: int | None = None) -> Iterator[WeightedGroups]:
        subset, fewer = np.nonzero(self._p_group)
        for some in chunks(len(subset), self._members.shape[1]):
            p = self._p_group[subset[some], fewer[some]]
            yield WeightedGroups(self._members[subset[some]], p, fewer[some] + 1)


def exact_posterior(
    x: ArrayLike,
    prior: Prior | Family | None = None,
    *,
    alpha: float | None = None,
    k_prior: Any = None,
    known: ArrayLike | None = None,
    learned: bool = False,
) -> ExactPosterior:
    r"""Sum the posterior over every partition of at most 14 rows.

    Apart from :math:`V_n(K)`, a partition's weight is a product of one factor :math:`c(T)` for
    each group :math:`T`. So the total over all splits of a set :math:`S` into :math:`K` groups is

    .. math:: F_K(S) = \sum_T c(T) \, F_{K-1}(S \setminus T),

    where :math:`T` runs over the subsets that hold the first row of :math:`S`. This is
    :func:`~exact_icl.search.exhaustive.exhaustive_icl` with a sum in place of its maximum.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        At most 14 rows.
    prior, alpha, k_prior, known, learned
        As for :func:`sample_partitions`.

    Returns
    -------
    ExactPosterior

    Examples
    --------
    >>> posterior = exact_posterior([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1))
    >>> {k: round(p, 2) for k, p in posterior.p_clusters.items()}
    {1: 0.0, 2: 0.92, 3: 0.07, 4: 0.0}
    """
    model, _ = as_model(x, prior, alpha, k_prior, known, learned, rng=0)
    n = len(model.x)
    if n > MAX_ROWS:
        raise ValueError(
            f"x has {n} rows, and the exact posterior takes at most {MAX_ROWS}: its work "
            "triples with each row. Use sample_partitions for larger data."
        )
    # A set of rows is the integer whose bits are its members.
    members = (np.arange(2**n)[:, None] >> np.arange(n)) & 1 == 1
    rows = model.family.arithmetic(model.x)
    log_c = group_terms(rows, rows.sums(members), model.prior.alpha)
    log_c[~_can_be_group(members, model.known)] = -np.inf

    log_f = np.full((2**n, n + 1), -np.inf)
    log_f[0, 0] = 0.0
    for s in range(1, 2**n):
        t = _first_groups(members[s])
        log_f[s, 1:] = np.logaddexp.reduce(log_c[t, None] + log_f[s ^ t, :-1])

    log_v = model.prior.log_v(np.arange(1, n + 1))
    log_evidence = float(logsumexp(log_v + log_f[-1, 1:]))
    log_f_of_rest = log_f[::-1, :-1]  # counting backwards gives each set's complement
    p_group = np.exp(log_v + log_c[:, None] + log_f_of_rest - log_evidence)
    return ExactPosterior(model, log_evidence, members, p_group)


def _can_be_group(members: Bools, known: Ints) -> Bools:
    """Mark the sets that are not empty, and hold one whole known class or no known row."""
    held = members[:, known >= 0]
    allowed = held.sum(axis=1) == 0
    for label in np.unique(known[known >= 0]):
        allowed |= (held == (known[known >= 0] == label)).all(axis=1)
    return allowed & members.any(axis=1)
