"""Categories, under a Dirichlet prior."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, kl_div

from .._support.arrays import Bools, Floats, Ints, frozen, totals
from .._support.checks import as_count
from .._support.json_fields import Field
from ._arithmetic import Arithmetic
from ._family import Family, positive, refuse_cells, with_gaps
from ._optimise import best_strength
from ._ridgeline import geometric_path
from ._saving import MOST_ROWS, WEIGHT, as_json

# Chernoff's bound holds at any exponent, so a coarse grid costs only a little power. Small ones
# suit thousands of columns, and large ones the rarest level of a single column.
_EXPONENTS = np.append(0, np.geomspace(1 / 64, 64, 37))[:, None]
# Among fewer counts than this, it takes longer to find the zeros than to work through them.
_FEW_COUNTS = 500


class Categorical(Family):
    r"""Independent columns of categories: the latent class model. Cells may be missing.

    In one column, let a group have :math:`n_l` rows at level :math:`l`, and :math:`n` observed
    in all. With :math:`B = \sum_l \beta_l`, the column's log evidence is

    .. math::

        \log\Gamma(B) - \log\Gamma(B + n)
        + \sum_l \big[\log\Gamma(\beta_l + n_l) - \log\Gamma(\beta_l)\big].

    Parameters
    ----------
    levels : sequence of int, of length b
        The number of levels of each column. A cell holds a code from 0, or NaN.
    beta : float or array_like of shape (sum(levels),)
        The Dirichlet parameter of each level, column after column.

    Notes
    -----
    :meth:`~Family.learn` centres each column's prior on its overall frequencies, and chooses one
    strength for them all.

    Examples
    --------
    >>> family = Categorical([3])
    >>> sums = family.statistics(family.check([0, 0, np.nan, 2])).sum(axis=0)
    >>> np.exp(family.log_predictive(sums, [0, 1, 2])) * 6
    array([3., 1., 2.])
    """

    saved_name, saved_kinds = "categorical", ("categories", "special")

    def __init__(self, levels: Sequence[int], beta: ArrayLike = 1.0) -> None:
        if np.ndim(levels) != 1 or not len(levels):
            raise ValueError(f"levels must hold a number for each column, not {levels!r}.")
        self.levels = frozen(np.array([as_count(count, "Each of levels") for count in levels]))
        self.beta = positive(beta, "beta", int(self.levels.sum()))
        self._starts = np.cumsum(self.levels) - self.levels
        self._beta_totals = self._totals(self.beta)

    def __repr__(self) -> str:
        return f"Categorical(levels={self.levels.tolist()})"

    def check(self, x: ArrayLike) -> Floats:
        data = with_gaps(x, len(self.levels))
        bad = (data < 0) | (data >= self.levels) | (data % 1 > 0)
        refuse_cells(bad, data, "A code is a whole number from 0, below its column's levels")
        return data

    def statistics(self, x: Floats) -> Floats:
        indicators = np.zeros((len(x), len(self.beta)))
        indicators[self.observed_levels(x)] = 1
        return indicators

    def log_evidence(self, sums: Floats) -> Floats:
        by_level, by_column = self._terms(sums)
        return by_level.sum(axis=-1) - by_column.sum(axis=-1)

    def learn(self, x: Floats, z: Ints) -> "Categorical":
        return self.learn_from_sums(self.arithmetic(x).totals(z)[:, 1:])

    def positions(self, x: Floats) -> Floats:
        indicators = self.statistics(x)
        expected = self._shares(np.zeros_like(self.beta))
        return np.where(np.isnan(x).repeat(self.levels, axis=1), expected, indicators)

    def learn_from_sums(self, sums: Floats) -> "Categorical":
        # One row for each level on average, so that the strength means the same in every column.
        counts = sums.sum(axis=0) + 1
        unit = counts * (self.levels / self._totals(counts)).repeat(self.levels)
        return self.with_best_strength(sums, unit)

    def with_best_strength(self, sums: Floats, unit: Floats) -> "Categorical":
        """Return the family whose β is the multiple of ``unit`` that has the greatest evidence."""
        # Most counts are 0 where groups are pure or tables are many, and those add nothing.
        counts = np.hstack([sums, self._totals(sums)])
        units, signs = np.append(unit, self._totals(unit)), np.ones(counts.shape[1])
        signs[len(unit) :] = -1
        filled = np.nonzero(counts)
        counts, units, signs = counts[filled], units[filled[1]], signs[filled[1]]

        def log_evidence(strength: float) -> float:
            return signs @ (gammaln(strength * units + counts) - gammaln(strength * units))

        return self.with_beta(best_strength(log_evidence, self.beta.mean()) * unit)

    def with_beta(self, beta: Floats) -> "Categorical":
        family = copy.copy(self)
        family.beta, family._beta_totals = frozen(beta), self._totals(beta)
        return family

    def arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        return _Tallies(self, x, careful)

    def log_evidence_by_column(self, sums: Floats) -> Floats:
        by_level, by_column = self._terms(sums)
        return self._totals(by_level) - by_column

    def observed_levels(self, x: Floats) -> tuple[Ints, Ints]:
        """Return the row of each observed cell, and its place among all the columns' levels."""
        rows, columns = np.nonzero(~np.isnan(x))
        return rows, self._starts[columns] + x[rows, columns].astype(np.intp)

    def log_predictive_observed(self, sums: Floats, x: Floats) -> Floats:
        rows, levels = self.observed_levels(x)
        return np.array(
            [totals(rows, log_p[levels], len(x)) for log_p in np.log(self._shares(sums))]
        )

    def natural_parameters(self, sums: Floats) -> Floats:
        """The log of each level's mean probability, which keeps an unseen level within reach."""
        return np.log(self._shares(sums))

    def p_values(self, sums: Floats, x: Floats) -> Floats:
        """The cells are one part, since no level of a single column need be rare.

        By Chernoff's bound, P(f(X) ≤ f(x)) ≤ f(x)^s E[f(X)^−s] for any s ≥ 0.
        """
        log_p, seen = np.log(self._shares(sums)), ~np.isnan(x)
        log_moments = np.logaddexp.reduceat((1 - _EXPONENTS) * log_p, self._starts, axis=1)
        log_f = (seen * log_p[self._starts + np.nan_to_num(x).astype(np.intp)]).sum(axis=1)
        bound = (_EXPONENTS * log_f + log_moments @ seen.T).min(axis=0)
        return np.where(seen.any(axis=1), np.exp(np.minimum(bound, 0)), np.nan)[:, None]

    def log_density_on_ridgelines(self, sums: Floats, others: Floats, t: Floats) -> Floats:
        p = self._shares(sums)
        q = geometric_path(p, self._shares(others), t)
        q /= self._totals(q).repeat(self.levels, axis=-1)
        return -kl_div(q, p).sum(axis=-1)

    def to_fields(self, sums: Floats) -> dict[str, Any]:
        return {"prior": as_json(beta=self.beta), "sums": as_json(n=sums)}

    @classmethod
    def from_fields(cls, block: Field, k: int, levels: Sequence[int]) -> tuple[Family, Floats]:
        prior, sums = block.at("prior"), block.at("sums")
        family = cls(levels, prior.at("beta").numbers((sum(levels),), *WEIGHT))
        return family, sums.at("n").numbers((k, sum(levels)), 0, MOST_ROWS)

    def _terms(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the evidence's term for each level, and the one that each column subtracts."""
        return _log_rising(self.beta, sums), _log_rising(self._beta_totals, self._totals(sums))

    def _totals(self, by_level: Floats) -> Floats:
        return np.add.reduceat(by_level, self._starts, axis=-1)

    def _shares(self, sums: Floats, less: int = 0) -> Floats:
        """Return each level's predictive probability, after ``less`` rows have left that level."""
        left, seen = sums, self._totals(sums)
        if less:
            left, seen = np.maximum(left - less, 0), np.maximum(seen - less, 0)
        return (self.beta + left) / (self._beta_totals + seen).repeat(self.levels, axis=-1)


def _log_rising(start: Floats, counts: Floats) -> Floats:
    """Return log Γ(start + counts) − log Γ(start), with no work spent on counts of 0."""
    at_start = gammaln(start)
    if counts.size < _FEW_COUNTS:
        return gammaln(start + counts) - at_start
    result, filled = np.zeros(counts.shape), np.flatnonzero(counts != 0)
    column = filled % len(start)
    result.ravel()[filled] = gammaln(start[column] + counts.ravel()[filled]) - at_start[column]
    return result


class _Tallies(Arithmetic):
    """A log predictive probability is linear in a row's indicators."""

    @property
    def cost(self) -> float:
        return 5 + len(self.family.beta) / 5

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        def after(less: int) -> Floats:
            return np.log(self.family._shares(sums[:, 1:], less)) @ self.statistics[:, 1:].T

        return after(0) if member is None else np.where(member, after(1), after(0))
