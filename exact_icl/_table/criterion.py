"""The ICL of a whole table under one model, in the table's own units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Bools, Floats, Ints
from ..families import Gaussian
from ..model._allocation import count_term, size_term
from ..model.prior import Prior
from . import correlated
from .features import Cells, Feature, cells_of
from .membership import BACKGROUND, Membership
from .mixture import Block, Mixture, block_kind, first_family, independent_block

#: What a model must gain for each departure from the plainest. Odds of 150 to 1, or 5 on this
#: scale, are very strong evidence (Kass and Raftery, 1995); the hyperparameters and labels were
#: chosen on the same data, so twice that is asked.
CLEAR_GAIN = 10.0


class Fit(NamedTuple):
    """A model, the membership of each row, and all that follows from them."""

    model: "Model"
    member: Membership
    mixture: Mixture
    icl: float  # with the memberships' entropy, if they are fractional
    sums: Floats | None  # of all the correlated numbers, relevant or not
    guide: correlated.Guide | None  # for their gaps

    @property
    def score(self) -> float:
        return self.icl - self.model.cost

    @property
    def families(self) -> list[Any]:
        return [block.family for block in self.mixture.blocks]


@dataclass(frozen=True, eq=False)
class Model:
    """One way to describe some rows."""

    features: tuple[Feature, ...]
    background: bool
    values: Sequence[Floats]  # each feature's recorded values

    @cached_property
    def cells(self) -> Cells:
        return cells_of(self.features, self.values)

    @cached_property
    def relevant(self) -> Bools:
        return np.array([feature.relevant for feature in self.features])

    @cached_property
    def kinds(self) -> dict[str, Ints]:
        """The features of each block."""
        kinds = np.array([block_kind(feature) for feature in self.features])
        return {kind: np.flatnonzero(kinds == kind) for kind in sorted(set(kinds.tolist()))}

    @cached_property
    def cost(self) -> float:
        """What this model must gain over the plainest."""
        b, r = len(self.features), self.relevant.sum()
        departures = sum(feature.departures for feature in self.features)
        departures += self.background + ("correlated" in self.kinds)
        # A background has two fitted ends for each number, and BIC charges ½ log n for each.
        ends = self.background * sum(f.kind == "numbers" and f.relevant for f in self.features)
        # Among many sets of r columns, some will look relevant by chance.
        sets = gammaln(b + 1) - gammaln([r + 1, b - r + 1]).sum()
        return float(CLEAR_GAIN * departures + ends * np.log(len(self.values[0])) + sets)

    @cached_property
    def ranges(self) -> Floats:
        """The width of each number's support, were it uniform. The values seen fall short of it."""
        x, width, _ = self.cells
        seen, spanned = np.sum(~np.isnan(x), axis=0), np.fmax.reduce(x) - np.fmin.reduce(x)
        ranges = spanned * (seen + 1) / np.maximum(seen - 1, 1) + width.max(axis=0)
        return np.where(ranges > 0, ranges, 1)  # a sample may show one value, or none

    @cached_property
    def alone(self) -> Floats:
        """The log evidence of each independent feature, with all the rows in one group."""
        result = np.zeros(self.size)
        for kind, columns in self.kinds.items():
            if kind != "correlated":
                result[columns] = self.block(columns, self.one).learned().by_column()
        if "numbers" in self.kinds:
            columns = self.kinds["numbers"]
            # Groups would tile a number that is spread evenly, so it has a small chance of being
            # uniform. The conjugate prior of the two ends is a bilateral Pareto.
            n, chance = np.sum(~np.isnan(self.cells.x[:, columns]), axis=0), np.exp(-CLEAR_GAIN)
            uniform = np.log(2 * chance / (n + 1) / (n + 2)) - n * np.log(self.ranges[columns])
            result[columns] = np.logaddexp(result[columns] + np.log1p(-chance), uniform)
        return result

    @property
    def size(self) -> int:
        return len(self.features)

    @cached_property
    def inexact(self) -> list[str]:
        """The reasons why the ICL has no closed form, so that :meth:`fit` gives a lower bound."""
        gaps = any(np.isnan(self.values[j]).any() for j in self.kinds.get("correlated", ()))
        rounded = any(feature.step for feature in self.features)
        return ["some correlated numbers are missing"] * gaps + [
            "some numbers are rounded"
        ] * rounded

    @property
    def is_exact(self) -> bool:
        return not self.inexact

    def of_rows(self, rows: Ints) -> "Model":
        return replace(self, values=[column[rows] for column in self.values])

    def family_for(self, columns: Ints) -> Any:
        return first_family([self.features[j] for j in columns])

    def block(self, columns: Ints, member: Membership, family: Any = None) -> Block:
        return independent_block(family or self.family_for(columns), columns, self.cells, member)

    def fit(self, member: Membership, families: Sequence[Any] = (), learn: bool = True) -> Fit:
        """Score a membership. The families of a similar one are a quick start."""
        given, blocks, sums, guide, cells = iter(families), [], None, None, self.cells
        icl = cells.log_jacobian.sum() + member.entropy
        for kind, all_columns in self.kinds.items():
            keep = self.relevant[all_columns]
            columns = all_columns[keep]
            family = (next(given, None) or self.family_for(columns)) if keep.any() else None
            if kind == "correlated":
                sums, guide, of_the_rest = self._correlated(member)
                icl += of_the_rest
            elif not keep.all():
                icl += self.alone[all_columns[~keep]].sum()
            if keep.any():
                block = (
                    Block(family, columns, correlated.narrowed(sums, keep))
                    if kind == "correlated" and sums is not None
                    else self.block(columns, member, family)
                )
                blocks.append(block.learned() if learn else block)
                icl += blocks[-1].evidence()

        mixture = Mixture(tuple(blocks), member.sizes, self.ranges if self.background else None)
        icl += size_term(ALPHA, mixture.sizes).sum()
        icl += count_term(ALPHA, member.k + self.background, len(member.labels))
        if self.background:
            rows, weights = member.of_group(BACKGROUND)
            icl += weights @ mixture.log_background(cells.x[rows])
        return Fit(self, member, mixture, float(icl), sums, guide)

    def pooled(self, sums: Floats) -> Block:
        """Return the correlated numbers of all the groups as one group."""
        columns = self.kinds["correlated"]
        return Block(self._pooled_family, columns, correlated.union(sums, len(columns)))

    @cached_property
    def _pooled_family(self) -> Gaussian:
        columns, sums = self.kinds["correlated"], correlated.summed(*self._numbers, self.one)[0]
        return Block(self.family_for(columns), columns, sums).learned().family

    @property
    def one(self) -> Membership:
        """All the rows in one group."""
        return Membership.whole(np.zeros(len(self.cells.x), np.intp))

    @property
    def _numbers(self) -> tuple[Floats, Floats]:
        """The correlated numbers, and the widths of their intervals."""
        (x, width, _), columns = self.cells, self.kinds["correlated"]
        return (x, width) if len(columns) == self.size else (x[:, columns], width[:, columns])

    def _correlated(self, member: Membership) -> tuple[Floats, correlated.Guide | None, float]:
        """Return the expected sums, their guide, and the ICL's terms other than the groups'."""
        (x, width), keep = self._numbers, self.relevant[self.kinds["correlated"]]
        sums, terms, guide = correlated.summed(x, width, member)
        if not keep.all():
            # The regression of the other numbers on the relevant ones, which the groups share.
            whole = self.pooled(sums)
            terms += whole.evidence() - (marginal(whole, keep).evidence() if keep.any() else 0)
            # The background has no regression, so it gives them a standard Gaussian.
            rows, weights = member.of_group(BACKGROUND)
            squares = x[rows][:, ~keep] ** 2 + width[rows][:, ~keep] ** 2 / 12
            terms -= weights @ np.nansum(squares + np.log(2 * np.pi), axis=1) / 2
        return sums, guide, terms


def marginal(block: Block, keep: Bools) -> Block:
    """Return what a block of correlated numbers implies for some of them."""
    prior = block.family.prior
    xi, nu = prior.xi[np.ix_(keep, keep)], prior.nu - np.count_nonzero(~keep)
    family = Gaussian(Prior(ALPHA, prior.tau, prior.mu[keep], nu, xi), step=block.family.step[keep])
    return Block(family, block.columns[keep], correlated.narrowed(block.sums, keep))
