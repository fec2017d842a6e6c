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

    @property
    def n_candidates(self) -> int:
        """How many candidates a visit can afford."""
        affordable = self.settings.work / (self.m * (self.k + 1) * self.arithmetic.cost)
        wanted = max(affordable, self.settings.candidates_per_column * self.x.shape[1])
        return int(np.clip(wanted, *self.settings.candidates))

    def in_whole(self, z: Ints) -> Ints:
        """Translate labels of the region to the whole partition's; those from k up are new."""
        return np.append(self._groups, self._k_outside + self.k + np.arange(z.max() + 1))[z]

    @cached_property
    def positions(self) -> Floats:
        return self.problem.family.positions(self.x)

    @cached_property
    def _incumbent(self) -> tuple[Floats, Bools]:
        member = self.members(self.z[None])
        return self.arithmetic.sums(member), member

    @cached_property
    def present(self) -> float:
        """The score of the present labels."""
        return float(self._score(self._incumbent[0])[0])

    @cached_property
    def second_best(self) -> Ints:
        """Each row's best group other than its own."""
        return np.where(self._incumbent[1], -np.inf, self._fits(*self._incumbent))[0].argmax(axis=0)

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

    def reassign(self, member: Bools, sums: Floats | None = None, noise: Any = None) -> Bools:
        """Move every row of every candidate at once, to the group that gains most from it."""
        sums = self.arithmetic.sums(member) if sums is None else sums
        fits = self._fits(sums, member)
        if noise is not None:
            fits += noise
        moved = fits == fits.max(axis=1, keepdims=True)
        if np.count_nonzero(moved) != len(fits) * self.m:  # ties, which are rare
            moved = fits.argmax(axis=1)[:, None] == np.arange(fits.shape[1])[:, None]
        return np.where(self.pinned, member, moved) if self._any_pinned else moved

    def anneal(self, candidates: Ints, rng: np.random.Generator) -> Bools:
        """Reassign the candidates, and the present labels, at random, at falling temperatures.

        The first candidate is also returned as it was, in case it needed no annealing.
        """
        settings, axes = self.settings, min(self.x.shape[1], self.settings.most_axes)
        member = start = self.members(np.vstack([candidates, self.z]))
        passes = 0
        if settings.uses("anneal"):
            passes = settings.anneal_passes + int(settings.anneal_passes_per_axis * axes)
        hottest = np.exp(rng.uniform(*np.log(settings.hottest)))
        for temperature in hottest * np.linspace(1, settings.coolest, passes):
            uniform = rng.random(member.shape, dtype=np.float32) + np.finfo(np.float32).tiny
            # Gumbel noise turns each argmax into a draw.
            noise = np.float32(-temperature) * np.log(-np.log(uniform))
            member = self.reassign(member, noise=noise)
        return np.concatenate([start[:1], member])

    def race(self, member: Bools) -> Ints | None:
        """Improve the candidates greedily, and return the best if it beats the present labels."""
        best, winner, last = self.present + SAME, None, np.full(len(member), -np.inf)
        for left in reversed(range(self.settings.passes)):
            sums = self.arithmetic.sums(member)
            score = self._score(sums)
            if score.max() > best:
                best, winner = score.max() + SAME, member[score.argmax()].argmax(axis=0)
            # Keep the candidates that are still rising fast enough to take the lead.
            keep = score + (score - last) * min(left + 1, self.settings.lookahead) > best
            keep &= np.abs(score - self.present) > SAME
            if not (left and keep.any()):
                break
            member, last = self.reassign(member[keep], sums[keep]), score[keep]
        return winner

    def _score(self, sums: Floats) -> Floats:
        return self.terms(sums).sum(axis=-1) + self.of_count((sums[..., 0] > 0).sum(axis=-1))

    def _fits(self, sums: Floats, member: Bools) -> Floats:
        """Return what each group gains from each row. Empty groups stay empty."""
        fits, size = self.arithmetic.predictive(sums, member), sums[..., :1]
        weight = (self.problem.alpha + size).astype(fits.dtype)
        # A row does not count towards the weight of its own group.
        fits += np.where(size > 0, np.log(weight), -np.inf)
        fits += member * np.log1p(-np.minimum(size, 1, dtype=fits.dtype) / weight)
        return fits


def _near_the_focus(state: State, groups: Ints) -> Ints:
    """Leave out the groups that are very far from the first, for its size."""
    another_row = np.argmax(state.z == groups[0])
    u = state.problem.family.positions(state.problem.x[[another_row, *state.one_row_each[groups]]])
    gaps = np.abs(u[1:] - u[0]).max(axis=1)
    return groups[gaps <= state.problem.settings.farthest * max(1, gaps[0])]
