"""Two ways to compute with full covariance matrices: one accurate, and one fast."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from .._support.arrays import Bools, Floats, gram_root, triangular_inverse, upper_triangle
from ..model._conjugate import FRAGILE, Groups, absorb, log_det, pooled
from ._arithmetic import Arithmetic, chunks

# The most products a aᵀ to store, in numbers: 64 MB.
_MOST_PRODUCTS = 2**23
# Added to a whitened ξ, so that A_g stays definite where rounding would swamp a very small one.
_RIDGE = 1e-11


def products_fit(m: int, b: int) -> bool:
    """Say whether :class:`Products` can hold m rows of b columns."""
    return m * (b + 1) * (b + 2) // 2 <= _MOST_PRODUCTS


class BySize(NamedTuple):
    """The terms of the evidence, and of ``Student.join`` and ``stay``, that depend on n_g alone."""

    evidence: Floats  # where D_g = 0
    power: Floats  # (ν + n_g) / 2
    join_slope: Floats  # a row multiplies |ξ_g| by 1 + slope × q
    join_step: Floats
    stay_slope: Floats
    stay_step: Floats


class _Full(Arithmetic):
    """What the two share: the Student-t density, given each Mahalanobis distance."""

    @property
    def cost(self) -> float:
        m, b = len(self.x), self.family.prior.b
        factorisation = 1000 + 15 * b * b + b**3 / 5
        return 5 + b * b / 15 + factorisation / m

    def _evidence(self, size: Floats, d: Floats) -> Floats:
        terms = self.family._by_size(size, whole=not self.careful)
        return terms.evidence - terms.power * d

    def _student(self, size: Floats, d: Floats, q: Floats, member: Bools | None) -> Floats:
        """Turn each q into a log density, in place and in the precision of ``q``."""
        t = self.family._by_size(size, whole=not self.careful)
        if member is not None:
            own = np.flatnonzero(member)
            staying = np.array([t.stay_slope, t.power - 0.5, t.stay_step - d / 2], q.dtype)
            ends = np.searchsorted(own, np.arange(len(q) + 1) * q.shape[1])
            slope, power, level = staying.repeat(ends[1:] - ends[:-1], axis=1)
            share_left = 1 + slope * q.ravel()[own]
            share_left[share_left < FRAGILE] = np.nan if self.careful else FRAGILE
            stay = level + power * np.log(share_left)
        joining = np.array([t.join_slope, -t.power - 0.5, t.join_step - d / 2], q.dtype)
        slope, power, level = joining[:, :, None]
        q *= slope
        q += 1
        np.log(q, out=q)
        q *= power
        q += level
        if member is not None:
            q.ravel()[own] = stay
        return q


class Roots(_Full):
    """A group is its size, its mean and a triangular root of its scatter.

    Nothing is squared before it is centred, so offsets and far outliers cost no digits.
    """

    def __init__(self, family: Any, x: Floats, careful: bool = True) -> None:
        self.origin = np.median(x[:: 1 + len(x) // 1000], axis=0) if len(x) else family.prior.mu
        super().__init__(family, x - self.origin, careful)
        self._empty = family._empty._replace(mean=family._empty.mean - self.origin)

    def unpacked(self, sums: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the sizes, means and roots of a flat stack of groups."""
        b = len(self.origin)
        flat = sums.reshape(-1, sums.shape[-1])
        return flat[:, 0], flat[:, 1 : b + 1], flat[:, b + 1 :].reshape(-1, b, b)

    def total(self) -> Floats:
        (m, b), sums = self.x.shape, np.zeros(1 + self.x.shape[1] + self.x.shape[1] ** 2)
        if m:
            centre = self.x.sum(axis=0) / m
            root = gram_root(self.x - centre).ravel()
            sums[0], sums[1 : b + 1], sums[b + 1 : b + 1 + len(root)] = m, centre, root
        return sums

    def sums(self, member: Any) -> Floats:
        each = [self.take(mask).total() for mask in member.reshape(-1, len(self.x))]
        return np.reshape(each, (*member.shape[:-1], -1))

    def add(self, first: Floats, second: Floats) -> Floats:
        first, second = np.broadcast_arrays(first, second)
        # With next to no prior, pooling is the rule for the scatter of a union.
        groups: Any = self.unpacked(first)
        size, mean, root = pooled(Groups(*groups), *self.unpacked(second), tau=1e-300)
        return np.column_stack([size, mean, root.reshape(len(size), -1)]).reshape(first.shape)

    def evidence(self, sums: Floats) -> Floats:
        groups, d = self._posterior(sums)
        return self._evidence(groups.size, d).reshape(sums.shape[:-1])

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        (size, mean, root), d = self._posterior(sums)
        whitener, (m, b) = triangular_inverse(root).swapaxes(1, 2), self.x.shape
        maps = np.concatenate([whitener, -whitener @ mean[:, :, None]], axis=2)
        columns, q = np.vstack([self.x.T, np.ones(m)]), np.empty((len(size), m))
        for some in chunks(len(size), columns.size):
            whitened = (maps[some].reshape(-1, b + 1) @ columns).reshape(-1, b, m)
            q[some] = np.einsum("gjm,gjm->gm", whitened, whitened)
        return self._student(size, d, q, member)

    def _posterior(self, sums: Floats) -> tuple[Any, Floats]:
        size, centre, root = self.unpacked(sums)
        prior = Groups(np.zeros(len(size), np.intp), self._empty.mean, self._empty.root)
        groups = pooled(prior, size, centre, root, self.family.prior.tau, quick_root)
        d = log_det(groups.root) - self.family._student.log_det_xi
        return groups, np.where(size > 0, d, 0)


class Products(_Full):
    """With a = (1, x), a group is Σ a aᵀ, and A_g = A_0 + Σ a aᵀ holds its whole posterior.

    |A_g| = (τ + n_g) |ξ_g| and aᵀ A_g⁻¹ a = 1 / (τ + n_g) + q. So one matrix product gives the
    sums of any number of groups, and another gives every distance. Raw sums lose digits, but
    few if the rows are first centred and whitened, which ``recentre`` does.
    """

    def __init__(
        self, family: Any, x: Floats, careful: bool = True, recentre: bool = False
    ) -> None:
        super().__init__(family, x, careful)
        prior = family.prior
        empty = family._empty
        _, (self._origin,), (root,) = absorb(empty, x if recentre else x[:0], prior.tau)
        self._whitener = triangular_inverse(root)
        mu = np.append(1, (prior.mu - self._origin) @ self._whitener)
        xi_root = empty.root[0] @ self._whitener
        self._a_0 = prior.tau * np.outer(mu, mu)
        ridge = _RIDGE if recentre else 0.0
        self._a_0[1:, 1:] += xi_root.T @ xi_root + ridge * np.eye(prior.b)
        self._d_shift = log_det(root) - family._student.log_det_xi
        self._upper, self._twice, self._packed = upper_triangle(prior.b + 1)

    @cached_property
    def statistics(self) -> Floats:
        a = np.ones((len(self._a_0), len(self.x)))
        a[1:] = self._whitener.T @ (self.x - self._origin).T
        products = np.empty((len(self._upper), len(self.x)))
        for i, start in enumerate(self._packed.diagonal()):
            np.multiply(a[i], a[i:], out=products[start : start + len(a) - i])
        return products.T

    def evidence(self, sums: Floats) -> Floats:
        size = sums[..., 0]
        return self._evidence(size, np.where(size > 0, self._factor(sums)[1], 0))

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        root, d = self._factor(sums)
        # Each root is in Fortran's order, so LAPACK inverts it in place, with no slow copy.
        for matrix in root:
            lapack.dtrtri(matrix, overwrite_c=True)
        whitener = root[..., 1:]  # its first column gives 1 / (τ + n_g)
        # NumPy multiplies a small matrix by a copy of itself faster than by itself.
        forms = (whitener.copy() @ whitener.swapaxes(1, 2)).reshape(len(sums), -1)
        q = (forms.take(self._upper, axis=1) * self._twice) @ self.statistics.T
        # Logarithms are far faster in 32 bits.
        q = np.abs(q, dtype=np.float64 if self.careful else np.float32, casting="same_kind")
        return self._student(sums[:, 0], d, q, member)

    def _factor(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the upper triangular root of each A_g, and D_g."""
        root = np.linalg.cholesky(sums.take(self._packed, axis=-1) + self._a_0).swapaxes(-1, -2)
        return root, log_det(root[..., 1:, 1:]) + self._d_shift


def quick_root(stack: Floats) -> Floats:
    """Return :func:`gram_root`, by way of the Gram matrices wherever that loses few digits."""
    gram = stack.swapaxes(1, 2) @ stack
    try:
        root = np.linalg.cholesky(gram).swapaxes(1, 2)
    except np.linalg.LinAlgError:
        return gram_root(stack)
    kept = root.diagonal(axis1=1, axis2=2) ** 2 / gram.diagonal(axis1=1, axis2=2)
    if (fragile := kept.min(axis=1) < FRAGILE).any():
        root[fragile] = gram_root(stack[fragile])
    return root
