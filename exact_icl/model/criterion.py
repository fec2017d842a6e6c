"""The exact ICL, recomputed from the data term by term as Section 3 prints it.

This module shares no formula with :mod:`exact_icl.model.partition`, so that each can test
the other.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from .._support.arrays import Floats, Ints, gram_root
from .._support.checks import as_labels, as_real
from .prior import Prior, _data_for

__all__ = ["group_log_evidence", "icl", "log_allocation_prior", "log_evidence"]


def icl(x: ArrayLike, z: ArrayLike, prior: Prior) -> float:
    r"""Compute the exact Integrated Completed Likelihood (equation 3.4).

    .. math:: \mathrm{ICL}(z) = \log f(x \mid z, \phi, K) + \log \pi(z \mid \alpha, K)

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling: integers, with or without gaps, or strings.
    prior : Prior
        The hyperparameters.

    Returns
    -------
    float
        Larger is better. No constant is dropped.

    Examples
    --------
    >>> x = [-2.1, -1.9, 1.9, 2.1]
    >>> prior = Prior.univariate(alpha=4, tau=0.01, mu=0, gamma=1, delta=0.1)
    >>> icl(x, ["a", "a", "b", "b"], prior) > icl(x, ["a", "a", "a", "a"], prior)
    True
    """
    return log_evidence(x, z, prior) + log_allocation_prior(z, prior.alpha)


def log_evidence(x: ArrayLike, z: ArrayLike, prior: Prior) -> float:
    r"""Compute :math:`\log f(x \mid z, \phi, K)`, the first term of the ICL (equation 3.2).

    It is the sum of :func:`group_log_evidence` over the groups.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling.
    prior : Prior
        The hyperparameters; ``alpha`` plays no part.

    Returns
    -------
    float

    Examples
    --------
    >>> prior = Prior(alpha=4, tau=1, mu=0, nu=1, xi=0.5)
    >>> log_evidence([0, 3], [0, 1], prior) == sum(group_log_evidence([v], prior) for v in (0, 3))
    True
    """
    x = _data_for(x, prior)
    return _log_evidence(x, as_labels(z, len(x)), prior)


def group_log_evidence(x: ArrayLike, prior: Prior) -> float:
    r"""Compute the log evidence of one group: one term of the sum in equation 3.2.

    .. math::

        &-\frac{b n_g}{2}\log\pi + \frac{b}{2}\log\frac{\tau}{\tau + n_g}
        + \frac{\nu}{2}\log|\xi| - \frac{\nu + n_g}{2}\log|\xi_g| \\
        &+ \sum_{s=1}^b \Big[\log\Gamma\Big(\frac{\nu + n_g + 1 - s}{2}\Big)
        - \log\Gamma\Big(\frac{\nu + 1 - s}{2}\Big)\Big],

    .. math::

        \xi_g = \xi + \sum_i (x_i - \bar x_g)(x_i - \bar x_g)^T
        + \frac{\tau n_g}{\tau + n_g}(\bar x_g - \mu)(\bar x_g - \mu)^T.

    Parameters
    ----------
    x : array_like of shape (n_g, b) or (n_g,)
        The rows of the group.
    prior : Prior
        The hyperparameters; ``alpha`` plays no part.

    Returns
    -------
    float

    Examples
    --------
    With this prior one observation is standard Cauchy, whose density at 0 is 1/π.

    >>> prior = Prior(alpha=4, tau=1, mu=0, nu=1, xi=0.5)
    >>> print(f"{1 / np.exp(group_log_evidence([0], prior)):.5f}")
    3.14159
    """
    return _group_log_evidence(_data_for(x, prior), prior)


def log_allocation_prior(z: ArrayLike, alpha: float) -> float:
    r"""Compute :math:`\log \pi(z \mid \alpha, K)`, the second term of the ICL (equation 3.3).

    .. math::

        \log\Gamma(K\alpha) - \log\Gamma(K\alpha + n) - K\log\Gamma(\alpha)
        + \sum_{g=1}^K \log\Gamma(\alpha + n_g)

    :math:`K` counts the non-empty groups. This is the probability of one labelling, so
    there is no factor :math:`K!`.

    Parameters
    ----------
    z : array_like of shape (n,)
        Any labelling.
    alpha : float
        The Dirichlet parameter.

    Returns
    -------
    float

    Examples
    --------
    With uniform weights, "first group, then second" has probability 1/2 × 1/3.

    >>> print(f"{1 / np.exp(log_allocation_prior([0, 1], alpha=1)):.5f}")
    6.00000
    """
    return _log_allocation_prior(np.bincount(as_labels(z)), as_real(alpha, "alpha"))


def _log_evidence(x: Floats, z: Ints, prior: Prior) -> float:
    return sum(_group_log_evidence(x[z == g], prior) for g in range(z.max() + 1))


def _group_log_evidence(x_g: Floats, prior: Prior) -> float:
    n_g, b = x_g.shape
    tau, nu = prior.tau, prior.nu
    # Measuring from one of the rows keeps a large common offset out of the sums.
    x_g, mu = x_g - x_g[0], prior.mu - x_g[0]
    x_bar = x_g.mean(axis=0)
    xi_root = np.linalg.cholesky(prior.xi).T
    # Each of the three terms of ξ_g is AᵀA for some rows A, so ξ_g is that of their stack.
    xi_g_root = np.vstack([np.sqrt(tau / (tau + n_g) * n_g) * (x_bar - mu), x_g - x_bar, xi_root])
    s = np.arange(1, b + 1)
    return float(
        -b * n_g / 2 * np.log(np.pi)
        + b / 2 * np.log(tau)
        - b / 2 * np.log(tau + n_g)
        + np.sum(gammaln((nu + (n_g + 1 - s)) / 2) - gammaln((nu + (1 - s)) / 2))
        + nu / 2 * _log_det_gram(xi_root)
        - (nu + n_g) / 2 * _log_det_gram(xi_g_root)
    )


def _log_det_gram(a: Floats) -> float:
    """Return log|AᵀA|."""
    return 2 * np.log(np.abs(gram_root(a).diagonal())).sum()


def _log_allocation_prior(n_g: Ints, alpha: float) -> float:
    k, n = len(n_g), n_g.sum()
    return float(
        gammaln(k * alpha)
        - gammaln(k * alpha + n)
        - k * gammaln(alpha)
        + np.sum(gammaln(alpha + n_g))
    )
