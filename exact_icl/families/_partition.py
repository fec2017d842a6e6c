"""The exact ICL under any family, and a partition that the paper's algorithms can move."""

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints
from .._support.checks import as_labels, as_real
from ..model._allocation import count_term, size_term
from ..model.partition import _Evaluator
from ._arithmetic import Arithmetic
from ._family import Family, as_family


def family_icl(x: ArrayLike, z: ArrayLike, family: Family, *, alpha: float = 4.0) -> float:
    r"""Compute the exact ICL under any family: equation 3.4, with the family's evidence.

    .. math:: \mathrm{ICL}(z) = \sum_g \log f(x_g) + \log \pi(z \mid \alpha, K)

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling.
    family : Family
        The model for one group.
    alpha : float
        The Dirichlet parameter of the mixture weights.

    Returns
    -------
    float

    Examples
    --------
    >>> from exact_icl.families import Categorical
    >>> round(1 / np.exp(family_icl([0, 1], [0, 1], Categorical([2]), alpha=1)).item())
    24
    """
    return FamilyPartition(x, z, family, alpha=alpha).icl


def group_terms(rows: Arithmetic, sums: Floats, alpha: float) -> Floats:
    """Return each group's term of the ICL, which is 0 when it is empty."""
    terms = rows.evidence(sums) + size_term(alpha, sums[..., 0])
    if rows.careful and not np.isfinite(terms).all():
        raise ValueError(
            "The family's log evidence is not finite for some group of rows. Check that it "
            "suits x, that it is in the units of x, and that it gives 0 for an empty group."
        )
    return terms


class FamilyPartition(_Evaluator):
    """A partition under any family, with the interface of :class:`~exact_icl.Partition`.

    Algorithms 1 and 2 and the merge step run on it as they stand. The group that rows leave is
    summed again from those that remain, so no digits are lost, and a delta takes time in
    proportion to ``n``.

    Parameters
    ----------
    x, z, family, alpha
        As for :func:`family_icl`. The labels become 0…K−1 in sorted order.

    Examples
    --------
    >>> from exact_icl.families import Counts
    >>> FamilyPartition([0, 1, 30, 35], [0, 0, 0, 1], Counts(1, 0.1)).best_group([2])
    1
    """

    def __init__(self, x: ArrayLike, z: ArrayLike, family: Family, *, alpha: float = 4.0) -> None:
        data = as_family(family).check(x)
        super().__init__(as_labels(z, len(data)))
        self._rows, self._alpha = family.arithmetic(data.copy()), as_real(alpha, "alpha")
        self._keep(list(self._rows.totals(self.labels)))

    @property
    def icl(self) -> float:
        """The exact ICL of the current labels."""
        return float(self._terms.sum() + self._count(self.n_clusters))

    def _gains(self, rows: Ints, source: int) -> Floats:
        k, rest = self.n_clusters, self._members_of(source, without=rows)
        after = self._rows.add(self._sums, self._rows.take(rows).total())
        after[source] = self._rows.take(rest).total()
        changes = group_terms(self._rows, after, self._alpha) - self._terms
        k_left = k if len(rest) else k - 1
        is_new_group = np.arange(k + 1) == k
        k_after = np.where(is_new_group, k_left + 1, max(k_left, 1))
        return changes + changes[source] + (self._count(k_after) - self._count(k))

    def _update(self, rows: Ints, source: int, target: int) -> None:
        sums = list(self._sums)
        for g in (source, target):
            sums[g] = self._rows.take(self._members_of(g)).total()
        self._keep([group for group in sums if group[0]])

    def _keep(self, sums: list[Floats]) -> None:
        self._sums = np.array([*sums, self._rows.take(slice(0)).total()])  # the last is K + 1
        self._terms = group_terms(self._rows, self._sums, self._alpha)

    def _count(self, k: Ints | int) -> Floats:
        return count_term(self._alpha, k, self._n)
