"""A partition that can be changed, and the change in ICL that each move makes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, close_gaps, frozen
from .._checks import as_labels
from ._conjugate import FRAGILE, TOLERANCE, Groups, Terms, absorb, empty_group, log_det, stacked
from .criterion import _log_allocation_prior, _log_evidence
from .prior import Prior, _data_for

__all__ = ["TOLERANCE", "FullPartition", "Partition"]


class _Evaluator(ABC):
    """The labels and the rules for moving rows. Subclasses supply the arithmetic."""

    def __init__(self, x: ArrayLike, z: ArrayLike, prior: Prior) -> None:
        self._x = frozen(_data_for(x, prior))
        self._z = frozen(as_labels(z, len(self._x)))
        self._sizes = np.bincount(self._z)
        self._prior = prior
        self._on_move: Callable[[Ints, int], None] = _ignore

    @property
    def labels(self) -> Ints:
        """The group of each row, from 0 to K − 1. Read-only; later moves leave it alone."""
        return self._z

    @property
    def n_clusters(self) -> int:
        """K, the number of groups. None is empty."""
        return len(self._sizes)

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
        source = self._z[rows[0]]
        gains = self._gains(rows, source)
        gains[source] = 0.0
        if len(rows) == self._sizes[source]:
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
            return int(self._z[rows[0]])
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
        source, z = self._z[rows[0]], self._z.copy()
        z[rows] = group
        self._update(z, source, group)
        self._z = frozen(close_gaps(z))
        self._sizes = np.bincount(self._z)
        self._on_move(rows, group)

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}(n={len(self._z)}, n_clusters={self.n_clusters}, icl={self.icl:.4f})"

    @abstractmethod
    def _gains(self, rows: Ints, source: int) -> Floats:
        """Return the gain for each of the K + 1 destinations; ``source``'s may be anything."""

    @abstractmethod
    def _update(self, z: Ints, source: int, target: int) -> None:
        """Follow a move to ``z``, in which an emptied ``source`` still leaves a gap."""

    def _block(self, indices: ArrayLike) -> Ints:
        rows, n = np.atleast_1d(indices), len(self._z)
        if rows.size == 0:
            return np.empty(0, np.intp)
        if rows.ndim != 1 or rows.dtype.kind not in "iu":
            raise ValueError("indices must list row numbers. For a mask, use numpy.flatnonzero.")
        if rows.min() < 0 or rows.max() >= n:
            raise ValueError(f"indices must lie between 0 and {n - 1}.")
        if len(rows) > 1:
            if len(set(rows.tolist())) < len(rows):
                raise ValueError("indices names a row twice. List each row once.")
            if (self._z[rows] != self._z[rows[0]]).any():
                raise ValueError("indices spans several groups. Move one group's rows at a time.")
        return rows

    def _is_idle(self, rows: Ints, group: Any) -> bool:
        if not isinstance(group, int | np.integer) or not 0 <= group <= self.n_clusters:
            raise ValueError(
                f"group must be a label from 0 to {self.n_clusters - 1}, "
                f"or {self.n_clusters} for a new group, not {group!r}."
            )
        return len(rows) == 0 or self._z[rows[0]] == group


class Partition(_Evaluator):
    r"""A partition that prices each move from its groups' statistics.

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
    Accuracy comes before speed in two places. A move that is *made* rebuilds its two groups
    from their rows, so rounding never accumulates. And where one row accounts for more than
    99.99% of its group's determinant, as a far outlier does, the group without it is
    computed from its rows and not by subtraction.

    Examples
    --------
    >>> partition = Partition([0, 1, 9, 10], [0, 0, 0, 1], Prior(4, 0.01, 5, 2, 1))
    >>> expected = partition.icl + partition.delta([2], 1)
    >>> partition.move([2], 1)
    >>> abs(partition.icl - expected) < 1e-12
    True
    """

    def __init__(self, x: ArrayLike, z: ArrayLike, prior: Prior) -> None:
        super().__init__(x, z, prior)
        origin = np.median(self._x, axis=0)
        self._x = self._x - origin
        self._terms = Terms(prior, len(self._x))
        self._empty = empty_group(prior, origin)
        self._keep([self._group_of(self._z == g) for g in range(self.n_clusters)])

    @property
    def icl(self) -> float:
        """The exact ICL of the current labels."""
        return float(self._shares.sum() + self._terms.of_count(self.n_clusters))

    def _gains(self, rows: Ints, source: int) -> Floats:
        k = self.n_clusters
        if len(rows) < self._sizes[source]:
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
        if len(rows) == self._sizes[source]:
            return self._shares[source]
        rest = self._z == source
        rest[rows] = False
        return self._shares[source] - self._share_of(self._group_of(rest))[0]

    def _update(self, z: Ints, source: int, target: int) -> None:
        parts = [*self._parts, self._empty]
        parts[source], parts[target] = self._group_of(z == source), self._group_of(z == target)
        self._keep([part for part in parts if part.size[0]])

    def _keep(self, parts: list[Groups]) -> None:
        self._parts = parts
        self._merges: dict[int, Floats] = {}
        self._groups = stacked([*parts, self._empty])  # the last is group K + 1
        self._whitener = np.linalg.inv(self._groups.root)
        self._d = log_det(self._groups.root) - self._terms.log_det_xi
        self._shares = self._terms.of_group(self._groups.size, self._d)

    def _group_of(self, mask: np.ndarray) -> Groups:
        return absorb(self._empty, self._x[mask], self._prior.tau)

    def _share_of(self, groups: Groups) -> Floats:
        return self._terms.of_group(groups.size, log_det(groups.root) - self._terms.log_det_xi)


class FullPartition(_Evaluator):
    """A partition that prices each move by recomputing equation 3.4 from the data.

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
        super().__init__(x, z, prior)
        self._icl = self._icl_of(self._z)

    @property
    def icl(self) -> float:
        """The exact ICL of the current labels."""
        return self._icl

    def _gains(self, rows: Ints, source: int) -> Floats:
        moved = np.tile(self._z, (self.n_clusters + 1, 1))
        moved[:, rows] = np.arange(len(moved))[:, None]
        return np.array([self._icl_of(z) - self._icl for z in moved])

    def _update(self, z: Ints, source: int, target: int) -> None:
        self._icl = self._icl_of(z)

    def _icl_of(self, z: Ints) -> float:
        z, prior = close_gaps(z), self._prior
        return _log_evidence(self._x, z, prior) + _log_allocation_prior(np.bincount(z), prior.alpha)


def _ignore(rows: Ints, group: int) -> None:
    """Listen to a move and do nothing; the searches put their recorder in this place."""
