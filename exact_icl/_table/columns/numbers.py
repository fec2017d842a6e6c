"""What a column of numbers is: ratings or measurements, how it was rounded, and its forms."""

import numpy as np
from scipy.special import ndtri

from ..._engine import columns as facts
from ..._support.arrays import Floats, Ints, median, quantiles
from ..._support.checks import LARGEST
from ..._support.frames import named_column
from .features import ROOTS, Feature, factorised, ordinary, recorded, transformed
from .options import Options

#: For each feature, the forms that it may take. The plainest is first.
Forms = tuple[Feature, ...]

# A column was rounded if it has fewer distinct values than this share of its cells.
_SELDOM_REPEATS = 0.9
# Over a smaller ratio of its greatest value to its least, a logarithm is nearly a straight line.
_CURVED_FROM = 2
# Two lengths that differ by less than this share are taken to be the same, but for rounding.
_NEARLY_EQUAL = 0.02
#: A list of values that were looked up, one for each area or product, has at most this many.
MOST_LOOKED_UP = 100
# Without this share at each end, a Gaussian spans 2.4 times its quartiles' range, and a Student-t
# with five degrees of freedom 2.8 times.
_TAIL, _LONG_TAILS = 0.05, 2.8
# From this many of its units up, asinh has a logarithm's slope to within 0.5%. So a few negative
# amounts leave the positive ones on the scale that they would have had alone.
_NEARLY_A_LOGARITHM = 10
# Rows are heaped on a value if it is at least this many times as common as the next one.
_HEAPED = 2
# A grid has this many equal gaps or more, unlike a few tight groups, and this share of the rows.
_FEWEST_HEAPS, _ON_THE_HEAPS = 3, 0.2


def forms_of(j: int, name: str, values: Floats, options: Options) -> list[Forms] | str:
    """Return the features of a column's observed numbers, or the reason why it has none."""
    if len(values) == 0 or np.ptp(values) == 0:
        return "constant" if len(values) else "empty"
    kind, transform = options.kinds.get(j), options.transform.get(j)
    levels, counts = facts.levels_of(values)
    special, missing = _special(levels, counts) if kind != "counts" else ((), ())
    if j in options.special:
        special, missing = options.special[j], ()
    measured = ~np.isin(levels, missing)
    left_open = kind is None and transform in (None, "none") and not options.special.get(j)
    if kind == "ratings" or (left_open and _has_levels(levels[measured], counts[measured])):
        return [as_levels(j, values, missing, asked=kind == "ratings")]

    plain = Feature(j, "counts" if kind == "counts" else "numbers", (), special, missing)
    flag: list[Forms] = [(plain._replace(kind="special"),)] if special else []
    rest = ordinary(plain, recorded(plain, values))
    rest = rest[~np.isnan(rest)]
    if len(rest) == 0 or np.ptp(rest) == 0:
        return flag or "constant"
    return [(plain,) if kind == "counts" else _scales(plain, name, rest, transform), *flag]


def _special(levels: Floats, counts: Ints) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the values that may tell of a group, and those that stand for a missing cell.

    A zero or a limit says something about its row. A code such as −999, or a mean or median that
    was filled in, says only that nothing was measured.
    """
    far, spikes = facts.codes(levels, counts), facts.spikes(counts)
    missing = far.copy()
    missing[far] = [_looks_like_a_code(value, levels[~far]) for value in levels[far]]
    if (spikes & (levels != 0)).any():
        rest = np.repeat(levels, np.where(far | spikes, 0, counts))
        away = np.abs(levels - np.array([[rest.mean()], [np.median(rest)]])).min(axis=0)
        inside = (rest[0] < levels) & (levels < rest[-1])
        step = facts.resolution(levels, counts)  # a filled-in value may have been rounded too
        central = away <= _NEARLY_EQUAL * facts.spread(rest) + step / 2
        missing = missing | (spikes & inside & central & (levels != 0))
    special = (spikes | (far & (levels == 0))) & ~missing
    return tuple(levels[special].tolist()), tuple(levels[missing].tolist())


def _looks_like_a_code(value: float, others: Floats) -> bool:
    """Say whether a far value is written as people write "missing": 99, −999.9, 9998, 88 or −1."""
    digits = f"{abs(value):.6e}".partition("e")[0].replace(".", "").rstrip("0")
    if not digits:
        return False
    repeated = len(digits) > 1 and set(digits[:-1]) == {"9"} and digits[-1] in "6789"
    repeated |= len(digits) > 1 and set(digits) in ({"7"}, {"8"})
    # No measurement is negative among amounts, or thousands of times as far out as they are wide.
    impossible = value < 0 <= others[0] or abs(value - others[0]) > 1000 * np.ptp(others)
    return repeated or abs(value) == 9 or impossible


def _has_levels(levels: Floats, counts: Ints) -> bool:
    """Say whether a column is a few ratings, or a list of values that were looked up.

    No Gaussian describes those. Ratings with wide gaps between them stay numbers, since the gaps
    may divide groups.
    """
    if len(levels) <= 2:
        return True
    well_repeated = counts.mean() >= facts.ROWS_PER_LEVEL
    if well_repeated and np.ptp(levels) / np.diff(levels).min() < facts.FEW_LEVELS + 1 / 2:
        return True
    # Values that all recur, though they lie on no grid, were not rounded.
    recur = well_repeated and np.mean(counts > 1) > _SELDOM_REPEATS
    if not recur or len(levels) > MOST_LOOKED_UP:
        return False
    gaps = np.repeat(_gaps_to_peers(levels, counts), counts)
    gaps = gaps[np.isfinite(gaps)] if np.isfinite(gaps).any() else np.diff(levels)
    grids = np.quantile(gaps, [[0.25], [0.75]], method="lower")
    on_a_grid = np.isclose(gaps, grids, rtol=_NEARLY_EQUAL, atol=0).any(axis=0)
    return bool(on_a_grid.mean() < 1 / 2)


def as_levels(j: int, values: Floats, missing: tuple[float, ...], asked: bool = False) -> Forms:
    """Return ordered levels as categories, and as intervals of a standard Gaussian number."""
    names, codes = factorised(recorded(Feature(j, "numbers", missing=missing), values))
    categories = Feature(j, "categories", tuple(names), missing=missing)
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp))
    cuts = ndtri(np.cumsum(counts)[:-1] / counts.sum())
    rating = categories._replace(kind="numbers", correlated=True, cuts=tuple(cuts.tolist()))
    # With two levels the bound is too loose to be worth trying.
    return (categories, rating) if len(names) > (1 if asked else 2) else (categories,)


def rounding_step(levels: Floats, counts: Ints) -> float:
    """Return the coarsest step to which many rows were rounded, or 0 if values seldom repeat."""
    if len(levels) >= _SELDOM_REPEATS * counts.sum():
        return 0.0
    finest, gaps = facts.resolution(levels, counts), _gaps_to_peers(levels, counts)
    found = np.isfinite(gaps)
    if not found.any():
        return finest
    by_row = np.sort(np.repeat(gaps[found], counts[found]))
    coarse = by_row[3 * (len(by_row) - 1) // 4]  # the upper quartile
    heaps = np.abs(gaps - coarse) <= _NEARLY_EQUAL * coarse
    is_a_grid = heaps.sum() >= _FEWEST_HEAPS and counts[heaps].sum() > _ON_THE_HEAPS * counts.sum()
    return max(float(coarse), finest) if is_a_grid else finest


def _gaps_to_peers(levels: Floats, counts: Ints) -> Floats:
    """Return the distance from each value to the next that is not much rarer, or infinity.

    Where rows are heaped on round values, this passes over the values between the heaps.
    """
    gaps = np.full(len(levels), np.inf)
    for ahead in reversed(range(1, min(len(levels), 1 + facts.FEW_LEVELS))):
        peer = counts[ahead:] * _HEAPED >= counts[:-ahead]
        gaps[:-ahead][peer] = (levels[ahead:] - levels[:-ahead])[peer]
    return gaps


def _scales(plain: Feature, name: str, values: Floats, asked: str | None) -> Forms:
    """Return the scales on which a column of measurements may be modelled."""
    levels, counts = facts.levels_of(values)
    if np.ptp(levels) < 1e10 / LARGEST:
        raise ValueError(
            f"The table varies too little in {named_column(name)} for its squares to be held. "
            "Rescale it."
        )
    plain = plain._replace(step=rounding_step(levels, counts))
    step = plain.step or facts.resolution(levels, counts)
    # A transform starts from zero if it can, and otherwise from just below the least value.
    origin = min(levels[0] - step, 0.0) if levels[0] >= 0 else levels[0] - step
    shapes = []
    if asked or (levels[0] >= 0 and levels[-1] > _CURVED_FROM * levels[0]):
        shapes = [(transform, 1.0, origin) for transform in ("log", *ROOTS)]
    for sign in () if asked else (1.0, -1.0):
        if (threshold := facts.threshold(sign * values, step)) is not None:
            shapes.append(("log", sign, sign * threshold))
    forms = [plain]
    for transform, sign, origin in shapes:
        least = float(max(step, (sign * (levels - origin)).min()))
        forms.append(
            plain._replace(transform=transform, sign=sign, origin=float(origin), least=least)
        )
    forms += _two_sided(plain, values, step, asked == "asinh")
    return tuple(_standardised(f, values) for f in forms if asked in (None, f.transform))


def _two_sided(plain: Feature, values: Floats, step: float, asked: bool) -> list[Feature]:
    """Return a form for amounts of which a few are negative, or for two long tails, if any."""
    low, lower, middle, upper, high = quantiles(values, [_TAIL, 1 / 4, 1 / 2, 3 / 4, 1 - _TAIL])
    if asked or (values.min() < 0 < lower and high > _CURVED_FROM * middle):
        origin, unit = 0.0, np.min(values, where=values > 0, initial=np.abs(values).max())
        unit /= _NEARLY_A_LOGARITHM
    elif high - low > _LONG_TAILS * (upper - lower) > 0:
        origin, unit = middle, upper - lower
    else:
        return []
    return [plain._replace(transform="asinh", origin=float(origin), least=max(float(unit), step))]


def _standardised(feature: Feature, values: Floats) -> Feature:
    y, slope = transformed(feature, values)
    scale = facts.spread(y)
    # The values that were seen fall short of the ends of a uniform's support.
    span = np.ptp(y) * (len(y) + 1) / (len(y) - 1) + feature.step * np.max(slope)
    return feature._replace(centre=median(y), scale=scale, span=float(span / scale))


def with_limits(feature: Feature, values: Floats) -> Feature:
    """Take the special values at either end for limits, beyond which the true values lie."""
    seen, inside = values[~np.isnan(values)], np.sort(ordinary(feature, values))
    inside = inside[~np.isnan(inside)]
    if len(inside) == 0 or inside[0] == inside[-1]:
        return feature
    below, above = np.sum(seen < inside[0]), np.sum(seen > inside[-1])
    limits = inside[0] if below else -np.inf, inside[-1] if above else np.inf
    # The line through a normal probability plot gives the centre and the scale of the whole.
    scores = ndtri((below + np.arange(len(inside)) + 1 / 2) / (below + len(inside) + above))
    slope, centre = np.polyfit(scores, transformed(feature, inside)[0], 1)
    return feature._replace(
        limits=(float(limits[0]), float(limits[1])), centre=float(centre), scale=abs(float(slope))
    )
