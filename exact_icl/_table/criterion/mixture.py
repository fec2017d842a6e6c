"""What a fit says of new rows: the posterior predictive mixture, with none of the old rows."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..._engine.gaussian_prior import ALPHA
from ..._support.arrays import Floats, triangular_inverse
from ..columns.features import Feature, Values
from . import hidden
from .cells import cells_of, discrete_cells, followed_by, shortfall
from .directions import Directions, projected
from .fit import Fit
from .start import shared_fit


class Block(NamedTuple):
    """Features that one family describes."""

    features: tuple[Feature, ...]
    family: Any
    sums: Floats  # (K, s), in the family's own form
    freedom: float = np.inf  # of the Student-t, if the tails are heavy
    directions: Directions | None = None
    predictors: tuple[Feature, ...] = ()  # the numbers that these are regressed on

    def cells(self, values: Values, tangent: bool = False) -> hidden.Cells:
        """Return the block's cells. A new number counts as exact, even in a rounded column.

        Below its range a transform stays level, or with ``tangent`` goes on along its tangent.
        """
        if self.features[0].kind != "numbers":
            x = discrete_cells(self.features, values)
            return hidden.Cells(x, x[:, :0], np.zeros(len(x)), np.zeros(len(x)))
        cells = cells_of(self.features, values)
        for j, feature in enumerate(self.features if tangent else ()):
            cells.x[:, j] += shortfall(feature, values[feature.column])
        is_wide = False if cells.low is None else ~np.isnan(cells.low)
        cells = cells._replace(variance=np.where(is_wide, cells.variance, 0))
        if self.predictors:
            return followed_by(cells, cells_of(self.predictors, values).x)
        return cells if self.directions is None else projected(cells, self.directions)

    @property
    def shapes(self) -> hidden.Shapes:
        """Each group's predictive Student-t, for correlated numbers.

        Doubt about the covariance and a hidden scale both thicken the tails. The reciprocals of
        their degrees of freedom are added, which is exact when only one of them is finite.
        """
        (size, mean, root), prior = self.family.posterior(self.sums), self.family.prior
        freedom, tau = prior.nu + size - prior.b + 1, prior.tau + size
        whitener = triangular_inverse(root) * np.sqrt(freedom * tau / (tau + 1))[:, None, None]
        return hidden.Shapes(mean, whitener, 1 / (1 / freedom + 1 / self.freedom))

    def log_predictive(self, cells: hidden.Cells) -> Floats:
        """Return each group's log density of each row's observed cells, of shape (K, m)."""
        if not self.family.full_covariance:
            return self.family.log_predictive_observed(self.sums, cells.x)
        density = hidden.log_density(cells, self.shapes)
        if self.predictors:
            density -= hidden.log_density(self.predictors_alone(cells), self.shapes)
        # Exactly 0, so that rounding cannot break a tie between groups.
        return np.where(np.isnan(cells.x).all(axis=1), 0, density)

    def predictors_alone(self, cells: hidden.Cells) -> hidden.Cells:
        """Return the cells with all but the predictors missing."""
        b, zeros = len(self.features), np.zeros(len(cells.x))
        gaps = np.full((len(zeros), b), np.nan)
        return followed_by(hidden.Cells(gaps, np.zeros(gaps.shape), zeros, zeros), cells.x[:, b:])


class Mixture(NamedTuple):
    """K components, and perhaps a background."""

    blocks: tuple[Block, ...]  # of the relevant features
    sizes: Floats  # (K + 1,), with the background last
    background: bool
    shared: tuple[Block, ...] = ()  # of the others, each with one group

    def log_joint(self, values: Values, tangent: bool = False) -> Floats:
        """Return the log density of each row's relevant cells with each label, as (K + 1, m)."""
        weights = ALPHA + self.sizes
        if not self.background:
            weights[-1] = 0
        with np.errstate(divide="ignore"):
            joint = np.log(weights / weights.sum())[:, None]
        for block in self.blocks:
            cells = block.cells(values, tangent)
            outside = np.zeros(len(cells.x))
            if self.background:
                spans = np.array([feature.span for feature in block.features])
                outside = block.family.log_background(cells.x, spans)
            joint = joint + np.vstack([block.log_predictive(cells), outside])
        return joint

    def log_density(self, values: Values) -> Floats:
        """Return the log density of all of each row's cells, in the table's own units."""
        # Under a level transform the density would never fall, so it could not integrate to 1.
        density = logsumexp(self.log_joint(values, tangent=True), axis=0)
        for block in self.blocks:
            density += block.cells(values, tangent=True).log_jacobian
        for block in self.shared:
            cells = block.cells(values, tangent=True)
            density += block.log_predictive(cells)[0] + cells.log_jacobian
        return density


def mixture_of(fit: Fit) -> Mixture:
    shared = shared_fit(fit.model)
    return Mixture(_blocks(fit), fit.sizes, fit.model.background, _blocks(shared) if shared else ())


def _blocks(fit: Fit) -> tuple[Block, ...]:
    model, blocks = fit.model, []
    for part, groups in zip(model.template, fit.groups, strict=True):
        block = Block(part.features, groups.family, part.family_sums(groups), groups.freedom)
        if part.features[0].correlated:
            block = block._replace(directions=model.directions, predictors=model.predictors)
        blocks.append(block)
    return tuple(blocks)
