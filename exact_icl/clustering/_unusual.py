"""How surprising a row is to a component: a p-value under its posterior predictive distribution.

Each independent part of the row gives a p-value, and Fisher's method combines them. Those of
numbers are exact. Those of counts and categories can only err upwards, so the whole can too.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincc

from .._support.arrays import Bools, Floats
from .._table.features import Feature, cells_of, transformed
from .._table.mixture import Mixture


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
    parts = np.column_stack([b.family.p_values(b.sums[g], x[:, b.columns]) for b in mixture.blocks])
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
