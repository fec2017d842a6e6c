"""Counts, under a Gamma–Poisson model."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from .._support.arrays import Floats, Ints
from ._family import Family, positive, refuse_cells, with_gaps
from ._optimise import best_strength


class Counts(Family):
    r"""Independent Poisson columns, each with a Gamma prior on its mean. Cells may be missing.

    In one column, let a group's :math:`n` observed counts add up to :math:`t`. With shape
    :math:`a` and rate :math:`r`, the column's log evidence is

    .. math::

        a \log r - (a + t) \log(r + n) + \log\Gamma(a + t) - \log\Gamma(a) - \sum_i \log x_i!.

    Parameters
    ----------
    shape, rate : float or array_like of shape (b,)
        Positive. The prior mean of a count is ``shape / rate``. Two numbers describe one column.

    Notes
    -----
    :meth:`~Family.learn` centres each column's prior on its overall mean, and chooses one shape
    for them all.

    Examples
    --------
    With no rows seen, this prior predicts a geometric distribution.

    >>> np.exp(Counts(shape=1, rate=1).log_predictive(np.zeros(3), [0, 1, 2]))
    array([0.5  , 0.25 , 0.125])
    """

    def __init__(self, shape: ArrayLike, rate: ArrayLike) -> None:
        b = max(np.size(shape), np.size(rate), 1)
        self.shape, self.rate = positive(shape, "shape", b), positive(rate, "rate", b)

    def __repr__(self) -> str:
        return f"Counts(shape={self.shape.round(4).tolist()}, rate={self.rate.round(4).tolist()})"

    def check(self, x: ArrayLike) -> Floats:
        data = with_gaps(x, len(self.shape))
        refuse_cells((data < 0) | (data % 1 > 0), data, "A count is a whole number of 0 or more")
        return data

    def statistics(self, x: Floats) -> Floats:
        counts = np.nan_to_num(x)
        return np.hstack([~np.isnan(x), counts, gammaln(counts + 1)])

    def log_evidence(self, sums: Floats) -> Floats:
        return self._by_column(sums).sum(axis=-1)

    def learn(self, x: Floats, z: Ints) -> "Counts":
        return self._learned(self._arithmetic(x).totals(z)[:, 1:])

    def positions(self, x: Floats) -> Floats:
        # Twice the square root of a Poisson count has a variance near 1, whatever its mean.
        return 2 * np.sqrt(np.where(np.isnan(x), self.shape / self.rate, x))

    def _learned(self, sums: Floats) -> "Counts":
        seen, total, _ = np.split(sums.sum(axis=0), 3)
        mean = (total + 1) / (seen + 1)
        shape = best_strength(lambda a: Counts(a, a / mean).log_evidence(sums).sum())
        return Counts(shape, shape / mean)

    def _by_column(self, sums: Floats) -> Floats:
        """Return the log evidence of each column, of shape (…, b)."""
        seen, total, log_factorials = np.split(sums, 3, axis=-1)
        return (
            (gammaln(self.shape + total) - gammaln(self.shape))
            - self.shape * np.log1p(seen / self.rate)
            - total * np.log(self.rate + seen)
            - log_factorials
        )
