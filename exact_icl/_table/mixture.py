"""A fitted mixture: for each block of features, a family and the sums of each group."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._engine.gaussian_prior import ALPHA, TAU
from .._support.arrays import Floats, Ints
from ..families import Categorical, Counts, Diagonal, Gaussian
from ..families._arithmetic import chunks
from ..families._optimise import LEAST_FREEDOM
from ..model.prior import Prior
from .features import Cells, Feature
from .membership import Membership

# No group is narrower than this share of its column's spread, which floats can still resolve.
_FINEST = 1e-8


class Block(NamedTuple):
    """Features that one family describes."""

    family: Any
    columns: Ints
    sums: Floats  # (K, s)

    def learned(self) -> "Block":
        """Return the block with the hyperparameters that maximise its evidence."""
        return self._replace(family=self.family.learn_from_sums(self.sums))

    def evidence(self) -> float:
        return float(self.by_group().sum())

    def by_group(self) -> Floats:
        """Return the log evidence of each group."""
        return self.family.log_evidence_by_group(self.sums)

    def by_column(self) -> Floats:
        """Return the log evidence of each column, if they are independent."""
        return self.family.log_evidence_by_column(self.sums).sum(axis=0)

    def log_predictive(self, x: Floats) -> Floats:
        """Return each group's log density of each row's observed cells, of shape (K, m)."""
        return self.family.log_predictive_observed(self.sums, x[:, self.columns])


class Mixture(NamedTuple):
    """The groups, over the relevant features."""

    blocks: tuple[Block, ...]
    sizes: Floats  # (K + 1,), with the background last
    ranges: Floats | None  # (B,): each number's range, if there is a background

    def log_background(self, x: Floats) -> Floats:
        """Return a density that is uniform over each number's range, and the prior's elsewhere."""
        assert self.ranges is not None
        total = np.zeros(len(x))
        for block in self.blocks:
            total += block.family.log_background(x[:, block.columns], self.ranges[block.columns])
        return total

    def log_joint(self, x: Floats) -> Floats:
        """Return the log predictive density of each row with each label, of shape (K + 1, m)."""
        weights = ALPHA + self.sizes[: None if self.ranges is not None else -1]
        result = np.full((len(self.sizes), len(x)), -np.inf)
        result[: len(weights)] = np.log(weights / weights.sum())[:, None]
        # Several blocks at once, or the work for each group would outweigh that for each row.
        for rows in chunks(len(x), max(len(self.sizes), x.shape[1])):
            for block in self.blocks:
                result[:-1, rows] += block.log_predictive(x[rows])
            if self.ranges is not None:
                result[-1, rows] += self.log_background(x[rows])
        return result


def block_kind(feature: Feature) -> str:
    if feature.correlated:
        return "correlated"
    return "categories" if feature.kind == "special" else feature.kind


def first_family(features: Sequence[Feature]) -> Any:
    """Return the family for features of one block, before its hyperparameters are learned."""
    b, kind = len(features), block_kind(features[0])
    if kind == "correlated":
        prior = Prior(ALPHA, TAU, np.zeros(b), b - 1 + LEAST_FREEDOM, np.eye(b))
        return Gaussian(prior, step=_FINEST)
    if kind == "numbers":
        return Diagonal(TAU, np.zeros(b), LEAST_FREEDOM, 1, step=_FINEST)
    return (
        Counts(np.ones(b), 1) if kind == "counts" else Categorical([f.n_levels for f in features])
    )


def independent_block(family: Any, columns: Ints, cells: Cells, member: Membership) -> Block:
    """Sum independent columns. A rounded number adds its interval's variance to its square."""
    sums: Any = 0.0
    for rows in chunks(len(cells.x), max(member.k, len(columns))):
        statistics = family.statistics(cells.x[rows, columns])
        if isinstance(family, Diagonal):
            statistics[:, -len(columns) :] += cells.width[rows, columns] ** 2 / 12
        sums = sums + member.weights(rows)[:-1] @ statistics
    return Block(family, columns, sums)
