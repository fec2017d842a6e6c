"""A few neighbouring groups, in which many rival labellings are refined side by side.

With a = (1, x), the matrix A_g = A_0 + Σ a aᵀ holds a group's whole posterior:
|A_g| = (τ + n_g) |ξ_g| and aᵀ A_g⁻¹ a = 1 / (τ + n_g) + q. So one matrix product gives the
statistics of every group of every rival, and another gives every distance.

Raw sums like these lose digits. Two things make that harmless: the rows are first centred and
whitened for the region, and nothing here is final. The winner is only a proposal, which the
search scores again exactly.
"""

from functools import cached_property

import numpy as np

from .._arrays import Bools, Floats, Ints
from ..model._conjugate import absorb, log_det
from ._allocation import Allocation

# The most numbers to store for the products a aᵀ; a larger region recomputes them.
_MAX_PRODUCTS = 2**22
# Rough scores closer than this are taken to be the same labelling.
SAME = 1e-6
# A rival is dropped if this many more passes, each as good as its last, would not put it ahead.
_HOPE = 3


class Region:
    """The m rows of some of an allocation's groups.

    A labelling is given as ``member``, a mask of shape (…, groups, m).
    """

    def __init__(self, whole: Allocation, groups: Ints) -> None:
        local = np.full(whole.k, -1)
        local[groups] = np.arange(len(groups))
        self.rows = np.flatnonzero(local[whole.z] >= 0)
        self.z, self.pinned = local[whole.z[self.rows]], whole.pinned[self.rows]
        self.k, self.m, self.terms = len(groups), len(self.rows), whole.terms
        self.n_known = self.z[self.pinned].max(initial=-1) + 1  # the known classes come first
        self._groups, self._k_whole = groups, whole.k

        x = whole.x[self.rows]
        _, (mean,), (root,) = absorb(whole.empty, x, self.terms.tau)
        whitener, b = np.linalg.inv(root), len(mean)
        self.a = np.vstack([np.ones(self.m), whitener.T @ (x - mean).T])  # (b + 1, m)
        mu = np.append(1, (whole.empty.mean[0] - mean) @ whitener)
        xi_root = whole.empty.root[0] @ whitener
        self._a_0 = self.terms.tau * np.outer(mu, mu)
        # The floor keeps every A_g definite, where rounding would swamp a very small ξ.
        self._a_0[1:, 1:] += xi_root.T @ xi_root + 1e-11 * np.eye(b)
        self._d_shift = log_det(root) - self.terms.log_det_xi
        #: Takes the last b entries of ``a`` to coordinates in which ξ is the identity.
        self.to_prior = np.linalg.solve(whole.empty.root[0].T, root.T)
        self.u = self.to_prior @ self.a[1:]

        self._upper = np.nonzero(~np.tri(b + 1, k=-1, dtype=bool))
        i, j = self._upper
        self._products = self.a[i] * self.a[j] if len(i) * self.m <= _MAX_PRODUCTS else None
        self._packed = np.empty((b + 1, b + 1), np.intp)
        self._packed[i, j] = self._packed[j, i] = np.arange(len(i))

    def in_whole(self, z: Ints) -> Ints:
        """Translate labels of the region to the allocation's; those from ``k`` up are new."""
        return np.append(self._groups, self._k_whole + np.arange(z.max() + 1))[z]

    def sums(self, member: Bools) -> Floats:
        """Return Σ a aᵀ for each group, of shape (…, b + 1, b + 1)."""
        masks, shape = member.reshape(-1, self.m), (*member.shape[:-1], *self._a_0.shape)
        if self._products is None:
            return np.reshape([(a := self.a[:, mask]) @ a.T for mask in masks], shape)
        return (masks.astype(float) @ self._products.T)[:, self._packed].reshape(shape)

    def size_and_d(self, sums: Floats) -> tuple[Ints, Floats]:
        """Return n_g and D_g for each group."""
        size = sums[..., 0, 0].astype(np.intp)
        d = log_det(np.linalg.cholesky(sums + self._a_0)[..., 1:, 1:]) + self._d_shift
        return size, d * (size > 0)

    def of_count(self, k: Ints | int) -> Floats:
        """Return the ICL's term in K, were the region to hold ``k`` groups."""
        return self.terms.of_count(self._k_whole - self.k + k)

    def inverse(self, sums: Floats) -> Floats:
        """Return A_g⁻¹ for each group."""
        return np.linalg.inv(sums + self._a_0)

    def quadratic(self, forms: Floats) -> Floats:
        """Return aᵀ F a for each symmetric matrix F and each row, of shape (…, m)."""
        flat, shape = forms.reshape(-1, *self._a_0.shape), (*forms.shape[:-2], self.m)
        if self._products is None:
            return np.reshape([np.einsum("jm,jm->m", f @ self.a, self.a) for f in flat], shape)
        i, j = self._upper
        return ((flat[:, i, j] * (2 - (i == j))) @ self._products).reshape(shape)

    @cached_property
    def incumbent(self) -> tuple[float, Ints]:
        """The score of the present labels, and each row's second-best group."""
        member = self.z == np.arange(self.k)[:, None]
        sums = self.sums(member)
        size, d = self.size_and_d(sums)
        fits = self._fits(member, sums, size, d)
        fits[member] = -np.inf
        return float(self._score(size, d)), fits.argmax(axis=0)

    def scores(self, rivals: Ints) -> Floats:
        """Return the region's part of the ICL for each labelling in ``rivals``, of shape (P, m)."""
        return self._score(*self.size_and_d(self.sums(self._members(rivals))))

    def refine(
        self, rivals: Ints, passes: int, rng: np.random.Generator, heat: Floats | tuple = ()
    ) -> tuple[Ints, bool]:
        """Improve each labelling in ``rivals``, of shape (P, m), by moving all rows at once.

        Before the greedy passes come random ones, at each temperature in ``heat``. Return the
        best labelling met, and whether it beats the present one.
        """
        member = self._members(rivals)
        pinned = np.flatnonzero(self.pinned)
        pins, present = member[0][:, pinned], self.incumbent[0]
        best, winner, last = -np.inf, member[0], np.full(len(rivals), -np.inf)
        for step in range(-len(heat), passes + 1):
            sums = self.sums(member)
            size, d = self.size_and_d(sums)
            score = self._score(size, d)
            if score.max() > best:
                best, winner = score.max(), member[score.argmax()]
            keep = np.ones(len(score), bool)
            if step == 3 - len(heat) < 0:
                keep = score >= np.median(score)  # annealing is dear, so only the better half go on
            elif step > 0:
                # Keep the rivals that are still rising fast enough to take the lead.
                rise = score - last
                keep = score + rise * min(passes - step, _HOPE) > max(best, present) + SAME
                keep &= np.abs(score - present) > SAME
            if not keep.any():
                break
            if not keep.all():
                member, sums, size = member[keep], sums[keep], size[keep]
                d, score = d[keep], score[keep]
            last = score
            fits = self._fits(member, sums, size, d)
            if step < 0:  # Gumbel noise turns each argmax into a draw
                uniform = rng.random(fits.shape, dtype=np.float32) + np.float32(1e-30)
                fits -= np.float32(heat[step]) * np.log(-np.log(uniform))
            member = _one_hot_best(fits)
            member[:, :, pinned] = pins
        return winner.argmax(axis=0), best > present + SAME

    def _members(self, rivals: Ints) -> Bools:
        rivals = np.where(self.pinned, self.z, rivals)
        return rivals[:, None] == np.arange(rivals.max() + 1)[:, None]

    def _score(self, size: Ints, d: Floats) -> Floats:
        return self.terms.of_group(size, d).sum(axis=-1) + self.of_count((size > 0).sum(axis=-1))

    def _fits(self, member: Bools, sums: Floats, size: Ints, d: Floats) -> Floats:
        """Return what each group gains from each row, as if the row were in none of them."""
        terms, forms = self.terms, self.inverse(sums)
        forms[..., 0, 0] -= 1 / (terms.tau + size)
        forms[size == 0] = 0
        q = self.quadratic(forms).astype(np.float32)  # logarithms are far faster in 32 bits
        np.maximum(q, 0, out=q)
        fits = terms.join(size[..., None], np.where(size > 0, d, np.inf)[..., None], q)
        own, counts = np.flatnonzero(member), size.ravel()
        own_size = np.repeat(counts, counts)
        share_left = np.maximum(terms.share_left(own_size, q.ravel()[own]), 1e-6)
        log_share_left = np.log(share_left, dtype=np.float32)
        fits.ravel()[own] = terms.stay(own_size, np.repeat(d, counts), log_share_left)
        return fits


def _one_hot_best(fits: Floats) -> Bools:
    member = fits == fits.max(axis=1, keepdims=True)
    if np.count_nonzero(member) != len(fits) * fits.shape[2]:  # ties, which are rare
        member = fits.argmax(axis=1)[:, None] == np.arange(fits.shape[1])[:, None]
    return member
