"""The ICL derived a second way: one observation at a time, by conjugate updates.

After n_g rows a group's posterior has the prior's form, with τ + n_g, ν + n_g, a mean m_g and
a matrix ξ_g. One more row multiplies exp(ICL) by α + n_g and a Student-t density. Summing
the logs of these factors gives, with D_g = log|ξ_g| − log|ξ|,

    ICL = Σ_g [by_size(n_g) − (ν + n_g) D_g / 2] + log Γ(Kα) − log Γ(Kα + n).

Deltas, predictive densities and the fast search are all built from these pieces.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from .._arrays import Floats, Ints, gram_root
from .prior import Prior

#: A move must gain more than this to count, and gains within it of each other are tied.
TOLERANCE = 1e-8
# Taking a row out leaves this share of |ξ_g|; below it, the subtraction has lost digits.
FRAGILE = 1e-4


class Groups(NamedTuple):
    """The posteriors of K groups, stacked along the first axis."""

    size: Ints  # (K,)
    mean: Floats  # (K, b): m_g
    root: Floats  # (K, b, b): upper triangular, with rootᵀ root = ξ_g


def empty_group(prior: Prior, origin: Floats) -> Groups:
    """Return the prior as a stack of one group with no rows, measured from ``origin``."""
    root = np.linalg.cholesky(prior.xi).T
    return Groups(np.zeros(1, np.intp), (prior.mu - origin)[None], root[None])


def absorb(groups: Groups, rows: Floats, tau: float) -> Groups:
    """Return each group as it would be after gaining all of ``rows``, of shape (r, b)."""
    r, b = rows.shape
    if r == 0:
        return groups
    centre = rows.sum(axis=0) / r
    spread = rows - centre
    if r > b and len(groups.size) > 1:
        spread = gram_root(spread)  # the same scatter from b rows
    tau_g = (tau + groups.size)[:, None]
    stack = np.empty((len(tau_g), 1 + len(spread) + b, b))
    stack[:, 0] = np.sqrt(tau_g / (tau_g + r) * r) * (centre - groups.mean)
    stack[:, 1 : b + 1] = groups.root
    stack[:, b + 1 :] = spread
    if len(tau_g) > 1:
        # QR spares the small rows' digits if the large come first, as they do for a lone prior.
        order = np.argsort(-np.abs(stack).max(axis=2), axis=1)
        stack = stack[np.arange(len(stack))[:, None], order]
    mean = tau_g / (tau_g + r) * groups.mean + r / (tau_g + r) * centre
    return Groups(groups.size + r, mean, gram_root(stack))


def stacked(parts: list[Groups]) -> Groups:
    """Join several stacks of groups into one."""
    return Groups(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def log_det(root: Floats) -> Floats:
    """Return the log determinant of each matrix, given its triangular root."""
    return 2 * np.log(np.abs(root.diagonal(axis1=-2, axis2=-1))).sum(axis=-1)


class Terms:
    """The terms of the ICL under one prior, for groups of up to ``n`` rows.

    Every method broadcasts. ``d`` is D_g, and ``q`` is (x − m_g)ᵀ ξ_g⁻¹ (x − m_g).
    """

    def __init__(self, prior: Prior, n: int) -> None:
        self.alpha, self.tau, self.nu, self.n = prior.alpha, prior.tau, prior.nu, n
        self.log_det_xi = float(log_det(np.linalg.cholesky(prior.xi)))
        m, b = np.arange(n + 1), prior.b
        self._shrink = (self.tau + m) / (self.tau + m + 1)
        self._power = (self.nu + m + 1) / 2
        # What the (m + 1)th row of a group adds, wherever it lies.
        self._step = (
            np.log(self.alpha + m)
            + gammaln(self._power)
            - gammaln((self.nu + (m + 1 - b)) / 2)
            + b / 2 * np.log(self._shrink / np.pi)
            - self.log_det_xi / 2
        )
        self._by_size = np.concatenate([[0.0], np.cumsum(self._step)])

    def of_count(self, k: Any) -> Any:
        """Return the term that depends on the number of groups alone."""
        return gammaln(k * self.alpha) - gammaln(k * self.alpha + self.n)

    def of_group(self, size: Any, d: Any) -> Any:
        """Return a group's share of the ICL, which is 0 when it is empty."""
        return self._by_size[size] - (self.nu + size) / 2 * d

    def join(self, size: Any, d: Any, q: Floats) -> Floats:
        """Return what a group's share gains from one more row, by the determinant lemma."""
        # In place and in the precision of q, for the fast search spends most of its time here.
        gain = q * self._shrink[size].astype(q.dtype)
        gain += 1
        np.log(gain, out=gain)
        gain *= -self._power[size].astype(q.dtype)
        gain += (self._step[size] - d / 2).astype(q.dtype)
        return gain

    def share_left(self, size: Any, q: Any) -> Any:
        """Return the factor by which |ξ_g| shrinks when one of the group's own rows leaves."""
        return 1 - q / self._shrink[size - 1]

    def stay(self, size: Any, d: Any, log_share_left: Any) -> Any:
        """Return what a group's share owes to one of its own rows."""
        return self._step[size - 1] - d / 2 + (self._power[size - 1] - 0.5) * log_share_left
