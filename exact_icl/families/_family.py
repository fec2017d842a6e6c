"""The interface that every search and sampler uses."""

import numbers
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints
from .._support.checks import as_data
from .._support.frames import Column, as_frame, named_column
from ._arithmetic import Arithmetic


class Family(ABC):
    r"""A model for the rows of one group, with its parameters integrated out.

    A subclass must supply :meth:`statistics` and :meth:`log_evidence`. With them the log
    marginal likelihood of a group is

    .. math:: \log f(x_g) = \text{log\_evidence}\Big(\sum_{i \in g} \text{statistics}(x_i)\Big).

    The other methods have defaults. A family should not change once it is made.

    Examples
    --------
    Tosses of a coin, with a uniform prior on its bias:

    >>> from scipy.special import betaln
    >>> class Coin(Family):
    ...     def statistics(self, x):
    ...         return np.column_stack([x, 1 - x])
    ...     def log_evidence(self, sums):
    ...         return betaln(1 + sums[..., 0], 1 + sums[..., 1])
    >>> np.exp(Coin().log_predictive(np.array([3, 0]), [1, 0]))
    array([0.8, 0.2])
    """

    @abstractmethod
    def statistics(self, x: Floats) -> Floats:
        """Compute each row's sufficient statistics.

        Parameters
        ----------
        x : ndarray of shape (n, b)
            Rows that have passed :meth:`check`.

        Returns
        -------
        ndarray of shape (n, s)
        """

    @abstractmethod
    def log_evidence(self, sums: Floats) -> Floats:
        """Compute the log marginal likelihood of groups, with no constant dropped.

        Parameters
        ----------
        sums : ndarray of shape (…, s)
            The statistics of each group, summed over its rows.

        Returns
        -------
        ndarray of shape (…)
            It must be 0 where the sums are all 0, for an empty group.
        """

    def log_predictive(self, sums: Floats, x: ArrayLike) -> Floats:
        r"""Compute the log posterior predictive density of rows, under each group.

        .. math:: \log f(x_i \mid x_g) = \log f(x_g, x_i) - \log f(x_g)

        Parameters
        ----------
        sums : ndarray of shape (…, s)
            The statistics of each group.
        x : array_like of shape (m, b)
            New rows.

        Returns
        -------
        ndarray of shape (…, m)
        """
        counted = np.insert(np.asarray(sums, float), 0, 0, axis=-1)
        return Arithmetic(self, self.check(x)).predictive(counted)

    def check(self, x: ArrayLike) -> Floats:
        """Return ``x`` as an array, or raise ``ValueError`` if the family cannot describe it.

        The default accepts any finite numbers.

        Parameters
        ----------
        x : array_like of shape (n, b) or (n,)

        Returns
        -------
        ndarray of shape (n, b)
        """
        return as_data(x)

    def learn(self, x: Floats, z: Ints) -> "Family":
        """Return the family whose hyperparameters maximise the evidence of a partition.

        The default has nothing to learn, and returns itself.

        Parameters
        ----------
        x : ndarray of shape (n, b)
            Rows that have passed :meth:`check`.
        z : ndarray of shape (n,)
            Labels from 0 to K − 1.

        Returns
        -------
        Family
        """
        return self

    def positions(self, x: Floats) -> Floats:
        """Place rows in a space where those that are alike lie close together.

        Searches use it to propose changes, never to judge them. The default standardises
        the statistics.

        Parameters
        ----------
        x : ndarray of shape (n, b)
            Rows that have passed :meth:`check`.

        Returns
        -------
        ndarray of shape (n, d)
        """
        statistics = self.statistics(x)
        spread = statistics.std(axis=0)
        return (statistics - statistics.mean(axis=0)) / np.where(spread > 0, spread, 1)

    def _arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        """Bind the family to rows. Unless ``careful``, the result may trade digits for speed."""
        return Arithmetic(self, x, careful)


def as_family(family: Any) -> Family:
    """Return ``family`` if it is one."""
    if not isinstance(family, Family):
        raise ValueError(
            f"family must be an instance of exact_icl.families.Family, not {family!r}. "
            "For the paper's model, use Gaussian(prior)."
        )
    return family


def with_gaps(x: Any, b: int | None = None) -> Floats:
    """Return ``x`` as an array of b columns, in which NaN marks a missing cell."""
    if isinstance(x, np.ndarray) and x.dtype.kind in "biuf":
        cells = np.ma.filled(x.astype(float), np.nan)
    else:
        cells = np.column_stack([_as_numbers(column) for column in as_frame(x).columns])
    shape = as_data(np.where(np.isnan(cells), 0, cells)).shape
    if b not in (None, shape[1]):
        raise ValueError(
            f"x has {shape[1]} column(s) but the family describes {b}. "
            "Give x one row for each observation."
        )
    return np.asarray(cells).reshape(shape)


def _as_numbers(column: Column) -> Floats:
    """Return a column of numbers or Booleans as floats. Text and dates are refused."""
    if column.kind == "numbers":
        return column.values
    for row, cell in enumerate(column.values):
        if (
            not (cell is None or isinstance(cell, numbers.Real | np.bool_))
            or column.kind == "dates"
        ):
            raise ValueError(
                f"x has the value {cell!r} at row {row}, {named_column(column.name)}, counting "
                "from 0, which is not a real number. Convert it, or use cluster."
            )
    return column.values.astype(float)


def positive(value: ArrayLike, name: str, count: int) -> Floats:
    """Return ``count`` positive numbers, read-only, from one number or from that many."""
    try:
        array = np.broadcast_to(np.array(value, float), count)
    except (TypeError, ValueError):
        array = np.full(1, np.nan)
    if not ((array > 0) & (array < np.inf)).all():
        raise ValueError(f"{name} must be a positive number, or {count} of them, not {value!r}.")
    return array


def refuse_cells(bad: Any, x: Floats, rule: str) -> None:
    """Raise an error that locates the first bad cell, if there is one."""
    if bad.any():
        row, column = np.argwhere(bad)[0]
        place = f"row {row}, column {column}, counting from 0"
        raise ValueError(f"x has {x[row, column]:g} at {place}. {rule}, or NaN if it is missing.")
