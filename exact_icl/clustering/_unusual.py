"""How surprising a row is to a component: a p-value under its posterior predictive distribution.

Each independent part of the row gives a p-value, and Fisher's method combines them. Those of
numbers are exact. Those of counts and categories can only err upwards, so the whole can too.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import betainc, gammaincc

from .._support.arrays import Bools, Floats
from .._table import correlated
from .._table.features import Feature, cells_of, transformed
from .._table.mixture import Mixture
from ..families import Categorical, Counts, Diagonal, Gaussian

# Chernoff's bound holds at any exponent, so a coarse grid costs only a little power. Small ones
# suit thousands of columns, and large ones the rarest level of a single column.
_EXPONENTS = np.append(0, np.geomspace(1 / 64, 64, 37))[:, None]


def unlike_all(mixture: Mixture, x: Floats, rate: float) -> Bools:
    """Find the rows whose p-value is below ``rate`` in every component."""
    likeliest, unlike = mixture.log_joint(x)[:-1].argmax(axis=0), np.ones(len(x), bool)
    # Its likeliest component clears nearly every row, which spares asking the others.
    for first in (True, False):
        for g in range(len(mixture.sizes) - 1):
            if (rows := unlike & ((likeliest == g) == first)).any():
                unlike[rows] = p_values(mixture, g, x[rows]) < rate
    return unlike


def p_values(mixture: Mixture, g: int, x: Floats) -> Floats:
    """Return the chance that a new row of component g, with the same gaps, is as surprising."""
    parts = np.column_stack(
        [_PARTS[type(b.family)](b.family, b.sums[g], x[:, b.columns]) for b in mixture.blocks]
    )
    count = np.count_nonzero(~np.isnan(parts), axis=1)
    with np.errstate(divide="ignore"):
        return gammaincc(np.maximum(count, 1), -np.nansum(np.log(parts), axis=1))


def unclamped(features: Sequence[Feature], values: Sequence[Floats]) -> Floats:
    """Put values in the model's units, and continue each transform along its tangent.

    Prediction takes a value below a transform's range as the least in it, which would hide it.
    """
    x = cells_of(features, values).x
    for j, (f, column) in enumerate(zip(features, values, strict=True)):
        if f.transform != "none":
            short = np.minimum(f.sign * (column - f.origin) - f.least, 0)
            x[:, j] += short * transformed(f, column)[1] / f.scale
    return x


def _correlated(family: Gaussian, sums: Floats, x: Floats) -> Floats:
    """The d observed cells are one part. Their Student-t density, over its greatest value, is
    B^((ν + d)/2), where B has the distribution Beta(ν/2, d/2)."""
    (size,), (mean,), _ = correlated.posterior(family, sums[None])
    gaps, freedom = np.isnan(x), family.prior.nu + size - x.shape[1] + 1
    rows = np.vstack([x, np.where(gaps, np.nan, mean)])
    density, peak = correlated.log_predictive(family, sums[None], rows).reshape(2, -1)
    d = np.where(gaps.all(axis=1), np.nan, np.count_nonzero(~gaps, axis=1))
    return betainc(freedom / 2, d / 2, np.exp(2 * np.minimum(density - peak, 0) / (freedom + d)))


def _independent(family: Diagonal, sums: Floats, x: Floats) -> Floats:
    """Each cell is a part, with the two tails of its Student-t."""
    n, mean, xi = family._posterior(sums)
    shrink = (family.tau + n) / (family.tau + n + 1)
    return betainc((family.nu + n) / 2, 1 / 2, xi / (xi + shrink * (x - mean) ** 2))


def _counts(family: Counts, sums: Floats, x: Floats) -> Floats:
    """Each cell is a part, with twice the smaller tail of its negative binomial."""
    seen, total, _ = np.split(sums, 3)
    shape, rate = family.shape + total, family.rate + seen
    at_most = betainc(shape, x + 1, rate / (rate + 1))
    at_least = np.where(x == 0, 1, betainc(np.maximum(x, 1), shape, 1 / (rate + 1)))
    return np.minimum(2 * np.minimum(at_most, at_least), 1)


def _categories(family: Categorical, sums: Floats, x: Floats) -> Floats:
    """The cells are one part, since no level of a single column need be rare.

    By Chernoff's bound, P(f(X) ≤ f(x)) ≤ f(x)^s E[f(X)^−s] for any s ≥ 0.
    """
    log_p, seen = np.log(family._shares(sums)), ~np.isnan(x)
    log_moments = np.logaddexp.reduceat((1 - _EXPONENTS) * log_p, family._starts, axis=1)
    log_f = (seen * log_p[family._starts + np.nan_to_num(x).astype(np.intp)]).sum(axis=1)
    bound = (_EXPONENTS * log_f + log_moments @ seen.T).min(axis=0)
    return np.where(seen.any(axis=1), np.exp(np.minimum(bound, 0)), np.nan)


# Each gives p-values of shape (m,) or (m, parts), with NaN for a part that is missing.
_PARTS: dict[type, Callable[..., Floats]] = {
    Gaussian: _correlated,
    Diagonal: _independent,
    Counts: _counts,
    Categorical: _categories,
}
