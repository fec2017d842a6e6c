"""A few neighbouring groups, in which many candidate labellings are refined together.

The arithmetic here is fast and rough. Its winner is only a proposal, which is scored again exactly.
"""

from functools import cached_property
from typing import Any

import numpy as np

from .._support.arrays import Bools, Floats, Ints, keeping_classes
from ..families._partition import group_terms
from .state import State

#: Rough scores closer than this are taken to be the same labelling.
SAME = 1e-6


class Region:
    """The m rows of some groups, which become groups 0 to k − 1 here. The first is the *focus*.

    Candidates are given as labels of shape (P, m), or as masks of shape (P, groups, m).
    """

    def __init__(self, state: State, groups: Ints) -> None:
        groups = _near_the_focus(state, np.array(list(dict.fromkeys(groups.tolist()))))
        self.problem, self.settings, self.k = state.problem, state.problem.settings, len(groups)
        self._groups, self._k_outside = groups, state.k - len(groups)
        local = np.full(state.k, -1)
        local[groups] = np.arange(self.k)
        self.rows = np.flatnonzero(local[state.z] >= 0)
        self.z, self.pinned = local[state.z[self.rows]], state.problem.pinned[self.rows]
        self._any_pinned = self.pinned.any()
        self.m, self.x = len(self.rows), state.problem.x[self.rows]
        self.arithmetic = state.problem.family.arithmetic(self.x, careful=False)

    @cached_property
    def affordable(self) -> int:
        """How many candidates a pass can afford."""
        each = self.m * (self.k + 1) * self.arithmetic.cost
        return int(np.clip(self.settings.work / each, *self.settings.candidates))

    def in_whole(self, z: Ints) -> Ints:
        """Translate labels of the region to the whole partition's; those from k up are new."""
        return np.append(self._groups, self._k_outside + self.k + np.arange(z.max() + 1))[z]

    @cached_property
    def positions(self) -> Floats:
        return self.problem.family.positions(self.x)

    @cached_property
    def _incumbent(self) -> tuple[Floats, Bools]:
        member = self.members(self.z[None])[0]
        return self.arithmetic.sums(member), member

    @cached_property
    def present(self) -> float:
        """The score of the present labels."""
        return float(self._score(self._incumbent[0], np.arange(self.k)))

    @cached_property
    def second_best(self) -> Ints:
        """Each row's best group other than its own."""
        return np.where(self._incumbent[1], -np.inf, self._fits(*self._incumbent)).argmax(axis=0)

    def terms(self, sums: Floats) -> Floats:
        """Return each group's term of the ICL."""
        return group_terms(self.arithmetic, sums, self.problem.alpha)

    def of_count(self, k: Ints) -> Floats:
        """Return the ICL's term in K, were the region to hold ``k`` groups."""
        return self.problem.of_count[self._k_outside + k]

    def members(self, candidates: Ints) -> Bools:
        candidates = np.where(self.pinned, self.z, candidates) if self._any_pinned else candidates
        return candidates[:, None] == np.arange(candidates.max() + 1)[:, None]

    def named(self, z: Ints) -> Ints:
        """Renumber labels from 0, so that each known class has the one that it has now."""
        return keeping_classes(z, np.where(self.pinned, self.z, -1)) if self._any_pinned else z

    def reassign(self, member: Bools, noise: Any = None) -> Bools:
        """Move every row of every candidate at once, to the group that gains most from it."""
        fits = self._fits(self.arithmetic.sums(member), member)
        if noise is not None:
            fits += noise
        return self._choose(fits, member)

    def anneal(self, candidates: Ints, rng: np.random.Generator) -> Bools:
        """Reassign the candidates, and the present labels, at random, at falling temperatures.

        The first candidate is also returned as it was, in case it needed no annealing.
        """
        member = start = self.members(np.vstack([candidates, self.z]))
        passes = self.settings.anneal_passes if self.settings.uses("anneal") else 0
        hottest = np.exp(rng.uniform(*np.log(self.settings.hottest)))
        # Gumbel noise turns each argmax into a draw. It is slow to make, so each pass reuses it,
        # shifted to fall on other rows.
        uniform = rng.random(member.shape, dtype=np.float32) + np.finfo(np.float32).tiny
        gumbel = -np.log(-np.log(uniform))
        for temperature in hottest * np.linspace(1, self.settings.coolest, passes):
            noise = np.float32(temperature) * np.roll(gumbel, rng.integers(gumbel.size))
            member = self.reassign(member, noise=noise)
        return np.concatenate([start[:1], member])

    def race(self, member: Bools) -> Ints | None:
        """Improve the candidates greedily, and return the best if it beats the present labels."""
        best, winner, last = self.present + SAME, None, np.full(len(member), -np.inf)
        for left in reversed(range(self.settings.passes)):
            # Candidates have many groups in common, and each of those is worked out only once.
            groups, which = _distinct(member)
            sums = self.arithmetic.sums(groups)
            score = self._score(sums, which)
            if score.max() > best:
                best, winner = score.max() + SAME, member[score.argmax()].argmax(axis=0)
            # Keep the candidates that are still rising fast enough to take the lead.
            keep = score + (score - last) * min(left + 1, self.settings.lookahead) > best
            keep &= np.abs(score - self.present) > SAME
            if not (left and keep.any()):
                break
            needed = np.bincount(which[keep].ravel(), minlength=len(groups)) > 0
            fits, place = self._fits(sums[needed], groups[needed]), np.cumsum(needed) - 1
            member, last = self._choose(fits[place[which[keep]]], member[keep]), score[keep]
        return winner

    def _score(self, sums: Floats, which: Ints) -> Floats:
        """Return the score of each candidate, whose groups are ``which`` of the ``sums``."""
        filled = sums[:, 0] > 0
        return self.terms(sums)[which].sum(axis=-1) + self.of_count(filled[which].sum(axis=-1))

    def _fits(self, sums: Floats, member: Bools) -> Floats:
        """Return what each group gains from each row. Empty groups stay empty."""
        fits, size = self.arithmetic.predictive(sums, member), sums[..., :1]
        # A row counts in the weight of its own group, which is near enough for a proposal.
        fits += np.where(size > 0, np.log(self.problem.alpha + size), -np.inf).astype(fits.dtype)
        return fits

    def _choose(self, fits: Floats, member: Bools) -> Bools:
        """Put each row of each candidate in the group that gains most from it."""
        moved = fits == fits.max(axis=1, keepdims=True)
        if np.count_nonzero(moved) != len(fits) * self.m:  # ties, which are rare
            moved = fits.argmax(axis=1)[:, None] == np.arange(fits.shape[1])[:, None]
        return np.where(self.pinned, member, moved) if self._any_pinned else moved


def _distinct(member: Bools) -> tuple[Bools, Ints]:
    """Return the distinct groups of all the candidates, and the index of each group among them."""
    groups = member.reshape(-1, member.shape[-1])
    index: dict[bytes, int] = {}
    keys = (bits.tobytes() for bits in np.packbits(groups, axis=1))
    which = np.array([index.setdefault(key, len(index)) for key in keys])
    one_each = np.empty(len(index), np.intp)
    one_each[which] = np.arange(len(which))
    return groups[one_each], which.reshape(member.shape[:-1])


def _near_the_focus(state: State, groups: Ints) -> Ints:
    """Leave out the groups that are very far from the first, for its size."""
    another_row = np.argmax(state.z == groups[0])
    u = state.problem.family.positions(state.problem.x[[another_row, *state.one_row_each[groups]]])
    gaps = np.abs(u[1:] - u[0]).max(axis=1)
    return groups[gaps <= state.problem.settings.farthest * max(1, gaps[0])]
