"""How surprising a row is to a component: a p-value under its posterior predictive distribution.

Each independent part of the row gives a p-value, and Fisher's method combines them. Those of
numbers are exact. Those of counts, categories and intervals err upwards, so the whole can too.
"""

import numpy as np
from scipy.special import betainc, gammaincc

from .._support.arrays import Bools, Floats
from .._table.columns.features import Values
from .._table.criterion import hidden
from .._table.criterion.cells import cells_of
from .._table.criterion.directions import rotated
from .._table.criterion.mixture import Block, Mixture


def unlike_all(mixture: Mixture, values: Values, rate: float) -> Bools:
    """Find the rows whose p-value is below ``rate`` in every component."""
    return p_values(mixture, values).max(axis=0) < rate


def p_values(mixture: Mixture, values: Values) -> Floats:
    """Return the chance that a new row of each component is as surprising, of shape (K, m)."""
    total: Floats = np.zeros((len(mixture.sizes) - 1, 1))
    count = np.zeros_like(total)
    for block in (*mixture.blocks, *mixture.shared):
        for parts in _parts(block, values):
            with np.errstate(divide="ignore"):
                total = total - np.array([np.nansum(np.log(each), axis=1) for each in parts])
            count = count + np.count_nonzero(~np.isnan(parts[0]), axis=1)
    return gammaincc(np.maximum(count, 1), total)


def _parts(block: Block, values: Values) -> list[list[Floats]]:
    """Return p-values of shape (m, parts) for each group, with NaN for a part that is missing."""
    cells = block.cells(values, tangent=True)
    if not block.family.full_covariance:
        return [[block.family.p_values(sums, cells.x) for sums in block.sums]]
    freedom = block.shapes.freedom[:, None]
    distance, observed = _distances(cells, block.shapes)
    given, n_given = 0.0 * distance, 0.0 * observed
    if block.predictors:
        given, n_given = _distances(block.predictors_alone(cells), block.shapes)
    found = [list(_tail(distance, observed - n_given, freedom, given, n_given)[:, :, None])]
    if (directions := block.directions) is not None:
        original = cells_of(block.features, values)
        rest = np.count_nonzero(~np.isnan(original.x), axis=1) - len(directions.spread)
        n, d = block.sums[:, 0].sum(), len(directions.spread)
        # The axes were fitted to the old rows, so they leave more of a new one.
        residual = directions.residual * (n + d) / max(n - d, 1)
        squares = rotated(original, directions)[1] - np.isnan(original.x).sum(axis=1)
        found.append([_tail(np.maximum(squares, 0) / residual, rest, directions.freedom)[:, None]])
    return found


def _distances(cells: hidden.Cells, shapes: hidden.Shapes) -> Floats:
    """Return the squared distance of each row from each group, and its number of cells."""
    found = np.empty((2, len(shapes.mean), len(cells.x)))
    for each in hidden.completions(cells, shapes, None):
        found[0, each.group, each.row], found[1, each.group, each.row] = (
            each.distance,
            each.observed,
        )
    return found


def _tail(
    distance: Floats,
    d: Floats,
    freedom: Floats | float,
    given: Floats | float = 0.0,
    n_given: Floats | float = 0.0,
) -> Floats:
    """Return the chance that d cells of a Student-t lie so far out, given some others."""
    ratio = np.minimum((freedom + given) / (freedom + distance), 1)
    return np.where(d > 0, betainc((freedom + n_given) / 2, np.maximum(d, 1) / 2, ratio), np.nan)
