"""Numbers or counts that are independent within a group. Their gaps add nothing to the sums."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._engine.gaussian_prior import TAU
from ..._support.arrays import Bools, Floats
from ...families import Counts, Diagonal
from ...families._optimise import LEAST_FREEDOM
from ..columns.features import Feature, Values
from .cells import cells_of, discrete_cells
from .groups import FINEST, Groups


@dataclass(frozen=True, eq=False)
class Independent:
    """Numbers or counts, each of which is independent of the others in a group."""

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
        b = len(self.features)
        if self.features[0].kind == "counts":
            return Counts(np.ones(b), 1)
        return Diagonal(TAU, np.zeros(b), LEAST_FREEDOM, 1, step=FINEST)

    @cached_property
    def statistics(self) -> Floats:
        """Each row's expected statistics, of shape (n, s)."""
        statistics = self.first_family.statistics(self.x)
        if self.features[0].kind == "numbers":
            statistics[:, -len(self.features) :] += self.variance
        return statistics

    def guide(self, groups: Groups, wanted: Bools | None) -> Groups:
        return groups

    def summed(self, member: Floats, guide: Groups | None) -> tuple[Floats, float]:
        """Return the sums, and the terms of the criterion that are not in their evidence."""
        return member @ self.statistics, 0.0

    def log_density(self, groups: Groups) -> Floats:
        """Return the expected log density of each row in each group, of shape (K, n)."""
        return groups.family.natural_parameters(groups.sums) @ self.statistics.T

    def log_background(self, family: Any) -> Floats:
        return family.log_background(self.x, np.array([f.span for f in self.features]))

    def evidence(self, family: Any, sums: Floats) -> Floats:
        return family.log_evidence(sums)

    def learned(self, groups: Groups) -> Groups:
        """Return the groups with the hyperparameters that maximise their evidence."""
        return groups._replace(family=groups.family.learn_from_sums(groups.sums))

    def frozen(self, groups: Groups, own: Bools) -> "Independent":
        return self

    def positions(self, groups: Groups) -> Floats:
        """Place the rows so that those which are alike lie close together."""
        return groups.family.positions(self.x)

    def family_sums(self, groups: Groups) -> Floats:
        return groups.sums
