"""A family bound to rows: the operations that searches and samplers are written in.

The defaults need only a family's statistics and evidence. The bundled families override them,
for speed or for accuracy.
"""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._support.arrays import Bools, Floats, Ints

#: Temporary arrays are kept to about this many numbers, which stay in the processor's cache.
CHUNK = 2**17


def chunks(count: int, numbers_each: int) -> Iterator[slice]:
    """Cover ``range(count)`` with slices that hold about ``CHUNK`` numbers."""
    step = max(1, CHUNK // max(1, numbers_each))
    return (slice(start, start + step) for start in range(0, count, step))


class Arithmetic:
    """Sums, evidences and predictive densities for the m rows ``x``.

    A group is a vector of *sums*, whose first entry is its size. The rest are private to one
    arithmetic and those taken from it. Groups stack along any leading axes, and ``member``
    marks their rows, with shape (…, m).
    """

    def __init__(self, family: Any, x: Floats, careful: bool = True) -> None:
        self.family, self.x, self.careful = family, x, careful

    @cached_property
    def statistics(self) -> Floats:
        """Each row as a group of its own, of shape (m, 1 + s)."""
        return np.column_stack([np.ones(len(self.x)), self.family.statistics(self.x)])

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds that a pass spends on one row and one group."""
        return 20.0 * self.statistics.shape[1]

    def take(self, rows: Any) -> Self:
        """Return the same arithmetic for some of the rows."""
        part = copy.copy(self)
        part.x = self.x[rows]
        vars(part).pop("statistics", None)
        return part

    def total(self) -> Floats:
        """Return the sums of all the rows, as one group."""
        parts = [self.take(rows) for rows in chunks(len(self.x), self.x.shape[1])] or [self]
        return np.sum([part.statistics.sum(axis=0) for part in parts], axis=0)

    def totals(self, z: Ints) -> Floats:
        """Return the sums of each group, for labels from 0 to K − 1."""
        return np.array([self.take(np.flatnonzero(z == g)).total() for g in range(z.max() + 1)])

    def sums(self, member: Any) -> Floats:
        """Return the sums of each group."""
        flat = member.reshape(-1, len(self.x)).astype(float, copy=False)
        return (flat @ self.statistics).reshape(*member.shape[:-1], -1)

    def add(self, first: Floats, second: Floats) -> Floats:
        """Return the sums of the union of groups that share no row."""
        return first + second

    def evidence(self, sums: Floats) -> Floats:
        """Return each group's log evidence."""
        return self.family.log_evidence(sums[..., 1:])

    def predictive(self, sums: Floats, member: Bools | None = None) -> Floats:
        """Return each group's log predictive density of each row, of shape (…, m).

        A group's own rows are predicted from the others. Where that subtraction loses its
        digits, a careful arithmetic gives NaN, and the caller must go back to the rows.
        """
        flat = sums.reshape(-1, sums.shape[-1])
        own = None if member is None else member.reshape(len(flat), -1)
        return self._predictive(flat, own).reshape(*sums.shape[:-1], -1)

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        result = np.empty((len(sums), len(self.x)))
        for some in chunks(len(sums), self.statistics.size):
            sign = 1.0 if member is None else np.where(member[some], -1.0, 1.0)
            changed = sums[some, None] + np.expand_dims(sign, -1) * self.statistics
            result[some] = sign * (self.evidence(changed) - self.evidence(sums[some, None]))
        return result
