"""Counts, under a Gamma–Poisson model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, digamma, gammaln, kl_div

from .._support.arrays import Floats, Ints
from .._support.json_fields import Field
from ._family import Family, positive, refuse_cells, with_gaps
from ._optimise import best_strength
from ._ridgeline import geometric_path
from ._saving import MOST_ROWS, POSITIVE, WEIGHT, as_json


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

    saved_name, saved_kinds = "poisson", ("counts",)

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
        return self.log_evidence_by_column(sums).sum(axis=-1)

    def learn(self, x: Floats, z: Ints) -> "Counts":
        return self.learn_from_sums(self.arithmetic(x).totals(z)[:, 1:])

    def positions(self, x: Floats) -> Floats:
        # Twice the square root of a Poisson count has a variance near 1, whatever its mean.
        return 2 * np.sqrt(np.where(np.isnan(x), self.shape / self.rate, x))

    def learn_from_sums(self, sums: Floats) -> "Counts":
        seen, total, _ = np.split(sums.sum(axis=0), 3)
        mean = (total + 1) / (seen + 1)
        shape = best_strength(
            lambda a: Counts(a, a / mean).log_evidence(sums).sum(), self.shape.mean()
        )
        return Counts(shape, shape / mean)

    def log_evidence_by_column(self, sums: Floats) -> Floats:
        seen, total, log_factorials = np.split(sums, 3, axis=-1)
        return (
            (gammaln(self.shape + total) - gammaln(self.shape))
            - self.shape * np.log1p(seen / self.rate)
            - total * np.log(self.rate + seen)
            - log_factorials
        )

    def natural_parameters(self, sums: Floats) -> Floats:
        seen, total, _ = np.split(sums, 3, axis=-1)
        shape, rate = self.shape + total, self.rate + seen
        return np.hstack([-shape / rate, digamma(shape) - np.log(rate), -np.ones_like(rate)])

    def p_values(self, sums: Floats, x: Floats) -> Floats:
        """Each cell is a part, with twice the smaller tail of its negative binomial."""
        shape, rate = self._posterior(sums)
        at_most = betainc(shape, x + 1, rate / (rate + 1))
        at_least = np.where(x == 0, 1, betainc(np.maximum(x, 1), shape, 1 / (rate + 1)))
        return np.minimum(2 * np.minimum(at_most, at_least), 1)

    def log_density_on_ridgelines(self, sums: Floats, others: Floats, t: Floats) -> Floats:
        mean, other_means = np.divide(*self._posterior(sums)), np.divide(*self._posterior(others))
        return -kl_div(geometric_path(mean, other_means, t), mean).sum(axis=-1)

    def to_fields(self, sums: Floats) -> dict[str, Any]:
        n, total, log_factorials = np.hsplit(sums, 3)
        return {
            "prior": as_json(shape=self.shape, rate=self.rate),
            "sums": as_json(n=n, total=total, log_factorials=log_factorials),
        }

    @classmethod
    def from_fields(cls, block: Field, k: int, levels: Sequence[int]) -> tuple[Family, Floats]:
        prior, sums, b = block.at("prior"), block.at("sums"), len(levels)
        shape = prior.at("shape").numbers((b,), *WEIGHT)
        rate = prior.at("rate").numbers((b,), *POSITIVE)
        n = sums.at("n").numbers((k, b), 0, MOST_ROWS)
        total = sums.at("total").numbers((k, b), 0)
        log_factorials = sums.at("log_factorials").numbers((k, b), 0)
        return cls(shape, rate), np.hstack([n, total, log_factorials])

    def _posterior(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the shape and the rate of each mean's Gamma posterior."""
        seen, total, _ = np.split(sums, 3, axis=-1)
        return self.shape + total, self.rate + seen
