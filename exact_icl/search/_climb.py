"""Climbing to a local optimum: many single moves at a time, then merges."""

import numpy as np

from .._arrays import Ints
from ..model._conjugate import TOLERANCE
from ._allocation import Allocation
from .result import Step, Trace

# Above this many rows it pays to work on the doubtful ones alone: those whose best move would
# lose less than the margin. All rows are priced again before the climb ends.
_PRUNE_ABOVE = 1500
_MARGIN = 2.0


class Climb:
    """An allocation that only ever improves, and the record of how."""

    def __init__(self, start: Allocation) -> None:
        self.now = start
        self._start = start.z, start.icl
        self._steps: list[Step] = []

    @property
    def trace(self) -> Trace:
        return Trace(*self._start, tuple(self._steps))

    def attempt(self, rows: Ints, groups: Ints) -> bool:
        """Send ``rows`` to ``groups`` if that raises the exact ICL, and say whether it did."""
        changed = self.now.z[rows] != groups
        if not changed.any():
            return False
        rows, groups = rows[changed], groups[changed]
        after = self.now.moved(rows, groups)
        if after.icl <= self.now.icl + TOLERANCE:
            return False
        self.now = after
        self._steps.append(Step(rows, groups, after.icl, after.k))
        return True

    def polish(self) -> None:
        """Climb until no single move and no merge helps."""
        while self._move_rows() or self._merge() or self._move_together():
            pass

    def _move_rows(self) -> bool:
        target, gain = self.now.best_moves
        rows = np.flatnonzero(gain > TOLERANCE)
        if len(rows) and self._move_doubtful(gain > -_MARGIN):
            return True
        # Each gain assumes that no other row moves, so halve the batch until the sum holds up.
        rows = rows[np.argsort(-gain[rows])]
        while len(rows) and not self.attempt(rows, target[rows]):
            rows = rows[: len(rows) // 2]
        return len(rows) > 0

    def _move_doubtful(self, doubtful: np.ndarray) -> bool:
        if len(doubtful) <= _PRUNE_ABOVE or self.now.settled or doubtful.mean() > 0.5:
            return False
        # Settling a row of every group keeps the groups' numbers the same in both climbs.
        doubtful[self.now.one_row_each] = False
        if not doubtful.any():
            return False
        inner = Climb(self.now.only(doubtful))
        while inner._move_rows():
            pass
        return self.attempt(np.flatnonzero(doubtful), inner.now.z)

    def _move_together(self) -> bool:
        """Try two or three rows that each nearly want the same move, and may draw one another."""
        if len(self.now.z) > _PRUNE_ABOVE:
            return False  # in large groups a row has too little pull
        target, gain = self.now.best_moves
        rows = np.argsort(-gain)[: min(8, np.count_nonzero(gain > -_MARGIN / 2))]
        routes = self.now.z[rows] * (self.now.k + 1) + target[rows]
        alike = [rows[routes == route] for route in np.unique(routes)]
        batches = (same[:count] for same in alike for count in (2, 3) if len(same) >= count)
        return any(self.attempt(batch, target[batch]) for batch in batches)

    def _merge(self) -> bool:
        gains = self.now.merge_gains
        if gains.max() <= TOLERANCE:
            return False
        source, target = divmod(int(gains.argmax()), self.now.k)
        rows = np.flatnonzero(self.now.z == source)
        return self.attempt(rows, np.full(len(rows), target))
