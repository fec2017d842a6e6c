"""Draws from the hierarchical model of Section 2."""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_count, as_rng
from .prior import Prior

__all__ = ["Simulation", "simulate"]


class Simulation(NamedTuple):
    """Simulated data, with everything that was drawn on the way to it.

    Attributes
    ----------
    x : ndarray of shape (n, b)
        The observations.
    labels : ndarray of shape (n,)
        The component of each. A component may have drawn no observation.
    weights : ndarray of shape (k,)
        The mixture weights, λ.
    means : ndarray of shape (k, b)
        The centres, m.
    precisions : ndarray of shape (k, b, b)
        The inverse covariances, R.

    Examples
    --------
    >>> simulate(5, 3, Prior(4, 0.01, [0, 0], 3, 1)).precisions.shape
    (3, 2, 2)
    """

    x: Floats
    labels: Ints
    weights: Floats
    means: Floats
    precisions: Floats


def simulate(n: int, k: int, prior: Prior, *, rng: Seed = 0) -> Simulation:
    r"""Draw parameters from the prior, then labels and data (equations 2.1 to 2.5).

    .. math::

        z_i \sim \mathrm{Categorical}(\lambda), \qquad
        x_i \mid z_i = g \sim \mathrm{N}(m_g, R_g^{-1}).

    Two priors that differ only in ``tau`` or ``mu`` share every draw from the same seed, so
    the groups keep their shapes and only their centres move.

    Parameters
    ----------
    n : int
        The number of observations.
    k : int
        The number of components.
    prior : Prior
        The hyperparameters.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> simulate(100, 3, Prior(alpha=4, tau=0.01, mu=[0, 0], nu=3, xi=1)).x.shape
    (100, 2)
    """
    n, k, rng, b = as_count(n, "n"), as_count(k, "k"), as_rng(rng), prior.b
    weights = rng.dirichlet(np.full(k, prior.alpha))
    labels = rng.choice(k, size=n, p=weights)
    # Bartlett's triangle gives R_g = F Fᵀ as its factor F, which is safe to invert where R_g,
    # for ν near b − 1, is singular to working precision.
    diagonal = np.sqrt(rng.chisquare(prior.nu - np.arange(b), size=(k, b)))
    if diagonal.min() < 1e-100:
        raise ValueError("nu is so near b - 1 that a drawn covariance overflows. Raise nu.")
    triangle = np.tril(rng.standard_normal((k, b, b)), -1) + diagonal[:, None] * np.eye(b)
    xi_root = np.linalg.cholesky(prior.xi).T
    factor = np.linalg.inv(xi_root) @ triangle
    spread = np.linalg.inv(triangle) @ xi_root  # F⁻¹: takes a standard row to covariance R_g⁻¹
    means = prior.mu + (rng.standard_normal((k, 1, b)) @ spread)[:, 0] / np.sqrt(prior.tau)
    x = rng.standard_normal((n, b))
    for g in np.unique(labels):
        x[labels == g] = means[g] + x[labels == g] @ spread[g]
    return Simulation(x, labels, weights, means, factor @ factor.transpose(0, 2, 1))
