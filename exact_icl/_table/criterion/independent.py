"""Columns that are independent within a group. Their gaps add nothing, so they need no bound."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..._engine.gaussian_prior import TAU
from ..._support.arrays import Bools, Floats, Ints
from ...families import Categorical, Counts, Diagonal
from ...families._optimise import LEAST_FREEDOM, best_strength
from ..columns.features import Feature, Values
from .cells import cells_of, discrete_cells, n_tables
from .groups import FINEST, Groups

# A matrix is quicker to multiply in sparse form if no more than this share of it is filled.
_SPARSE = 0.1


@dataclass(frozen=True, eq=False)
class Independent:
    """Numbers, counts or categories, each of which is independent of the others in a group."""

    features: tuple[Feature, ...]
    x: Floats
    variance: Any = 0.0  # of the interval of each rounded number
    log_jacobian: Any = 0.0

    @classmethod
    def of(cls, features: Sequence[Feature], values: Values) -> "Independent":
        if features[0].kind != "numbers":
            return cls(tuple(features), discrete_cells(features, values))
        cells = cells_of(features, values)
        return cls(tuple(features), cells.x, cells.variance, cells.log_jacobian)

    @cached_property
    def first_family(self) -> Any:
        """The family before its hyperparameters are learned."""
        b, kind = len(self.features), self.features[0].block
        if kind == "numbers":
            return Diagonal(TAU, np.zeros(b), LEAST_FREEDOM, 1, step=FINEST)
        if kind == "counts":
            return Counts(np.ones(b), 1)
        return Categorical([f.n_levels for f in self.features for _ in range(n_tables(f))])

    @cached_property
    def statistics(self) -> Any:
        """Each row's expected statistics, of shape (n, s)."""
        family, b = self.first_family, len(self.features)
        if self.features[0].block == "categories" and b <= _SPARSE * len(family.beta):
            places = family.observed_levels(self.x)
            shape = len(self.x), len(family.beta)
            return sparse.csr_array((np.ones(len(places[0])), places), shape)
        statistics = family.statistics(self.x)
        if self.features[0].kind == "numbers":
            statistics[:, -b:] += self.variance
        return statistics

    def summed(self, member: Floats, guide: Groups | None) -> tuple[Floats, float]:
        """Return the sums, and the terms of the criterion that are not in their evidence."""
        return member @ self.statistics, 0.0

    def log_density(self, groups: Groups, near: Bools | None) -> Floats:
        """Return the expected log density of each row in each group, of shape (K, n)."""
        return groups.family.natural_parameters(groups.sums) @ self.statistics.T

    def log_background(self, family: Any) -> Floats:
        return family.log_background(self.x, np.array([f.span for f in self.features]))

    def evidence(self, family: Any, sums: Floats) -> Floats:
        return family.log_evidence(sums)

    def learned(self, groups: Groups) -> Groups:
        """Return the groups with the hyperparameters that maximise their evidence."""
        if self.features[0].block != "categories":
            return groups._replace(family=groups.family.learn_from_sums(groups.sums))
        # Each table's prior is centred on its column's own frequencies, whatever the context.
        level, feature = self._level_of_each_sum
        counts = np.bincount(level, groups.sums.sum(axis=0)) + 1
        unit = (counts / (np.bincount(feature, counts) / np.bincount(feature))[feature])[level]
        family = groups.family
        strength = best_strength(lambda s: family.log_evidence_under(groups.sums, s * unit).sum())
        return groups._replace(family=Categorical(family.levels.tolist(), strength * unit))

    @cached_property
    def _level_of_each_sum(self) -> tuple[Ints, Ints]:
        """Number all the features' levels in turn. Also return the feature that each is of."""
        sizes = [feature.n_levels for feature in self.features]
        levels = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        tables = [np.tile(each, n_tables(f)) for each, f in zip(levels, self.features, strict=True)]
        return np.concatenate(tables), np.repeat(np.arange(len(sizes)), sizes)

    def frozen(self, groups: Groups, own: Bools) -> "Independent":
        return self

    def positions(self, groups: Groups) -> Floats:
        """Place the rows so that those which are alike lie close together."""
        if self.features[0].block != "categories":
            return groups.family.positions(self.x)
        return self._surprises

    @cached_property
    def _surprises(self) -> Floats:
        """Each level's indicator, less the frequency of that level in the row's context."""
        family, (level, _) = self.first_family, self._level_of_each_sum
        shares = np.exp(family.natural_parameters(self.statistics.sum(axis=0)))
        table = np.arange(len(family.levels)).repeat(family.levels)
        # A row has one context for each feature, so the tables of a feature can share its levels.
        surprises = -(~np.isnan(self.x) @ sparse.csr_array((shares, (table, level))))
        rows, places = family.observed_levels(self.x)
        surprises[rows, level[places]] += 1
        return 2 * surprises  # so that a fair coin has a deviation of 1

    def family_sums(self, groups: Groups) -> Floats:
        return groups.sums
