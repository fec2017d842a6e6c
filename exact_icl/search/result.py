"""What a search returns: the partition that it found, and the moves that led there."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._support.arrays import Floats, Ints, by_first_appearance, close_gaps, frozen, keeping_classes
from ..model.criterion import icl
from ..model.prior import Prior

__all__ = ["Result", "Step", "Trace"]


class _Record:
    """Equality by value and read-only arrays, neither of which a frozen dataclass gives."""

    def _values(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __post_init__(self) -> None:
        for name, value in self._values().items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, frozen(value))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._values().values())

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b
            for a, b in zip(self._values().values(), other._values().values(), strict=True)
        )


@dataclass(frozen=True, eq=False)
class Step(_Record):
    """One accepted change to the labels.

    Attributes
    ----------
    rows : ndarray of shape (r,)
        The rows that moved.
    groups : ndarray of shape (r,)
        Where each went, numbered as before the step; labels from K up are new groups. In the
        paper's algorithms the entries are all equal, and the step is
        ``partition.move(step.rows, step.groups[0])``.
    icl : float
        The ICL after the step.
    n_clusters : int
        K after the step.

    Examples
    --------
    >>> from exact_icl import greedy_icl
    >>> step = greedy_icl([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1), init=[0, 0, 0, 1]).trace[0]
    >>> step.rows, step.groups
    (array([2]), array([1]))
    """

    rows: Ints
    groups: Ints
    icl: float
    n_clusters: int


@dataclass(frozen=True, eq=False)
class Trace(_Record):
    """The path of the best run. It can be indexed and iterated as a sequence of steps.

    Attributes
    ----------
    start : ndarray of shape (n,)
        The labels at the start, from 0 to K − 1.
    start_icl : float
        Their ICL.
    steps : tuple of Step
        The accepted changes, in order.

    Examples
    --------
    >>> from exact_icl import greedy_icl
    >>> trace = greedy_icl([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1), init=[0, 0, 0, 1]).trace
    >>> [labels.tolist() for labels in trace.replay()]
    [[0, 0, 0, 1], [0, 0, 1, 1]]
    """

    start: Ints
    start_icl: float
    steps: tuple[Step, ...] = ()

    @property
    def icl(self) -> Floats:
        """The ICL at the start and after each step."""
        return np.array([self.start_icl, *(step.icl for step in self)])

    @property
    def n_clusters(self) -> Ints:
        """K at the start and after each step."""
        return np.array([self.start.max() + 1, *(step.n_clusters for step in self)])

    def replay(self) -> Iterator[Ints]:
        """Yield the labels at the start and after each step.

        Yields
        ------
        ndarray of shape (n,)
            The last is the result's partition, though its groups may be numbered differently.

        Examples
        --------
        >>> merge = Step(rows=np.array([0]), groups=np.array([1]), icl=-5.0, n_clusters=1)
        >>> list(Trace(np.array([0, 1]), -7.0, (merge,)).replay())
        [array([0, 1]), array([0, 0])]
        """
        z = self.start
        yield z.copy()
        for step in self:
            z = z.copy()
            z[step.rows] = step.groups
            z = close_gaps(z)
            yield z.copy()

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, index: int) -> Step:
        return self.steps[index]

    def __repr__(self) -> str:
        return f"Trace({len(self)} steps, icl from {self.start_icl:.4f} to {self.icl[-1]:.4f})"


@dataclass(frozen=True, eq=False)
class Result(_Record):
    """The outcome of a search. Immutable.

    Attributes
    ----------
    labels : ndarray of shape (n,)
        The group of each row, from 0 in order of first appearance. Known classes keep
        their numbers, and the other groups take the lowest numbers left over.
    n_clusters : int
        K, the number of groups.
    icl : float
        ``icl(x, labels, prior)``.
    prior : Prior
        The prior that was given or learned, in the units of ``x``.
    trace : Trace
        The path of the best run.

    Examples
    --------
    >>> from exact_icl import greedy_icl
    >>> greedy_icl([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1))
    Result(n_clusters=2, icl=-12.7045, sizes=[2, 2])
    """

    labels: Ints
    n_clusters: int
    icl: float
    prior: Prior
    trace: Trace

    def __repr__(self) -> str:
        sizes = np.unique(self.labels, return_counts=True)[1].tolist()
        return f"Result(n_clusters={self.n_clusters}, icl={self.icl:.4f}, sizes={sizes})"


def _result(x: Floats, z: Ints, prior: Prior, known: Ints, trace: Trace | None = None) -> Result:
    """Number the groups of ``z`` for the user, and score them again."""
    z = by_first_appearance(z)
    labels = keeping_classes(z, known)
    value = icl(x, labels, prior)
    return Result(
        labels, int(z.max()) + 1, value, prior, Trace(z, value) if trace is None else trace
    )
