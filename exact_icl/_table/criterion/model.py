"""One way to describe some rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.special import gammaln

from ..columns.features import Feature, ordinary
from ..columns.rows import Rows
from .categories import Categories
from .cells import cells_of, followed_by
from .correlated import Correlated
from .directions import Directions, projected
from .groups import MOST_HELD
from .independent import Independent

Part: TypeAlias = Independent | Categories | Correlated

#: What a model must gain for each departure from the plainest. Odds of 150 to 1, or 5 on this
#: scale, are very strong evidence (Kass and Raftery, 1995); the hyperparameters and labels were
#: chosen on the same data, so twice that is asked.
CLEAR_GAIN = 10.0
#: A batch or a sample has at least this many rows: ten from a group of one row in a hundred.
FEWEST_SEARCHED = 1_000


@dataclass(frozen=True, eq=False)
class Model:
    """Features, and what else is assumed of the rows."""

    features: tuple[Feature, ...]
    rows: Rows
    background: bool = False
    heavy_tails: bool = False
    directions: Directions | None = None  # if only these of the correlated numbers have groups
    predictors: tuple[Feature, ...] = ()  # numbers that the correlated ones are regressed on
    frozen_parts: tuple[Part, ...] = ()  # in place of its own, with hidden values held fixed

    @cached_property
    def blocks(self) -> list[tuple[Feature, ...]]:
        """The relevant features, by block."""
        relevant = [feature for feature in self.features if feature.relevant]
        names = sorted({feature.block for feature in relevant})
        return [tuple(f for f in relevant if f.block == name) for name in names]

    @cached_property
    def parts(self) -> list[Part]:
        return list(self.frozen_parts) or [self._part(features) for features in self.blocks]

    @cached_property
    def log_jacobian(self) -> float:
        """What takes the log density of all the rows to the table's own units."""
        return float(sum(np.sum(self.rows.weights * part.log_jacobian) for part in self.parts))

    @cached_property
    def has_hidden_numbers(self) -> bool:
        """Whether any correlated number is missing, or known only to lie in a wide interval."""
        if self.frozen_parts or self.directions is not None:
            return False
        numbers = [f for f in self.features if f.correlated and f.relevant]
        return any(
            f.has_open_cells or np.isnan(ordinary(f, self.rows.values[f.column])).any()
            for f in numbers
        )

    @property
    def has_hidden_values(self) -> bool:
        """Whether the sums depend on guesses that the groups themselves guide."""
        return self.heavy_tails or self.has_hidden_numbers

    @property
    def has_categories_alone(self) -> bool:
        """Whether only categories tell the groups apart."""
        return [block[0].block for block in self.blocks] == ["categories"]

    def with_rows(self, rows: Rows) -> "Model":
        return replace(self, rows=rows)

    def _part(self, features: Sequence[Feature]) -> Part:
        if features[0].block == "categories":
            return Categories.of(features, self.rows.values)
        if not features[0].correlated:
            return Independent.of(features, self.rows.values)
        cells = cells_of(features, self.rows.values)
        if self.predictors:  # they enter as exact numbers: their first guesses, or 0 for a gap
            cells = followed_by(cells, np.nan_to_num(cells_of(self.predictors, self.rows.values).x))
        if self.directions is not None:
            cells = projected(cells, self.directions)
        return Correlated(tuple(features), cells)

    def batches(self) -> Iterator[tuple["Model", slice]]:
        """Yield the model of some rows at a time, with their places."""
        n, step = len(self.rows.weights), self._rows_in_a_batch
        if n <= step or self.frozen_parts:
            yield self, slice(None)
            return
        for start in range(0, n, step):
            rows = slice(start, start + step)
            yield self.with_rows(self.rows.take(rows)), rows

    @cached_property
    def _rows_in_a_batch(self) -> int:
        # A cell needs about three numbers, and each pair of correlated cells one more.
        width = 3 * len(self.features)
        correlated = sum(feature.correlated for feature in self.features)
        width += (correlated if self.directions is None else len(self.directions.spread)) ** 2 // 2
        return max(FEWEST_SEARCHED, MOST_HELD // width)

    @cached_property
    def template(self) -> list[Part]:
        """Parts that know the features, for what needs no rows."""
        return next(self.batches())[0].parts

    @cached_property
    def cost(self) -> float:
        """What this model must gain over the plainest."""
        features, n = self.features, self.rows.weights.sum()
        correlated = any(feature.correlated for feature in features)
        departures = sum(feature.departures for feature in features)
        cost = CLEAR_GAIN * (departures + correlated + self.background + self.heavy_tails)
        # Among many sets of r columns, some will look relevant by chance.
        b, r = len(features), sum(feature.relevant for feature in features)
        cost += gammaln(b + 1) - gammaln(r + 1) - gammaln(b - r + 1)
        cost += sum(len(feature.parents) for feature in features) * parent_cost(b)
        if self.background:  # it has two fitted ends for each number, at BIC's ½ log n each
            cost += np.log(n) * sum(f.kind == "numbers" and f.relevant for f in features)
        if self.directions is not None:
            cost += self.directions.cost(n)
        return float(cost)

    @cached_property
    def inexact(self) -> list[str]:
        """The reasons why the ICL has no closed form, so that only a lower bound is known."""
        values, reasons = self.rows.values, []
        correlated = [f for f in self.features if f.correlated]
        if any(cells_of([f], values).gaps for f in correlated):
            reasons.append("some correlated numbers are missing")
        if any(feature.step for feature in self.features):
            reasons.append("some numbers are rounded")
        if any(feature.has_open_cells for feature in self.features):
            reasons.append("some cells are known only to lie in an interval")
        if self.heavy_tails:
            reasons.append("each row has a hidden scale")
        return reasons


def parent_cost(n_features: int) -> float:
    """Return what a parent must gain: a clear amount, and the choice of it among the others."""
    return CLEAR_GAIN + float(np.log(n_features))
