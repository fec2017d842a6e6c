"""Numbers under a full covariance matrix, with whatever is hidden about them.

With a = (1, x), a group's sums are the matrix Σ u a aᵀ, flattened, where u is a row's hidden scale
or 1. Adding the prior's diag(τ, ξ) gives a matrix whose Cholesky factor holds the whole posterior:
τ + n_g and the mean in its first row, and a root of ξ_g below.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma

from ..._engine.gaussian_prior import ALPHA, TAU
from ..._support.arrays import Bools, Floats, Ints, totals, triangular_inverse, upper_triangle
from ...families import Gaussian
from ...families._gaussian import _log_evidence
from ...families._optimise import LEAST_FREEDOM
from ...model._conjugate import log_det
from ...model.prior import Prior
from ..columns.features import Feature
from . import hidden, tails
from .groups import FINEST, MOST_HELD, Groups

# Raw sums of squares grow by this share, which keeps them definite and any bound a bound.
_RIDGE = 1e-13


class Guide(NamedTuple):
    """What K groups make of n rows. Both halves of a step of EM need it, so it is found once."""

    groups: Groups
    shapes: hidden.Shapes
    distance: Any  # (K, n), if no number is hidden
    completions: list[hidden.Completion] | None  # otherwise, unless they are too many to keep
    wanted: Bools | None  # (K, n): the pairs that are completed, or None for all


@dataclass(frozen=True, eq=False)
class Correlated:
    """The cells of some correlated numbers."""

    features: tuple[Feature, ...]
    cells: hidden.Cells
    scale: Floats | None = None  # each row's u, where that is held fixed

    @property
    def log_jacobian(self) -> Floats:
        return self.cells.log_jacobian

    @property
    def b(self) -> int:
        return self.cells.x.shape[1]

    @property
    def has_hidden_numbers(self) -> bool:
        return self.cells.gaps is not None or self.cells.low is not None

    @cached_property
    def first_family(self) -> Gaussian:
        nu = self.b - 1 + LEAST_FREEDOM
        return Gaussian(Prior(ALPHA, TAU, np.zeros(self.b), nu, np.eye(self.b)), step=FINEST)

    @cached_property
    def products(self) -> Floats:
        """The upper triangle of each row's E[a aᵀ], for cells with no gap.

        Sums and distances are both linear in it, so either is one product of matrices.
        """
        cells, (i, j) = self.cells, np.divmod(upper_triangle(self.b + 1).entries, self.b + 1)
        a = np.vstack([np.ones(len(cells.x)), cells.x.T])
        products = a[i] * a[j]
        if cells.axes is None:
            products[(i == j) & (i > 0)] += cells.variance.T
        else:
            axes = np.vstack([np.zeros(len(cells.axes)), cells.axes.T])
            products += (axes[i] * axes[j]) @ cells.variance.T
        return products

    def distances(self, shapes: hidden.Shapes) -> Floats:
        """Return each row's expected squared Mahalanobis distance from each group, as (K, n)."""
        whitener = np.hstack([-shapes.mean[:, None] @ shapes.whitener, shapes.whitener])
        forms = (whitener @ whitener.swapaxes(1, 2)).reshape(len(whitener), -1)
        entries, copies, _ = upper_triangle(self.b + 1)
        return np.maximum((forms.take(entries, axis=1) * copies) @ self.products, 0)

    def guide(self, groups: Groups, wanted: Bools | None) -> Guide:
        """Return what the groups make of the rows, at least for the pairs that are ``wanted``."""
        shapes = shapes_of(groups)
        if not self.has_hidden_numbers:
            return Guide(groups, shapes, self.distances(shapes), None, wanted)
        pairs = len(groups.sums) * len(self.cells.x) if wanted is None else wanted.sum()
        if pairs * hidden.numbers_in_a_pair(self.cells) > MOST_HELD:
            return Guide(groups, shapes, None, None, wanted)
        return Guide(
            groups, shapes, None, list(hidden.completions(self.cells, shapes, wanted)), wanted
        )

    def summed(self, member: Floats, guide: Guide | None) -> tuple[Floats, float]:
        """Return E_q[sums], with q from the guide's groups, and the terms that q adds."""
        if guide is not None and self.has_hidden_numbers:
            return self._completed_sums(member, guide)
        if self.cells.gaps is not None:
            return self._first_guess(member)
        terms = float(member.sum(axis=0) @ self.cells.entropy)
        if self.scale is not None or (guide is not None and guide.groups.freedom < np.inf):
            member, added = self._scaled(member, guide)
            terms += added
        return (member @ self.products.T)[:, upper_triangle(self.b + 1).places.ravel()], terms

    def _scaled(self, member: Floats, guide: Any) -> tuple[Floats, float]:
        """Multiply the weights by the rows' scales. Also return what those add to the bound."""
        pairs = np.flatnonzero(member > 0)
        (group, row), weights = np.divmod(pairs, member.shape[1]), member.ravel()[pairs]
        if self.scale is None:
            scale, added = _scales(guide.distance.ravel()[pairs], self.b, weights, group, guide)
        else:
            scale, added = _with_mean_one(self.scale[row], weights, group), 0.0
        scaled = np.zeros(member.shape)
        scaled.ravel()[pairs] = weights * scale
        return scaled, added

    def _completed_sums(self, member: Floats, guide: Guide) -> tuple[Floats, float]:
        """Sum the groups, each with its own guesses at the hidden numbers."""
        sums, terms = np.zeros((len(member), self.b + 1, self.b + 1)), 0.0
        for found in guide.completions or hidden.completions(self.cells, guide.shapes, member > 0):
            weights = scaled = member[found.group, found.row]
            terms += weights @ (found.entropy + (self.b - found.observed) / 2)
            if guide.groups.freedom < np.inf:
                scale, added = _scales(found.distance, found.observed, weights, found.group, guide)
                scaled, terms = weights * scale, terms + added
            for g, some in found.by_group():
                x = guide.shapes.mean[g] + found.offset[some]
                sums[g] = _squares(x, found.variance[some], scaled[some])
            if found.gaps is not None:
                sums[:, 1:, 1:] += _scatter_of_gaps(found.gaps, weights, len(member), self.b)
        return sums.reshape(len(member), -1), float(terms)

    def _first_guess(self, member: Floats) -> tuple[Floats, float]:
        """Sum the groups with no guide. A gap takes its column's mean and variance in the group."""
        cells, sums = self.cells, []
        terms = member.sum(axis=0) @ cells.entropy
        for shares in member:
            rows = np.flatnonzero(shares)
            x, variance, weights = cells.x[rows], cells.variance[rows], shares[rows]
            missing = np.isnan(x)
            seen = weights @ ~missing
            mean = weights @ np.where(missing, 0, x) / np.maximum(seen, FINEST)
            x = np.where(missing, mean, x)
            spread = (weights @ (x - mean) ** 2 + 1) / (seen + 1)
            terms += weights @ missing @ (np.log(spread) + tails.LOG_2PI + 1) / 2
            sums.append(_squares(x, np.where(missing, spread, variance), weights).ravel())
        return np.array(sums), float(terms)

    def log_density(self, guide: Guide) -> Floats:
        """Return the expected log density of each row in each group that it is wanted in."""
        groups, shapes = guide.groups, guide.shapes
        prior, size = groups.family.prior, groups.sums[:, 0]
        # What doubt about the mean and the precision takes from the density at their expectations.
        nu = prior.nu + size
        doubt = self.b * (np.log(nu / 2) + 1 / (prior.tau + size))
        doubt -= digamma((nu[:, None] - np.arange(self.b)) / 2).sum(axis=1)
        if self.has_hidden_numbers:
            density = hidden.log_density(self.cells, shapes, guide.wanted, guide.completions)
            return density - doubt[:, None] / 2
        distance = guide.distance if self.scale is None else guide.distance * self.scale
        level = (log_det(shapes.whitener) - doubt) / 2
        return tails.log_kernel(distance, self.b, groups.freedom) + level[:, None]

    def log_background(self, family: Gaussian) -> Floats:
        return family.log_background(self.cells.x, np.array([f.span for f in self.features]))

    def evidence(self, family: Gaussian, sums: Floats) -> Floats:
        return evidence_of_columns(Groups(family, sums), None)

    def learned(self, groups: Groups) -> Groups:
        return groups._replace(family=groups.family.learn_from_sums(self.family_sums(groups)))

    def best_freedom(self, groups: Groups, own: Bools, weights: Floats) -> float:
        distance, observed = np.zeros((2, len(weights)))
        for found in hidden.completions(self.cells, shapes_of(groups), own):
            distance[found.row], observed[found.row] = found.distance, found.observed
        rows = observed > 0
        if not rows.any():
            return groups.freedom
        return tails.best_freedom(distance[rows], observed[rows], weights[rows])[0]

    def frozen(self, groups: Groups, own: Bools) -> "Correlated":
        """Return the part with each hidden value fixed where the row's own group has it."""
        if not (self.has_hidden_numbers or groups.freedom < np.inf):
            return self
        cells, shapes = self.cells, shapes_of(groups)
        x, variance, scale = np.nan_to_num(cells.x), cells.variance.copy(), np.ones(len(cells.x))
        for found in hidden.completions(cells, shapes, own):
            rows = found.row
            x[rows], variance[rows] = shapes.mean[found.group] + found.offset, found.variance
            if cells.gaps is not None:
                precision = np.square(shapes.whitener).sum(axis=2)
                variance[rows] += np.isnan(cells.x[rows]) / precision[found.group]
            if groups.freedom < np.inf:
                scale[rows] = tails.expected_scale(found.distance, found.observed, groups.freedom)
        cells = cells._replace(x=x, variance=variance, low=None, high=None, gaps=None)
        return replace(self, cells=cells, scale=scale)

    def positions(self, groups: Groups) -> Floats:
        return groups.family.positions(self.cells.x)

    def family_sums(self, groups: Groups) -> Floats:
        """Return the sums as the family has them: the size, the mean and a root of the scatter."""
        sums = groups.sums.reshape(-1, self.b + 1, self.b + 1)
        factor = _upper_factor(sums, np.full(self.b + 1, FINEST**4))
        means, roots = factor[:, 0, 1:] / factor[:, :1, 0], factor[:, 1:, 1:]
        return np.column_stack([sums[:, 0, 0], means, roots.reshape(len(sums), -1)])


def shapes_of(groups: Groups) -> hidden.Shapes:
    """Return each group's expected mean and precision."""
    factor, nu = _posterior(groups, None), groups.family.prior.nu + groups.sums[:, 0]
    whitener = triangular_inverse(factor[:, 1:, 1:]) * np.sqrt(nu)[:, None, None]
    mean = factor[:, 0, 1:] / factor[:, :1, 0]
    return hidden.Shapes(mean, whitener, np.full(len(nu), groups.freedom))


def evidence_of_columns(groups: Groups, keep: Ints | None) -> Floats:
    """Return each group's log evidence of all its columns, or of some of them."""
    prior, root = groups.family.prior, _posterior(groups, keep)[:, 1:, 1:]
    log_xi = np.log(prior.xi.diagonal() if keep is None else prior.xi.diagonal()[keep]).sum()
    b = root.shape[1]
    nu = prior.nu - (prior.b - b)
    return _log_evidence(groups.sums[:, 0], log_det(root) - log_xi, prior.tau, nu, b, log_xi)


def evidence_given_the_rest(groups: Groups, keep: Ints) -> Floats:
    """Return the log evidence of each of some columns given the others of them, in all groups."""
    prior, root = groups.family.prior, _posterior(groups, keep)[:, 1:, 1:]
    log_xi, size, b = np.log(prior.xi.diagonal()[keep]), groups.sums[:, :1], len(keep)
    # Leaving out column j multiplies a determinant by the jth diagonal entry of the inverse.
    log_dets = log_det(root)[:, None] + np.log(np.square(triangular_inverse(root)).sum(axis=2))
    of_prior, nu = log_xi.sum() - log_xi, prior.nu - (prior.b - b) - 1
    without = _log_evidence(size, log_dets - of_prior, prior.tau, nu, b - 1, of_prior)
    return evidence_of_columns(groups, keep).sum() - without.sum(axis=0)


def _posterior(groups: Groups, keep: Ints | None) -> Floats:
    prior = groups.family.prior
    sums = groups.sums.reshape(-1, prior.b + 1, prior.b + 1)
    added = np.append(prior.tau, prior.xi.diagonal())
    if keep is None:
        return _upper_factor(sums, added)
    places = np.append(0, 1 + keep)
    return _upper_factor(sums[:, places[:, None], places], added[places])


def _upper_factor(matrices: Floats, added: Floats) -> Floats:
    """Return the Cholesky factor of each matrix, after adding to its diagonal."""
    matrices = matrices.copy()
    diagonals = matrices.reshape(len(matrices), -1)[:, :: len(added) + 1]
    diagonals += diagonals * _RIDGE + added
    return np.linalg.cholesky(matrices).swapaxes(1, 2)


def _scales(
    distance: Floats, observed: Any, weights: Floats, group: Ints, guide: Guide
) -> tuple[Floats, float]:
    """Return E[u] for pairs of a group and a row, and what those scales add to the bound."""
    freedom = guide.groups.freedom
    scale = _with_mean_one(tails.expected_scale(distance, observed, freedom), weights, group)
    return scale, float(weights @ tails.scale_terms(scale, observed, freedom))


def _with_mean_one(scale: Floats, weights: Floats, group: Ints) -> Floats:
    """Any q gives a bound. With this one a group's size is still the sum of its rows' weights."""
    size, scaled = np.bincount(group, weights), np.bincount(group, weights * scale)
    return scale * np.divide(size, scaled, out=np.ones(len(size)), where=size > 0)[group]


def _scatter_of_gaps(gaps: hidden.GapShapes, weights: Floats, k: int, b: int) -> Floats:
    """Add up the covariances of each group's gaps, in an array of shape (K, b, b)."""
    columns, size = gaps.columns, b + gaps.columns.shape[1]
    places = (gaps.group[:, None, None] * size + columns[:, :, None]) * size + columns[:, None]
    added = totals(gaps.kind, weights[gaps.pairs])[:, None, None] * gaps.covariance
    padded = totals(places.ravel(), added.ravel(), k * size * size).reshape(k, size, size)
    return padded[:, :b, :b]


def _squares(x: Floats, variance: Floats, weights: Floats) -> Floats:
    """Return the weighted sum of E[a aᵀ]."""
    a = np.ones((len(x), 1 + x.shape[1]))
    a[:, 1:] = x
    sums = (a.T * weights) @ a
    sums.ravel()[len(sums) + 1 :: len(sums) + 1] += weights @ variance
    return sums
