"""The interface that every search and sampler uses."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints
from .._support.checks import as_data
from .._support.frames import Column, as_frame, named_column
from .._support.json_fields import Field
from ._arithmetic import Arithmetic


class Family(ABC):
    r"""A model for the rows of one group, with its parameters integrated out.

    A subclass must supply :meth:`statistics` and :meth:`log_evidence`. With them the log
    marginal likelihood of a group is

    .. math:: \log f(x_g) = \text{log\_evidence}\Big(\sum_{i \in g} \text{statistics}(x_i)\Big).

    The other methods have defaults. Any that the API reference does not list are for the package's
    own use, and may change. A family should not change once it is made.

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

    # The rest is what the package asks of a family, so that it need never test a family's type.
    # It is not public. Here a group's ``sums`` are its summed statistics, except that ``Gaussian``
    # has a form of its own, which loses no digits. Rows ``x`` have been checked, but for gaps.

    #: Whether the columns are correlated within a group.
    full_covariance: ClassVar[bool] = False
    #: The family's name in a model file, and the kinds of variable that it may describe there.
    saved_name: ClassVar[str] = ""
    saved_kinds: ClassVar[tuple[str, ...]] = ()

    def count_blocks(self) -> int:
        """Return the number of families that stand side by side in this one."""
        return 1

    def with_column_order(self, names: list[str] | None) -> "Family":
        """Return the family for columns in this order, if it knows its columns by name."""
        return self

    def arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        """Bind the family to rows. Unless ``careful``, the result may trade digits for speed."""
        return Arithmetic(self, x, careful)

    def learn_from_sums(self, sums: Floats) -> Self:
        """Do as :meth:`learn` does, from the sums of K groups. The default learns nothing."""
        return self

    def log_evidence_by_group(self, sums: Floats) -> Floats:
        """Return the log evidence of each of K groups."""
        return self.log_evidence(sums)

    def log_evidence_by_column(self, sums: Floats) -> Floats:
        """Split each group's log evidence among its columns, in an array of shape (K, b).

        Columns that are not known to be independent make a single term, of shape (K, 1).
        """
        return self.log_evidence_by_group(sums)[..., None]

    def log_predictive_observed(self, sums: Floats, x: Floats) -> Floats:
        """Return each group's log density of each row's observed cells, of shape (K, m)."""
        return self.arithmetic(x).predictive(np.column_stack([np.zeros(len(sums)), sums]))

    def natural_parameters(self, sums: Floats) -> Floats:
        """Return each group's expected natural parameters, of shape (K, s).

        Their product with a row's statistics is its expected log density in the group. They are
        the gradient of the log evidence, which the default finds from one more of each statistic.
        """
        more = sums[:, None] + np.eye(sums.shape[1])
        return self.log_evidence(more) - self.log_evidence(sums)[:, None]

    def log_background(self, x: Floats, ranges: Floats) -> Floats:
        """Return a broad log density, of shape (m,), for rows that fit no group.

        ``ranges`` has the range of each column of measurements. The default is the density that
        the prior predicts.
        """
        empty_group = np.zeros((1, self.statistics(x[:0]).shape[1]))
        return self.log_predictive_observed(empty_group, x)[0]

    def p_values(self, sums: Floats, x: Floats) -> Floats:
        """Return the chance that a new row of one group is as surprising as each row of ``x``.

        The shape is (m, parts), for parts of a row that are independent. NaN marks a part that
        cannot be tested, as when it is missing. The default tests nothing.
        """
        return np.full((len(x), 1), np.nan)

    def log_density_on_ridgelines(self, sums: Floats, others: Floats, t: Floats) -> Floats:
        """Return one group's log density on the way to each of H others, of shape (H, T).

        ``t`` runs from 0, at the group's peak, to 1, at the other's. The default is level, so the
        family's columns add no dip between groups.
        """
        return np.zeros((len(others), len(t)))

    def to_fields(self, sums: Floats) -> dict[str, Any]:
        """Return the "prior" and the "sums" of a block in a model file, as JSON values."""
        raise ValueError(
            f"A model file cannot hold the family {type(self).__name__}. Use pickle instead."
        )

    @classmethod
    def from_fields(cls, block: Field, k: int, levels: Sequence[int]) -> tuple["Family", Floats]:
        """Read a family and the sums of k groups, as :meth:`to_fields` wrote them.

        ``levels`` has each column's number of categories, and so its length is b.
        """
        raise ValueError(f"A model file cannot hold the family {cls.__name__}. Use pickle instead.")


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


def log_uniform(x: Floats, ranges: Floats) -> Floats:
    """Return the log density of each row's observed cells, if each is uniform over its range."""
    return -(~np.isnan(x) @ np.log(ranges))
