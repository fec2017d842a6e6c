"""An exactly scored partition, with the gain from each of its single moves and merges."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from .._support.progress import Report
from ..families import Family
from ..families._arithmetic import Arithmetic, chunks
from ..families._partition import group_terms
from ..model._allocation import count_term
from ..model._conjugate import TOLERANCE
from ..search.result import Step, Trace
from .settings import Settings

#: The score of a K that was ruled out. It is finite, so that differences are never NaN.
IMPOSSIBLE = -1e30


@dataclass(frozen=True, eq=False)
class Problem:
    """What to maximise, and over which partitions."""

    x: Floats
    family: Family
    alpha: float
    pinned: Bools  # rows of known class, whose groups come first
    k_range: tuple[int, int]  # the least and the most groups
    settings: Settings = Settings()  # noqa: RUF009
    report: Report = lambda text: None

    def of_rows(self, rows: Any) -> "Problem":
        return replace(self, x=self.x[rows], pinned=self.pinned[rows])

    @cached_property
    def of_count(self) -> Floats:
        """The ICL's term in K, for K from 0 to n + 1."""
        k = np.arange(len(self.x) + 2)
        allowed = (self.k_range[0] <= k) & (k <= self.k_range[1])
        return np.where(allowed, count_term(self.alpha, k, len(self.x)), IMPOSSIBLE)


@dataclass(frozen=True, eq=False)
class State:
    """Labels from 0 to K − 1, the sums of each group, and the moves that led here."""

    problem: Problem
    rows: Arithmetic
    z: Ints
    sums: Floats  # (K + 1, s): the last group is empty
    terms: Floats  # (K + 1,): each group's term of the ICL
    unions: Floats  # (K + 1, K + 1): the term of each pair as one group, or NaN until it is needed
    history: tuple[Any, ...] = ()  # the first state's labels and ICL, then each step
    settled: Floats | None = None  # the sums of rows that count but are not in ``rows``

    @classmethod
    def of(cls, problem: Problem, z: Ints) -> "State":
        rows = problem.family.arithmetic(problem.x)
        sums = np.vstack([rows.totals(z), rows.take(slice(0)).total()])
        terms = group_terms(rows, sums, problem.alpha)
        return cls(problem, rows, z, sums, terms, np.full((len(sums), len(sums)), np.nan))

    @property
    def k(self) -> int:
        return len(self.sums) - 1

    @cached_property
    def icl(self) -> float:
        return float(self.terms.sum() + self.problem.of_count[self.k])

    @property
    def trace(self) -> Trace:
        (z, icl), *steps = self.history or [(self.z, self.icl)]
        return Trace(z, icl, tuple(Step(*step) for step in steps))

    @cached_property
    def one_row_each(self) -> Ints:
        """A row from each group."""
        rows = np.empty(self.k, np.intp)
        rows[self.z] = np.arange(len(self.z))
        return rows

    def tried(self, rows: Ints, groups: Ints) -> "State":
        """Send ``rows`` to ``groups`` if that raises the exact ICL. Labels from K up are new.

        Every change in the search passes through here.
        """
        changed = self.z[rows] != groups
        if not changed.any():
            return self
        rows, groups, z = rows[changed], groups[changed], self.z.copy()
        z[rows] = groups
        # Each label starts from what it was. New labels, and one spare, start from the empty group.
        labels_in_use = max(self.k, groups.max() + 1)
        was = np.minimum(np.arange(labels_in_use + 1), self.k)
        touched = np.flatnonzero(np.bincount(np.concatenate([self.z[rows], groups])))
        sums, terms = self.sums[was], self.terms[was]
        sums[touched] = [self._sums_of(g, z == g) for g in touched.tolist()]
        terms[touched] = group_terms(self.rows, sums[touched], self.problem.alpha)
        kept = np.append(sums[:-1, 0] > 0, True)
        k = np.count_nonzero(kept) - 1
        icl = float(terms[kept].sum() + self.problem.of_count[k])
        if icl <= self.icl + TOLERANCE:
            return self
        was[touched] = self.k  # whose unions are all NaN
        return replace(
            self,
            z=z if kept.all() else (np.cumsum(kept) - 1)[z],
            sums=sums[kept],
            terms=terms[kept],
            unions=self.unions[np.ix_(was[kept], was[kept])],
            history=(*(self.history or [(self.z, self.icl)]), (rows, groups, icl, k)),
        )

    def only(self, active: Bools) -> "State":
        """Return the same partition, with all but the ``active`` rows summed up and set aside."""
        settled = np.array([self._sums_of(g, (self.z == g) & ~active) for g in range(self.k)])
        return replace(self, rows=self.rows.take(active), z=self.z[active], settled=settled)

    def deltas(self, rows: slice) -> Floats:
        """Return the gain from moving each of ``rows`` to each group, of shape (K + 1, m).

        Staying put gets −∞.
        """
        z, size, k, problem = self.z[rows], self.sums[:, 0], self.k, self.problem
        own, member = (z, np.arange(len(z))), z == np.arange(k + 1)[:, None]
        gains = self.rows.take(rows).predictive(self.sums, member)
        loss, alone = gains[own] + np.log(problem.alpha + (size[z] - 1)), size[z] == 1
        fewer, same, more = problem.of_count[k - 1 : k + 2]
        loss[alone] = self.terms[z[alone]] + (same - fewer)
        for j in np.flatnonzero(np.isnan(loss)).tolist():
            others = (self.z == z[j]) & (np.arange(len(self.z)) != rows.start + j)
            rest = self._sums_of(z[j], others)
            loss[j] = self.terms[z[j]] - group_terms(self.rows, rest, problem.alpha)
        gains += np.log(problem.alpha + size)[:, None]
        gains[k] += more - same
        gains -= loss
        gains[own] = gains[k, alone] = -np.inf
        return gains

    @cached_property
    def best_moves(self) -> tuple[Ints, Floats]:
        """For each row, the best group other than its own, and the gain from going there."""
        target, gain = np.empty(len(self.z), np.intp), np.empty(len(self.z))
        for rows in chunks(len(self.z), max(self.k, self.problem.x.shape[1])):
            gains = self.deltas(rows)
            target[rows], gain[rows] = gains.argmax(axis=0), gains.max(axis=0)
        if self.settled is None:  # no active row is pinned
            gain[self.problem.pinned] = -np.inf
        return target, gain

    @cached_property
    def merge_gains(self) -> Floats:
        """The gain from sending group g into group h, of shape (K, K)."""
        k, problem, unions = self.k, self.problem, self.unions[:-1, :-1]
        stale = np.argwhere(np.isnan(unions) & np.tri(k, k=-1, dtype=bool))
        for some in chunks(len(stale), self.sums.shape[1]):
            g, h = stale[some].T
            both = self.rows.add(self.sums[g], self.sums[h])
            unions[g, h] = unions[h, g] = group_terms(self.rows, both, problem.alpha)
        gains = unions - self.terms[:k] - self.terms[:k, None]
        np.fill_diagonal(gains, -np.inf)
        gains[self.z[problem.pinned]] = -np.inf
        return gains + (problem.of_count[k - 1] - problem.of_count[k])

    def _sums_of(self, g: int, mask: Bools) -> Floats:
        sums = self.rows.take(np.flatnonzero(mask)).total()
        if self.settled is None or g >= len(self.settled):
            return sums
        return self.rows.add(self.settled[g], sums)
