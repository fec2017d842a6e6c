"""An exactly scored partition, with all its single moves and merges priced at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Bools, Floats, Ints
from ..model._conjugate import FRAGILE, Groups, Terms, absorb, empty_group, log_det, stacked
from ..model.prior import Prior

# Rows are scored in chunks of about this many numbers, which stay in the processor's cache.
_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Allocation:
    """Labels for the rows of ``x``, and the posterior of each group.

    The known classes, if any, are the first groups. ``settled`` sums up, group by group, rows
    that count in the ICL but are not in ``x``: the search sets aside those in no doubt.
    """

    x: Floats  # (n, b), measured from the median
    z: Ints
    pinned: Bools  # rows of known class
    terms: Terms
    empty: Groups
    parts: tuple[Groups, ...]  # one for each group
    settled: tuple[Groups, ...] = ()

    @classmethod
    def of(cls, x: Floats, z: Ints, pinned: Bools, prior: Prior) -> "Allocation":
        """Score the labels ``z``, which run from 0 to K − 1."""
        origin = np.median(x[:: 1 + len(x) // 1000], axis=0)
        x, empty = x - origin, empty_group(prior, origin)
        parts = tuple(absorb(empty, x[z == g], prior.tau) for g in range(z.max() + 1))
        return cls(x, z, pinned, Terms(prior, len(x)), empty, parts)

    @property
    def k(self) -> int:
        return len(self.parts)

    @cached_property
    def groups(self) -> Groups:
        """The K groups and, last, the empty one."""
        return stacked([*self.parts, self.empty])

    @cached_property
    def d(self) -> Floats:
        return log_det(self.groups.root) - self.terms.log_det_xi

    @cached_property
    def shares(self) -> Floats:
        return self.terms.of_group(self.groups.size, self.d)

    @cached_property
    def icl(self) -> float:
        return float(self.shares.sum() + self.terms.of_count(self.k))

    @property
    def largest_first(self) -> Ints:
        """The groups, in order of size."""
        return np.argsort(-self.groups.size[:-1])

    @cached_property
    def one_row_each(self) -> Ints:
        """A row from each group."""
        rows = np.empty(self.k, np.intp)
        rows[self.z] = np.arange(len(self.z))
        return rows

    def moved(self, rows: Ints, groups: Ints) -> "Allocation":
        """Return the allocation with ``rows`` sent to ``groups``; labels from K up are new."""
        z = self.z.copy()
        z[rows] = groups
        parts = [*self.parts, *[self.empty] * (groups.max() + 1 - self.k)]
        for g in np.flatnonzero(np.bincount(np.concatenate([self.z[rows], groups]))).tolist():
            parts[g] = self._group_of(g, z == g)
        kept = np.array([part.size[0] > 0 for part in parts])
        if not kept.all():
            z = (np.cumsum(kept) - 1)[z]
        return replace(self, z=z, parts=tuple(part for part in parts if part.size[0]))

    def only(self, active: Bools) -> "Allocation":
        """Return the same allocation with all but the ``active`` rows settled."""
        settled = tuple(self._group_of(g, (self.z == g) & ~active) for g in range(self.k))
        x, z, pinned = self.x[active], self.z[active], self.pinned[active]
        return replace(self, x=x, z=z, pinned=pinned, settled=settled)

    def deltas(self, rows: slice) -> Floats:
        """Return the gain from moving each of ``rows`` to each group, of shape (K + 1, m).

        Staying put, and moves that are not allowed, get −∞.
        """
        (size, mean, _), z, terms, k = self.groups, self.z[rows], self.terms, self.k
        own = z, np.arange(len(z))
        whitened = self._whitener @ (self.x[rows].T.copy() - mean[:, :, None])
        q = np.einsum("gjm,gjm->gm", whitened, whitened)
        share_left = terms.share_left(size[z], q[own])
        loss = terms.stay(size[z], self.d[z], np.log(np.maximum(share_left, FRAGILE)))
        for j in np.flatnonzero(share_left <= FRAGILE):
            loss[j] = self._loss(rows.start + j)
        gains = terms.join(size[:, None], self.d[:, None], q)
        gains[k] += terms.of_count(k + 1) - terms.of_count(k)
        if k > 1 and size[:k].min() == 1:
            loss[size[z] == 1] += terms.of_count(k) - terms.of_count(k - 1)
        gains -= loss
        gains[own] = gains[k, size[z] == 1] = -np.inf
        return gains

    @cached_property
    def best_moves(self) -> tuple[Ints, Floats]:
        """For each row, the best group other than its own, and the gain from going there."""
        n, b = self.x.shape
        target, gain = np.empty(n, np.intp), np.empty(n)
        step = max(256, _CHUNK // (b * (self.k + 1)))
        for start in range(0, n, step):
            rows = slice(start, start + step)
            gains = self.deltas(rows)
            target[rows], gain[rows] = gains.argmax(axis=0), gains.max(axis=0)
        gain[self.pinned] = -np.inf
        return target, gain

    def within_sight(self, g: int, groups: Ints) -> Ints:
        """Return those of ``groups`` within a few thousand widths of g, and g of them."""
        size, mean, _ = self.groups
        gaps = (mean[groups] - mean[g])[:, :, None]
        there, back = (
            ((self._whitener[h] @ gaps) ** 2).sum(axis=(1, 2)) * (self.terms.nu + size[h])
            for h in (g, groups)
        )
        return groups[np.maximum(there, back) < 1e7]

    @cached_property
    def merge_gains(self) -> Floats:
        """The gain from sending group g into group h, of shape (K, K)."""
        k, terms = self.k, self.terms
        gains = np.full((k, k), -np.inf)
        for g in range(1, k):
            earlier = Groups._make(field[:g] for field in self.groups)
            joined = absorb(earlier, self.x.compress(self.z == g, axis=0), terms.tau)
            share = terms.of_group(joined.size, log_det(joined.root) - terms.log_det_xi)
            share += terms.of_count(k - 1) - terms.of_count(k)
            gains[g, :g] = gains[:g, g] = share - self.shares[:g] - self.shares[g]
        gains[self.z[self.pinned]] = -np.inf
        return gains

    @cached_property
    def _whitener(self) -> Floats:
        return np.linalg.inv(self.groups.root).transpose(0, 2, 1).copy()

    def _group_of(self, g: int, mask: Bools) -> Groups:
        base = self.settled[g] if g < len(self.settled) else self.empty
        return absorb(base, self.x.compress(mask, axis=0), self.terms.tau)

    def _loss(self, i: int) -> float:
        """Return what row ``i``'s group loses with it, from the rows that remain."""
        g = self.z[i]
        if self.groups.size[g] == 1:
            return self.shares[g]
        rest = self.z == g
        rest[i] = False
        size, _, root = self._group_of(g, rest)
        return self.shares[g] - self.terms.of_group(size, log_det(root) - self.terms.log_det_xi)[0]
