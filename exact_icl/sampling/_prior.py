"""The prior over partitions that follows from a prior on the number of components."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import gammaln, logsumexp

from .._support.arrays import Floats
from .._support.checks import as_count, as_real
from ..model._allocation import count_term

# Sums over k stop this far beyond the number of rows, and the prior must have run out by then.
_MOST_EMPTY = 10_000
# A probability below this is left out of a table, and ignored in the tail of a prior.
NEGLIGIBLE = 1e-12


class PartitionPrior:
    r"""The prior over partitions of n rows, when the number of components has the prior p(k).

    A component may draw no row, so the number of groups :math:`K` may be less than :math:`k`.
    There are :math:`k!/(k - K)!` ways to give the groups their labels, and equation 3.3 gives the
    probability of each. A partition therefore has the probability
    :math:`V_n(K) \prod_g \Gamma(\alpha + n_g)/\Gamma(\alpha)`, where

    .. math::

        V_n(K) = \sum_{k \ge K} p(k) \frac{k!}{(k - K)!}
                 \frac{\Gamma(k\alpha)}{\Gamma(k\alpha + n)}.

    Parameters
    ----------
    n : int
        The number of rows.
    alpha : float
        The Dirichlet parameter of the mixture weights.
    k_prior : mapping or discrete SciPy distribution, optional
        p(k), as ``{k: weight}`` or as, say, ``scipy.stats.geom(0.2)``. It is restricted to
        :math:`k \ge 1` and normalised. The default is Poisson(1), for which the term
        :math:`k = K` is proportional to the ICL's own term in :math:`K`.

    Examples
    --------
    Two rows share one of two components, whose weight is uniform, two times in three.

    >>> prior = PartitionPrior(2, alpha=1, k_prior={2: 1})
    >>> round(np.exp(prior.log_v(1)).item() * 1 * 2, 4)
    0.6667
    """

    def __init__(self, n: int, alpha: float = 4.0, k_prior: Any = None) -> None:
        self.n, self.alpha, self.k_prior = as_count(n, "n"), as_real(alpha, "alpha"), k_prior
        self._k, log_p = _tabulated(k_prior, self.n + _MOST_EMPTY)
        self._common = log_p + gammaln(self._k + 1) + count_term(self.alpha, self._k, self.n)
        self._log_v = np.empty(0)  # filled as far as it is needed

    @property
    def max_clusters(self) -> int:
        """The most groups that have any prior probability."""
        return min(self.n, int(self._k[-1]))

    def log_v(self, n_clusters: ArrayLike) -> Floats:
        r"""Compute :math:`\log V_n(K)`, which is :math:`-\infty` for a K that p(k) rules out.

        Parameters
        ----------
        n_clusters : int or array_like of int

        Returns
        -------
        ndarray, of the same shape
        """
        counts = np.asarray(n_clusters)
        if missing := range(len(self._log_v), counts.max() + 1):
            more = [np.logaddexp.reduce(self._terms(count)) for count in missing]
            self._log_v = np.append(self._log_v, more)
        return self._log_v[counts]

    def beyond_icl(self, n_clusters: ArrayLike) -> Floats:
        r"""Compute what must be added to the exact ICL to make it the log posterior weight.

        .. math:: \log V_n(K) - \log\frac{\Gamma(K\alpha)}{\Gamma(K\alpha + n)}

        Parameters
        ----------
        n_clusters : int or array_like of int

        Returns
        -------
        ndarray, of the same shape
        """
        return self.log_v(n_clusters) - count_term(self.alpha, np.asarray(n_clusters), self.n)

    def p_components(self, p_clusters: Mapping[int, float]) -> dict[int, float]:
        r"""Turn a distribution of the number of groups into that of the number of components.

        Given :math:`K`, the data say no more about :math:`k`, and :math:`p(k \mid K)` is the
        share of term :math:`k` in :math:`V_n(K)`.

        Parameters
        ----------
        p_clusters : mapping from int to float

        Returns
        -------
        dict from int to float
            Probabilities below :math:`10^{-12}` are left out.
        """
        total = np.zeros(len(self._k))
        for count, p in p_clusters.items():
            if p > 0:
                total += p * np.exp(self._terms(count) - self.log_v(count))
        kept = total >= NEGLIGIBLE
        return dict(zip(self._k[kept].tolist(), total[kept].tolist(), strict=True))

    def _terms(self, n_clusters: int) -> Floats:
        """Return the log of each term of V_n(K). The factorial is infinite where k < K."""
        return self._common - gammaln(np.maximum(self._k - n_clusters + 1, 0))


def _tabulated(k_prior: Any, most: int) -> tuple[np.ndarray, Floats]:
    """Return each k that has any probability, in order, and log p(k)."""
    k_prior = stats.poisson(1) if k_prior is None else k_prior
    if isinstance(k_prior, Mapping):
        kept = {as_count(k, "Each key of k_prior"): w for k, w in k_prior.items() if w != 0}
        k = np.array(sorted(kept))
        log_p = np.log([as_real(kept[key], "Each weight of k_prior") for key in sorted(kept)])
    elif hasattr(k_prior, "logpmf") and hasattr(k_prior, "sf"):
        if k_prior.sf(most) > NEGLIGIBLE:
            raise ValueError(
                f"k_prior leaves some probability beyond {most} components. Choose a lighter "
                "tail, or cut it off by passing {k: weight}."
            )
        k = np.arange(1, most + 1)
        log_p = k_prior.logpmf(k)
    else:
        raise ValueError(
            "k_prior must be a mapping such as {2: 0.5, 3: 0.5}, or a discrete SciPy distribution "
            f"such as scipy.stats.poisson(3), not {k_prior!r}."
        )
    possible = log_p > -np.inf
    if not possible.any():
        raise ValueError("k_prior must give some probability to a number of 1 or more.")
    return k[possible], log_p[possible] - logsumexp(log_p[possible])
