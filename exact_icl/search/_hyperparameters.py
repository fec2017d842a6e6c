"""The τ, ν and diagonal ξ that maximise the exact ICL of a given partition."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import digamma, gammaln

from .._arrays import Floats, Ints, gram_root
from ..model._conjugate import log_det
from ..model.prior import Prior

# Above 1, centres would be expected closer together than the groups are wide.
TAU_BOUNDS = (1e-4, 1.0)
# Of ν − (b − 1). From 5, the prior of a covariance has a finite variance; heavier tails let tiny
# groups peel off dense cores. At 50, or 10 for each column, the groups have nearly one shape.
LEAST_FREEDOM = 5.0


def smallest_xi(step: Floats, n: int, nu: float) -> Floats:
    """Return the floor on ξ's diagonal, for columns recorded to the nearest ``step``.

    A recorded value has probability at most 1, so no group should give it a density above
    1 / step. That needs a variance of step² / 2π, and a group's is at least ξ / (ν + n).
    """
    return (n + nu) * step**2 / (2 * np.pi)


def best_prior(x: Floats, z: Ints, prior: Prior, step: Floats) -> Prior:
    """Improve ``prior`` for the labels ``z``, keeping its α and μ."""
    n, b = x.shape
    size, shift, stack = _summarise(x - prior.mu, z)
    s, log_det_start = np.arange(b), np.log(np.diag(prior.xi)).sum()

    def unpack(theta: Floats) -> tuple[float, float, Floats]:
        # Measuring ξ against its floor makes every bound a plain box.
        nu = b - 1 + np.exp(theta[1])
        return np.exp(theta[0]), nu, np.exp(theta[2:]) * smallest_xi(step, n, nu)

    def loss(theta: Floats) -> tuple[float, Floats]:
        """Return minus the terms of equation 3.2 that hold τ, ν or ξ, and their gradient."""
        tau, nu, xi = unpack(theta)
        share = size / (tau + size)
        stack[:, 0] = np.sqrt(tau * share)[:, None] * shift
        stack[:, 1 + s, s] = np.sqrt(xi)
        root = gram_root(stack)
        whitener, d, half = np.linalg.inv(root), log_det(root), (nu + size) / 2
        after, before = half[:, None] - s / 2, (nu - s) / 2
        value = (
            b / 2 * np.log(tau / (tau + size))
            + (gammaln(after) - gammaln(before)).sum(axis=1)
            + nu / 2 * np.log(xi).sum()
            - half * d
        )
        q = ((shift[:, None] @ whitener) ** 2).sum(axis=(1, 2))
        by_log_tau = (b / 2 * share - half * tau * share**2 * q).sum()
        by_log_xi = (nu / 2 - half[:, None] * xi * (whitener**2).sum(axis=2)).sum(axis=0)
        by_nu = ((digamma(after) - digamma(before)).sum(axis=1) + np.log(xi).sum() - d).sum() / 2
        by_nu += by_log_xi.sum() / (n + nu)  # the floor moves with ν
        value += size / 2 * log_det_start  # a constant, which takes the units out of the value
        return -value.sum(), -np.array([by_log_tau, by_nu * (nu - b + 1), *by_log_xi])

    start = [prior.tau, prior.nu - b + 1, *(np.diag(prior.xi) / smallest_xi(step, n, prior.nu))]
    bounds = np.log([TAU_BOUNDS, (LEAST_FREEDOM, max(50, 10 * b)), *[(1, 1e60)] * b])
    theta = np.clip(np.log(start), *bounds.T)
    tau, nu, xi = unpack(minimize(loss, theta, jac=True, bounds=bounds, method="L-BFGS-B").x)
    return Prior(prior.alpha, tau, prior.mu, nu, np.diag(xi))


def _summarise(x: Floats, z: Ints) -> tuple[Ints, Floats, Floats]:
    """Return each group's size and mean, and a stack of rows whose last are its scatter's root."""
    size, b = np.bincount(z), x.shape[1]
    mean, stack = np.empty((len(size), b)), np.zeros((len(size), 1 + 2 * b, b))
    for g in range(len(size)):
        rows = x.compress(z == g, axis=0)
        mean[g] = rows.mean(axis=0)
        root = gram_root(rows - mean[g])
        stack[g, -len(root) :] = root
    return size, mean, stack
