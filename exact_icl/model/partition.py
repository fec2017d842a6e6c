"""A partition that can be changed, and the change in ICL that each move makes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints, close_gaps, frozen
from .._support.checks import as_labels
from ._conjugate import (
    FRAGILE,
    TOLERANCE,
    Groups,
    Terms,
    absorb,
    empty_group,
    log_det,
    release,
    stacked,
)
from .criterion import _log_allocation_prior, _log_evidence
from .prior import Prior, _data_for

__all__ = ["TOLERANCE", "FullPartition", "Partition"]


class _Evaluator(ABC):
    """The labels and the rules for moving rows. Subclasses supply the arithmetic."""

    def __init__(self, z: Ints) -> None:
        # Rows point to keys, which outlive any renumbering, so a move touches no other row.
        self._n, self._key_of_row, self._keys = len(z), z.copy(), list(range(z.max() + 1))
        self._members = [set(np.flatnonzero(z == g).tolist()) for g in self._keys]
        self._labels: Ints | None = None
        self._on_move: Callable[[Ints, int], None] = _ignore

    @property
    def labels(self) -> Ints:
        """The group of each row, from 0 to K − 1. Read-only; later moves leave it alone."""
        if self._labels is None:
            self._labels = frozen(np.searchsorted(self._keys, self._key_of_row))
        return self._labels

    @property
    def n_clusters(self) -> int:
        """K, the number of groups. None is empty."""
        return len(self._keys)

    @property
    @abstractmethod
    def icl(self) -> float:
        """The exact ICL of the current labels."""

    def deltas(self, indices: ArrayLike) -> Floats:
        r"""Compute :math:`\ell_{A \to g} - \ell` for every destination :math:`g`.

        Parameters
        ----------
        indices : array_like of int, of shape (r,)
            The rows :math:`A`: distinct, and all from one group. May be empty.

        Returns
        -------
        ndarray of shape (K + 1,)
            The last entry is the gain from opening a new group. A move that leaves the
            partition as it is gains exactly 0.

        Examples
        --------
        >>> partition = Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1))
        >>> np.sign(partition.deltas([2]))
        array([0., 1., 1.])
        """
        rows, k = self._block(indices), self.n_clusters
        if len(rows) == 0:
            return np.zeros(k + 1)
        source = self._label(rows[0])
        gains = self._gains(rows, source)
        gains[source] = 0.0
        if len(rows) == len(self._members[source]):
            gains[k] = 0.0  # the same group under a new name
        return gains

    def delta(self, indices: ArrayLike, group: int) -> float:
        r"""Compute :math:`\ell_{A \to g} - \ell`, the gain in ICL from one move.

        Parameters
        ----------
        indices : array_like of int, of shape (r,)
            Distinct rows of one group. Passing all its rows merges it with ``group``.
        group : int
            The destination. ``n_clusters`` opens a new group.

        Returns
        -------
        float

        Examples
        --------
        >>> partition = Partition([0, 1, 9, 10], [0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1))
        >>> partition.delta([2, 3], 0) < 0
        True
        """
        rows = self._block(indices)
        return 0.0 if self._is_idle(rows, group) else float(self.deltas(rows)[group])

    def best_group(self, indices: ArrayLike) -> int:
        r"""Find :math:`\hat g = \arg\max_g \ell_{A \to g}`, over the K groups and a new one.

        The rows stay where they are unless a move gains more than ``TOLERANCE``, which is
        1e-8. Among the gains within ``TOLERANCE`` of the best, the lowest label wins.

        Parameters
        ----------
        indices : array_like of int, of shape (r,)
            Distinct rows of one group. With no rows all gains tie, and the answer is 0.

        Returns
        -------
        int

        Examples
        --------
        >>> Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1)).best_group([2])
        1
        """
        gains, rows = self.deltas(indices), np.ravel(indices)
        if len(rows) and gains.max() <= TOLERANCE:
            return self._label(rows[0])
        return int(np.argmax(gains >= gains.max() - TOLERANCE))

    def move(self, indices: ArrayLike, group: int) -> None:
        r"""Make the move :math:`z \leftarrow z_{A \to g}`, and update the ICL and K.

        If the move empties a group, every higher label drops by one.

        Parameters
        ----------
        indices : array_like of int, of shape (r,)
            Distinct rows of one group.
        group : int
            The destination. ``n_clusters`` opens a new group.

        Examples
        --------
        >>> partition = Partition([0, 1, 9, 10], [0, 1, 2, 2], Prior(4, 0.01, 5, 2, 1))
        >>> partition.move([0], 1)
        >>> partition.labels
        array([0, 0, 1, 1])
        """
        rows = self._block(indices)
        if self._is_idle(rows, group):
            return
        source = self._label(rows[0])
        if group == self.n_clusters:
            self._keys.append(self._keys[-1] + 1)
            self._members.append(set())
        self._members[source].difference_update(rows.tolist())
        self._members[group].update(rows.tolist())
        self._key_of_row[rows], self._labels = self._keys[group], None
        self._update(rows, source, group)
        if not self._members[source]:
            del self._keys[source], self._members[source]
            self._labels = None
        self._on_move(rows, group)

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}(n={self._n}, n_clusters={self.n_clusters}, icl={self.icl:.4f})"

    @abstractmethod
    def _gains(self, rows: Ints, source: int) -> Floats:
        """Return the gain for each of the K + 1 destinations; ``source``'s may be anything."""

    @abstractmethod
    def _update(self, rows: Ints, source: int, target: int) -> None:
        """Follow a move that has been made. An emptied ``source`` still has its label."""

    def _label(self, row: int) -> int:
        return self._keys.index(self._key_of_row[row])

    def _members_of(self, group: int, without: Ints | None = None) -> Ints:
        rows = self._members[group]
        rows = rows if without is None else rows.difference(without.tolist())
        return np.sort(np.fromiter(rows, np.intp, len(rows)))

    def _block(self, indices: ArrayLike) -> Ints:
        rows, n = np.atleast_1d(indices), self._n
        if rows.size == 0:
            return np.empty(0, np.intp)
        if rows.ndim != 1 or rows.dtype.kind not in "iu":
            raise ValueError("indices must list row numbers. For a mask, use numpy.flatnonzero.")
        if rows.min() < 0 or rows.max() >= n:
            raise ValueError(f"indices must lie between 0 and {n - 1}.")
        if len(rows) > 1:
            if len(set(rows.tolist())) < len(rows):
                raise ValueError("indices names a row twice. List each row once.")
            if np.ptp(self._key_of_row[rows]):
                raise ValueError("indices spans several groups. Move one group's rows at a time.")
        return rows

    def _is_idle(self, rows: Ints, group: Any) -> bool:
        if not isinstance(group, int | np.integer) or not 0 <= group <= self.n_clusters:
            raise ValueError(
                f"group must be a label from 0 to {self.n_clusters - 1}, "
                f"or {self.n_clusters} for a new group, not {group!r}."
            )
        return len(rows) == 0 or self._label(rows[0]) == group


class _Part(NamedTuple):
    group: Groups
    wear: float = 0.0  # a bound on its rounding error, in units of the last place


class Partition(_Evaluator):
    r"""A partition that scores each move from its groups' statistics.

    A move changes the terms of equations 3.2 and 3.3 for two groups, and the terms in K.
    For one row the determinant lemma gives the new determinants at no cost in ``n``:

    .. math::

        |\xi_g'| = |\xi_g| \Big(1 + \frac{\tau + n_g}{\tau + n_g + 1}
        (x_i - m_g)^T \xi_g^{-1} (x_i - m_g)\Big).

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling. Its labels become 0…K−1 in sorted order.
    prior : Prior
        The hyperparameters.

    Notes
    -----
    Making a move of one row is a rank-one update of two groups, also at no cost in ``n``. Taking
    a row out magnifies earlier rounding errors, so each group keeps a bound on them, and is
    rebuilt from its rows before four of its sixteen digits are lost. For the same reason, where
    one row accounts for more than 99.99% of its group's determinant, as a far outlier does, the
    group without it is computed from its rows and not by subtraction.

    Examples
    --------
    >>> partition = Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1))
    >>> expected = partition.icl + partition.delta([2], 1)
    >>> partition.move([2], 1)
    >>> abs(partition.icl - expected) < 1e-12
    True
    """

    def __init__(self, x: ArrayLike, z: ArrayLike, prior: Prior) -> None:
        data = _data_for(x, prior)
        super().__init__(as_labels(z, len(data)))
        origin = np.median(data, axis=0)
        self._x, self._prior = data - origin, prior
        self._terms = Terms(prior, len(data))
        self._empty = empty_group(prior, origin)
        self._keep([_Part(self._group_of(self._members_of(g))) for g in range(self.n_clusters)])

    @property
    def icl(self) -> float:
        """The exact ICL of the current labels."""
        return float(self._shares.sum() + self._terms.of_count(self.n_clusters))

    def _gains(self, rows: Ints, source: int) -> Floats:
        k = self.n_clusters
        if len(rows) < len(self._members[source]):
            gains = (self._row_gains if len(rows) == 1 else self._block_gains)(rows, source)
            gains[k] += self._terms.of_count(k + 1) - self._terms.of_count(k)
            return gains
        # Algorithm 2 proposes the same merges over and over, so they are kept until a move.
        if source not in self._merges:
            one_fewer = self._terms.of_count(max(k - 1, 1)) - self._terms.of_count(k)
            self._merges[source] = self._block_gains(np.sort(rows), source) + one_fewer
        return self._merges[source].copy()

    def _row_gains(self, rows: Ints, source: int) -> Floats:
        size, terms = self._groups.size, self._terms
        whitened = (self._x[rows] - self._groups.mean)[:, None] @ self._whitener
        q = (whitened**2).sum(axis=(1, 2))
        share_left = terms.share_left(size[source], q[source])
        if share_left > FRAGILE:
            loss = terms.stay(size[source], self._d[source], np.log(share_left))
        else:
            loss = self._loss(rows, source)
        return terms.join(size, self._d, q) - loss

    def _block_gains(self, rows: Ints, source: int) -> Floats:
        joined = absorb(self._groups, self._x[rows], self._prior.tau)
        joined.size[source] = 0  # no destination, and counted twice it could exceed n
        return self._share_of(joined) - self._shares - self._loss(rows, source)

    def _loss(self, rows: Ints, source: int) -> float:
        """Return what the source's share loses with ``rows``, from the rows that remain."""
        if len(rows) == len(self._members[source]):
            return self._shares[source]
        rest = self._group_of(self._members_of(source, without=rows))
        return self._shares[source] - self._share_of(rest)[0]

    def _update(self, rows: Ints, source: int, target: int) -> None:
        parts, tau = [*self._parts, _Part(self._empty)], self._prior.tau
        parts[target] = _Part(
            absorb(parts[target].group, self._x[rows], tau), parts[target].wear + 1
        )
        if len(rows) == 1 and self._members[source]:
            group, share_left = release(parts[source].group, self._x[rows[0]], tau)
            parts[source] = _Part(group, (parts[source].wear + 1) / max(share_left, FRAGILE))
        else:
            parts[source] = _Part(self._empty, np.inf)
        for g in (source, target):
            if parts[g].wear >= 1 / FRAGILE:
                parts[g] = _Part(self._group_of(self._members_of(g)))
        self._keep([part for part in parts if part.group.size[0]])

    def _keep(self, parts: list[_Part]) -> None:
        self._parts = parts
        self._merges: dict[int, Floats] = {}
        self._groups = stacked([*(part.group for part in parts), self._empty])  # the last is K + 1
        self._whitener = np.linalg.inv(self._groups.root)
        self._d = log_det(self._groups.root) - self._terms.log_det_xi
        self._shares = self._terms.of_group(self._groups.size, self._d)

    def _group_of(self, rows: Ints) -> Groups:
        return absorb(self._empty, self._x[rows], self._prior.tau)

    def _share_of(self, groups: Groups) -> Floats:
        return self._terms.of_group(groups.size, log_det(groups.root) - self._terms.log_det_xi)


class FullPartition(_Evaluator):
    """A partition that scores each move by recomputing equation 3.4 from the data.

    It has the interface of :class:`~exact_icl.Partition`, is far slower, and is plainly right.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling. Its labels become 0…K−1 in sorted order.
    prior : Prior
        The hyperparameters.

    Examples
    --------
    >>> problem = [0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1)
    >>> np.allclose(FullPartition(*problem).deltas([2]), Partition(*problem).deltas([2]))
    True
    """

    def __init__(self, x: ArrayLike, z: ArrayLike, prior: Prior) -> None:
        self._x, self._prior = frozen(_data_for(x, prior)), prior
        super().__init__(as_labels(z, len(self._x)))
        self._icl = self._icl_of(self.labels)

    @property
    def icl(self) -> float:
        """The exact ICL of the current labels."""
        return self._icl

    def _gains(self, rows: Ints, source: int) -> Floats:
        moved = np.tile(self.labels, (self.n_clusters + 1, 1))
        moved[:, rows] = np.arange(len(moved))[:, None]
        return np.array([self._icl_of(z) - self._icl for z in moved])

    def _update(self, rows: Ints, source: int, target: int) -> None:
        self._icl = self._icl_of(self.labels)

    def _icl_of(self, z: Ints) -> float:
        z, prior = close_gaps(z), self._prior
        return _log_evidence(self._x, z, prior) + _log_allocation_prior(np.bincount(z), prior.alpha)


def _ignore(rows: Ints, group: int) -> None:
    """Listen to a move and do nothing; the searches put their recorder in this place."""
