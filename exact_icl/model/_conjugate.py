"""The ICL derived a second way: one observation at a time, by conjugate updates.

After n_g rows a group's posterior has the prior's form, with τ + n_g, ν + n_g, a mean m_g and
a matrix ξ_g. One more row multiplies exp(ICL) by α + n_g and a Student-t density. Summing
the logs of these factors gives, with D_g = log|ξ_g| − log|ξ|,

    ICL = Σ_g [by_size(n_g) − (ν + n_g) D_g / 2] + log Γ(Kα) − log Γ(Kα + n).

Deltas and predictive densities are built from these pieces.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from .._support.arrays import Floats, Ints, gram_root
from ._allocation import count_term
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
    return pooled(groups, r, centre, spread, tau)


def pooled(
    groups: Groups,
    r: Any,
    centre: Floats,
    spread: Floats,
    tau: float,
    root_of: Callable[[Floats], Floats] = gram_root,
) -> Groups:
    """Return each group after gaining r rows with mean ``centre`` and scatter spreadᵀ spread.

    The rows may differ from group to group: then ``r`` has shape (K,), and so on.
    """
    b, tau_g = centre.shape[-1], tau + groups.size
    kept, gained = (tau_g / (tau_g + r))[:, None], (r / (tau_g + r))[:, None]
    stack = np.empty((len(tau_g), 1 + b + spread.shape[-2], b))
    stack[:, 0] = np.sqrt(tau_g[:, None] * gained) * (centre - groups.mean)
    stack[:, 1 : b + 1] = groups.root
    stack[:, b + 1 :] = spread
    if len(groups.root) > 1:
        # QR spares the small rows' digits if the large come first, as they do for a lone prior.
        order = np.argsort(-np.abs(stack).max(axis=2), axis=1)
        stack = stack[np.arange(len(stack))[:, None], order]
    return Groups(groups.size + r, kept * groups.mean + gained * centre, root_of(stack))


def release(group: Groups, row: Floats, tau: float) -> tuple[Groups, float]:
    """Take one row out of a lone group, by a rank-one update.

    Also return the factor by which |ξ_g| shrinks. The result is meaningless below ``FRAGILE``.
    """
    (size,), (mean,), (root,) = group
    tau_g, gap = tau + size, row - mean
    p = np.sqrt(tau_g / (tau + (size - 1))) * np.linalg.solve(root.T, gap)
    share_left = float(1 - p @ p)
    if share_left > FRAGILE:  # ξ_g becomes rootᵀ (I − p pᵀ) root
        root = np.linalg.cholesky(np.eye(len(p)) - np.outer(p, p)).T @ root
    return Groups(group.size - 1, (mean - gap / (tau + (size - 1)))[None], root[None]), share_left


def stacked(parts: list[Groups]) -> Groups:
    """Join several stacks of groups into one."""
    return Groups(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def log_det(root: Floats) -> Floats:
    """Return the log determinant of each matrix, given its triangular root."""
    return 2 * np.log(np.abs(root.diagonal(axis1=-2, axis2=-1))).sum(axis=-1)


class Student:
    """The log of the Student-t density by which a group predicts a row.

    Every method broadcasts. ``d`` is D_g, and ``q`` is (x − m_g)ᵀ ξ_g⁻¹ (x − m_g).
    """

    def __init__(self, prior: Prior) -> None:
        self.tau, self.nu, self.b = prior.tau, prior.nu, prior.b
        self.log_det_xi = float(log_det(np.linalg.cholesky(prior.xi)))

    def shrink(self, size: Any) -> Any:
        """Return the weight with which one more row's outer product enters ξ_g."""
        return (self.tau + size) / (self.tau + 1 + size)

    def step(self, size: Any) -> Any:
        """Return what one more row adds to a group, wherever it lies."""
        return (
            gammaln((self.nu + 1 + size) / 2)
            - gammaln((self.nu + (size + (1 - self.b))) / 2)
            + self.b / 2 * np.log(self.shrink(size) / np.pi)
            - self.log_det_xi / 2
        )

    def join(self, size: Any, d: Any, q: Floats) -> Floats:
        """Return what a group gains from one more row, by the determinant lemma."""
        return self.step(size) - d / 2 - (self.nu + 1 + size) / 2 * np.log1p(self.shrink(size) * q)

    def share_left(self, size: Any, q: Any) -> Any:
        """Return the factor by which |ξ_g| shrinks when one of the group's own rows leaves."""
        return 1 - q / self.shrink(size - 1)

    def stay(self, size: Any, d: Any, log_share_left: Any) -> Any:
        """Return what a group owes to one of its own rows."""
        return self.step(size - 1) - d / 2 + (self.nu - 1 + size) / 2 * log_share_left


class Terms(Student):
    """The terms of the ICL, for groups of up to ``n`` rows. Each step includes α + n_g."""

    def __init__(self, prior: Prior, n: int) -> None:
        super().__init__(prior)
        self.alpha, self.n, sizes = prior.alpha, n, np.arange(n + 1)
        self._step = np.log(self.alpha + sizes) + super().step(sizes)
        self._by_size = np.concatenate([[0.0], np.cumsum(self._step)])

    def step(self, size: Any) -> Any:
        return self._step[size]

    def of_count(self, k: Any) -> Any:
        """Return the term that depends on the number of groups alone."""
        return count_term(self.alpha, k, self.n)

    def of_group(self, size: Any, d: Any) -> Any:
        """Return a group's term of the ICL, which is 0 when it is empty."""
        return self._by_size[size] - (self.nu + size) / 2 * d
