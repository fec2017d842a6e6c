"""Blocks of columns that are independent within a group."""

from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Bools, Floats, Ints, frozen
from ._arithmetic import Arithmetic
from ._family import Family, as_family, with_gaps


class Product(Family):
    r"""Several families side by side, each on its own columns. Their log evidences add:

    .. math:: \log f(x_g) = \sum_{\text{blocks } B} \log f_B(x_{g, B}).

    Parameters
    ----------
    blocks : iterable of (Family, sequence of int)
        Each family, with the positions of its columns. Together they must name each of the
        columns from 0 to b − 1 once.

    Examples
    --------
    >>> from exact_icl.families import Categorical, Counts
    >>> family = Product([(Categorical([2]), [0]), (Counts(1, 1), [1])])
    >>> np.exp(family.log_predictive(np.zeros(5), [[1, 0], [1, np.nan]]))
    array([0.25, 0.5 ])
    """

    def __init__(self, blocks: Iterable[tuple[Family, ArrayLike]]) -> None:
        self.blocks = tuple((as_family(f), frozen(np.ravel(columns))) for f, columns in blocks)
        named = [j for _, columns in self.blocks for j in columns.tolist()]
        sound = all(len(columns) and columns.dtype.kind in "iu" for _, columns in self.blocks)
        if not (named and sound and sorted(named) == list(range(len(named)))):
            raise ValueError(f"blocks must name each column from 0 up once, not {named}.")
        self._b = len(named)
        # The statistics of no rows are enough to show how many there are.
        widths = [family.statistics(x).shape[1] for family, x in self._of(np.empty((0, self._b)))]
        self._ends = np.cumsum(widths)[:-1]

    def __repr__(self) -> str:
        return f"Product({[(family, columns.tolist()) for family, columns in self.blocks]})"

    def check(self, x: ArrayLike) -> Floats:
        data = with_gaps(x, self._b)
        for family, columns in self.blocks:
            try:
                family.check(data[:, columns])
            except ValueError as error:
                raise ValueError(f"In the block of columns {columns.tolist()}, {error}") from error
        return data

    def statistics(self, x: Floats) -> Floats:
        return np.hstack([family.statistics(part) for family, part in self._of(x)])

    def log_evidence(self, sums: Floats) -> Floats:
        parts = zip(self.blocks, np.split(sums, self._ends, axis=-1), strict=True)
        return np.sum([family.log_evidence(part) for (family, _), part in parts], axis=0)

    def learn(self, x: Floats, z: Ints) -> "Product":
        return Product((f.learn(x[:, columns], z), columns) for f, columns in self.blocks)

    def positions(self, x: Floats) -> Floats:
        return np.hstack([family.positions(part) for family, part in self._of(x)])

    def count_blocks(self) -> int:
        return len(self.blocks)

    def arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        parts = [family.arithmetic(part, careful) for family, part in self._of(x)]
        widths = [len(part.take(slice(0)).total()) for part in parts]
        return _SideBySide(parts, np.cumsum([0, *widths]).tolist())

    def log_predictive_observed(self, sums: Floats, x: Floats) -> Floats:
        return self.log_predictive(sums, x)  # its arithmetic lays the sums out in another way

    def _of(self, x: Floats) -> Iterator[tuple[Family, Floats]]:
        return ((family, x[:, columns]) for family, columns in self.blocks)


class _SideBySide(Arithmetic):
    """Each block keeps its own arithmetic, and their sums are laid end to end."""

    def __init__(self, parts: list[Arithmetic], edges: list[int]) -> None:
        super().__init__(None, parts[0].x, parts[0].careful)
        self._parts, self._edges = parts, edges

    @property
    def cost(self) -> float:
        return sum(part.cost for part in self._parts)

    def take(self, rows: Any) -> Self:
        return type(self)([part.take(rows) for part in self._parts], self._edges)

    def total(self) -> Floats:
        return np.concatenate([part.total() for part in self._parts])

    def sums(self, member: Any) -> Floats:
        return np.concatenate([part.sums(member) for part in self._parts], axis=-1)

    def add(self, first: Floats, second: Floats) -> Floats:
        return np.concatenate([p.add(first[s], second[s]) for p, s in self._spans()], axis=-1)

    def evidence(self, sums: Floats) -> Floats:
        return np.sum([part.evidence(sums[span]) for part, span in self._spans()], axis=0)

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        return np.sum([p.predictive(sums[span], member) for p, span in self._spans()], axis=0)

    def _spans(self) -> Iterator[tuple[Arithmetic, Any]]:
        for part, start, end in zip(self._parts, self._edges, self._edges[1:], strict=False):
            yield part, np.s_[..., start:end]
