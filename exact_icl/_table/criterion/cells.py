"""Recorded values in the model's units: numbers as intervals, and categories by their context."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Floats, Ints, close_gaps, totals
from ..columns.features import NO_LIMITS, Feature, Parent, Values, codes_of, ordinary, transformed
from .hidden import Cells, Gaps, truncated

# In spreads from a column's centre. Farther values are taken as this, so that squares stay finite.
_FARTHEST = 1e100


class Numbers(NamedTuple):
    """The intervals of one column."""

    middle: Floats  # NaN for a gap
    width: Any
    log_jacobian: Floats  # takes a log density in the model's units to the table's own


def numbers_of(feature: Feature, values: Floats) -> Numbers:
    """Put a column's ordinary numbers in the model's units. The special ones are gaps."""
    with np.errstate(over="ignore"):
        y, slope = transformed(feature, ordinary(feature, values))
        middle = np.clip((y - feature.centre) / feature.scale, -_FARTHEST, _FARTHEST)
    if feature.limits != NO_LIMITS:
        middle[(values < feature.limits[0]) | (values > feature.limits[1])] = np.nan
    seen, slope = ~np.isnan(middle), slope / feature.scale
    width = np.where(seen, feature.step * slope, 0) if feature.step else 0.0
    return Numbers(middle, width, np.where(seen, np.log(slope), 0))


def shortfall(feature: Feature, values: Floats) -> Any:
    """Return how far each value lies below its transform's range, along the transform's tangent."""
    if feature.transform in ("none", "asinh") or feature.has_open_cells:
        return 0.0
    values = ordinary(feature, values)
    short = np.minimum(feature.sign * (values - feature.origin) - feature.least, 0)
    with np.errstate(over="ignore"):
        return np.maximum(short * transformed(feature, values)[1] / feature.scale, -_FARTHEST)


def cells_of(features: Sequence[Feature], values: Values) -> Cells:
    """Return numbers as intervals, each with a first guess at the hidden number inside it."""
    n, b = len(values[features[0].column]), len(features)
    x, variance = np.full((n, b), np.nan), np.zeros((n, b))
    entropy: Floats = np.zeros(n)
    log_jacobian = np.zeros(n)
    for j, feature in enumerate(features):
        if not feature.cuts:
            x[:, j], width, of_column = numbers_of(feature, values[feature.column])
            variance[:, j] = width**2 / 12  # that of a number spread evenly over its interval
            log_jacobian += of_column
    low = high = None
    if any(feature.has_open_cells for feature in features):
        ends = np.array([_wide_intervals(feature, values[feature.column]) for feature in features])
        low, high = ends[:, 0].T.copy(), ends[:, 1].T.copy()
        wide = ~np.isnan(low)
        x[wide], variance[wide], of_cells = truncated(low[wide], high[wide], 0.0, 1.0)
        entropy = totals(np.nonzero(wide)[0], of_cells, n)
    return Cells(x, variance, entropy, log_jacobian, low, high, _gaps_of(x))


def followed_by(cells: Cells, given: Floats) -> Cells:
    """Add columns of exact numbers."""

    def widened(array: Floats | None, value: float) -> Any:
        return None if array is None else np.hstack([array, np.full(given.shape, value)])

    x, variance = np.hstack([cells.x, given]), widened(cells.variance, 0)
    low, high = widened(cells.low, np.nan), widened(cells.high, np.nan)
    return cells._replace(x=x, variance=variance, low=low, high=high, gaps=_gaps_of(x))


def _wide_intervals(feature: Feature, values: Floats) -> tuple[Floats, Floats]:
    """Return the ends of each rating, or of each value beyond a limit. The rest get NaN."""
    if feature.cuts:
        # A gap is given the level after the last, whose ends are both NaN.
        ends = np.array([-np.inf, *feature.cuts, np.inf, np.nan, np.nan])
        level = np.nan_to_num(values, nan=len(feature.cuts) + 2).astype(np.intp)
        return ends[level], ends[level + 1]
    low, high = np.full((2, len(values)), np.nan)
    for side, limit in zip((-1, 1), feature.limits, strict=True):
        if np.isfinite(limit):
            (last,), width, _ = numbers_of(feature._replace(special=()), np.array([limit]))
            outwards, beyond = side * feature.sign, side * values > side * limit
            ends = np.sort([last + outwards * np.max(width) / 2, outwards * np.inf])
            low[beyond], high[beyond] = ends
    return low, high


def _gaps_of(x: Floats) -> Gaps | None:
    """Sort the rows by which of their cells are missing."""
    missing = np.isnan(x)
    if not missing.any():
        return None
    packed = np.packbits(missing, axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, pattern = np.unique(keys, return_index=True, return_inverse=True)
    count = missing[first].sum(axis=1)
    columns = np.argsort(~missing[first], axis=1, kind="stable")[:, : count.max()]
    slots = np.arange(count.max())
    return Gaps(pattern, np.where(slots < count[:, None], columns, x.shape[1] + slots), count)


def discrete_cells(features: Sequence[Feature], values: Values) -> Floats:
    """Return counts, or codes of categories with a column for each context.

    A category is observed only in the column of its row's context, and is missing in the others.
    """
    columns: list[Floats] = []
    for feature in features:
        if feature.kind == "counts":
            columns.append(ordinary(feature, values[feature.column]))
            continue
        codes, context = levels_in_context(feature, values)
        columns += [np.where(context == c, codes, np.nan) for c in range(n_tables(feature))]
    return np.array(columns).T


def levels_in_context(feature: Feature, values: Values) -> tuple[Floats, Ints]:
    """Return a category's codes, and the table that each is counted in."""
    codes = codes_of(feature, values[feature.column])
    for earlier in feature.earlier_dummies:
        codes = np.where(values[earlier] == 1, np.nan, codes)
    return codes, context_of(feature, values) if feature.parents else np.zeros(len(codes), np.intp)


def n_tables(feature: Feature) -> int:
    return len(feature.contexts) + 1


def bins_of(parent: Parent, values: Values) -> Ints:
    column = values[parent.column]
    return np.where(np.isnan(column), len(parent.edges) + 1, np.searchsorted(parent.edges, column))


def context_of(feature: Feature, values: Values) -> Ints:
    """Return each row's place among the feature's contexts, or one past them."""
    listed, combined = len(feature.contexts), np.zeros(1, np.intp)
    for parent, wanted in zip(feature.parents, zip(*feature.contexts, strict=True), strict=True):
        bins = np.append(wanted, bins_of(parent, values))
        combined = close_gaps(combined * (len(parent.edges) + 2) + bins)
    place = np.full(combined.max() + 1, listed)
    place[combined[:listed]] = np.arange(listed)
    return place[combined[listed:]]
