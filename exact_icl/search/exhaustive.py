"""The true optimum of a small problem, by dynamic programming over subsets."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Bools, Ints
from .._support.checks import as_known
from ..model._allocation import count_term, size_term
from ..model.criterion import _group_log_evidence
from ..model.prior import Prior, _data_for
from .result import Result, _result

__all__ = ["MAX_ROWS", "exhaustive_icl"]

#: The most rows that :func:`exhaustive_icl` accepts. Each one more would triple the work.
MAX_ROWS = 14


def exhaustive_icl(x: ArrayLike, prior: Prior, *, known: ArrayLike | None = None) -> Result:
    r"""Find the partition with the highest exact ICL of all.

    Apart from a term in K, equation 3.4 is a sum of one score :math:`c(T)` for each group
    :math:`T`. So the best split of a set :math:`S` into :math:`k` groups satisfies

    .. math:: F_k(S) = \max_T \; c(T) + F_{k-1}(S \setminus T),

    where :math:`T` runs over the subsets that hold the first row of :math:`S`.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        At most 14 rows.
    prior : Prior
        The hyperparameters.
    known : array_like of shape (n,), optional
        A class for some rows and −1 for the rest. Only partitions that keep each class
        whole, and apart from the others, are considered.

    Returns
    -------
    Result
        Its trace has no steps.

    Examples
    --------
    >>> exhaustive_icl([0, 9, 1, 10], Prior(4, 0.01, 5, 2, 1)).labels
    array([0, 1, 0, 1])
    """
    x = _data_for(x, prior)
    known = as_known(known, len(x))

    def term(rows: Bools) -> float:
        return _group_log_evidence(x[rows], prior) + size_term(prior.alpha, rows.sum())

    return _result(x, _best_partition(term, prior.alpha, known), prior, known)


def _best_partition(term: Callable[[Bools], Any], alpha: float, known: Ints) -> Ints:
    """Return the best labels, given c(T) for any set of rows."""
    n = len(known)
    if n > MAX_ROWS:
        raise ValueError(
            f"x has {n} rows, and the exhaustive search takes at most {MAX_ROWS}: its work "
            "triples with each row. Use fit for larger data."
        )
    # A set of rows is the integer whose bits are its members.
    members = (np.arange(2**n)[:, None] >> np.arange(n)) & 1 == 1
    score = np.array([term(rows) if _may_be_a_group(rows, known) else -np.inf for rows in members])
    best = np.full((2**n, n + 1), -np.inf)
    best[0, 0] = 0.0
    for s in range(1, 2**n):
        t = _first_groups(members[s])
        best[s, 1:] = (score[t, None] + best[s ^ t, :-1]).max(axis=0)

    k = 1 + int(np.argmax(best[-1, 1:] + count_term(alpha, np.arange(1, n + 1), n)))
    z, s = np.empty(n, np.intp), 2**n - 1
    for g in range(k):
        t = _first_groups(members[s])
        group = t[np.argmax(score[t] + best[s ^ t, k - g - 1])]
        z[members[group]] = g
        s ^= group
    return z


def _may_be_a_group(rows: Bools, known: Ints) -> bool:
    classes = set(known[rows].tolist()) - {-1}
    return bool(rows.any()) and len(classes) <= 1 and not classes & set(known[~rows].tolist())


def _first_groups(rows: np.ndarray) -> Ints:
    """Return every subset of ``rows`` that holds the first of them."""
    first, *others = 1 << np.flatnonzero(rows)
    subsets = np.array([first])
    for bit in others:
        subsets = np.concatenate([subsets, subsets | bit])
    return subsets
