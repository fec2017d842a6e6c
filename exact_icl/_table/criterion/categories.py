"""Categories, each with a table of probabilities for every context of its parents."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..._support.arrays import Bools, Floats, Ints
from ...families import Categorical
from ..columns.features import Feature, Values
from .cells import levels_in_context, n_tables
from .groups import Groups

# A matrix is quicker to multiply in sparse form if no more than this share of it is filled.
_SPARSE = 0.1


@dataclass(frozen=True, eq=False)
class Categories:
    """The cells of b categories. A group's sums count each level of each table."""

    features: tuple[Feature, ...]
    codes: Ints  # (b, n): each cell's level, or −1 for a gap
    contexts: Ints  # (b, n): which of its feature's tables the cell is counted in
    log_jacobian: float = 0.0

    @classmethod
    def of(cls, features: Sequence[Feature], values: Values) -> "Categories":
        codes, contexts = zip(*(levels_in_context(f, values) for f in features), strict=True)
        return cls(
            tuple(features), np.nan_to_num(codes, nan=-1).astype(np.intp), np.array(contexts)
        )

    @cached_property
    def first_family(self) -> Categorical:
        """The family before its hyperparameters are learned."""
        return Categorical(np.repeat(self._n_levels, self._n_tables).tolist())

    @cached_property
    def statistics(self) -> Any:
        """Each row's indicators, of shape (n, s)."""
        sizes, seen = self._n_levels * self._n_tables, self.codes.T >= 0
        places = np.cumsum(sizes) - sizes + self.contexts.T * self._n_levels + self.codes.T
        ends, shape = np.append(0, np.cumsum(seen.sum(axis=1))), (len(seen), sizes.sum())
        indicators = sparse.csr_array((np.ones(ends[-1]), places[seen], ends), shape)
        return indicators if len(sizes) <= _SPARSE * sizes.sum() else indicators.toarray()

    def guide(self, groups: Groups, wanted: Bools | None) -> Groups:
        return groups

    def summed(self, member: Floats, guide: Groups | None) -> tuple[Floats, float]:
        """Return the sums, and the terms of the criterion that are not in their evidence."""
        return (self._by_level @ member.T).T, 0.0

    def log_density(self, groups: Groups) -> Floats:
        """Return the log probability of each row in each group, of shape (K, n)."""
        return (self.statistics @ groups.family.natural_parameters(groups.sums).T).T

    def log_background(self, family: Categorical) -> Floats:
        return self.statistics @ family.natural_parameters(np.zeros_like(family.beta))

    def evidence(self, family: Categorical, sums: Floats) -> Floats:
        return family.log_evidence(sums)

    def learned(self, groups: Groups) -> Groups:
        """Centre each table's prior on its column's frequencies, and choose one strength."""
        level, feature = self._level_of_each_sum, np.arange(len(self.codes)).repeat(self._n_levels)
        counts = np.bincount(level, groups.sums.sum(axis=0)) + 1
        unit = counts / (np.bincount(feature, counts) / self._n_levels)[feature]
        return groups._replace(family=groups.family.with_best_strength(groups.sums, unit[level]))

    def frozen(self, groups: Groups, own: Bools) -> "Categories":
        return self

    def positions(self, groups: Groups) -> Floats:
        """Place the rows so that those which are alike lie close together."""
        return self._surprises

    def family_sums(self, groups: Groups) -> Floats:
        return groups.sums

    @cached_property
    def _surprises(self) -> Floats:
        """Each level's indicator, less the frequency of that level in the row's context."""
        family, level = self.first_family, self._level_of_each_sum
        shares = np.exp(family.natural_parameters(self.statistics.sum(axis=0)))
        # A row has one context for each feature, so the tables of a feature can share its levels.
        tables = np.split(shares, np.cumsum(self._n_levels * self._n_tables)[:-1])
        surprises = np.empty((level.max() + 1, self.codes.shape[1]))
        start = 0
        for size, table, codes, contexts in zip(
            self._n_levels, tables, self.codes, self.contexts, strict=True
        ):
            expected = table.reshape(-1, size).T.take(contexts, axis=1) * (codes >= 0)
            surprises[start : start + size] = (codes == np.arange(size)[:, None]) - expected
            start += size
        return np.ascontiguousarray(2 * surprises.T)  # so that a fair coin has a deviation of 1

    @cached_property
    def _by_level(self) -> Any:
        return self.statistics.T

    @cached_property
    def _n_levels(self) -> Ints:
        return np.array([feature.n_levels for feature in self.features])

    @cached_property
    def _n_tables(self) -> Ints:
        return np.array([n_tables(feature) for feature in self.features])

    @cached_property
    def _level_of_each_sum(self) -> Ints:
        """Each sum's level, when the levels of all the features are numbered in turn."""
        sizes = self._n_levels.repeat(self._n_tables)  # of each table
        first = (np.cumsum(self._n_levels) - self._n_levels).repeat(self._n_tables)
        return np.arange(sizes.sum()) + (first - (np.cumsum(sizes) - sizes)).repeat(sizes)
