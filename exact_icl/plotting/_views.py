"""Choosing two axes on which the groups of any table can be seen: columns, or a projection."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree

from .._support.arrays import Floats, Ints
from .._support.text import shortened_apart
from ..clustering._readings import Reading
from ._scales import LINEAR, LOG, Scale, extended

# Pairs are made from this many of the most telling columns, and of the leading directions.
_CANDIDATES = 4
# A projection draws on this many of the most telling columns, and of each one's commonest levels.
_PROJECTED, _LEVELS = 50, 10
# Columns are easier to read, so a projection must put this much more of the rows among their own.
_CLEARLY_BETTER = 0.05
# The least that is added to the variances within groups, where those of all the rows are 1.
_RIDGE = 0.02
# Numbers are cut off this many times their middle 90% beyond it, or one row could set an axis.
_FAR = 1.0
# A direction with less of the separation than this shows only the spread of the rows.
_NO_SEPARATION = 0.005
# Names are cut to this many characters on an axis, or to fewer where they share one.
_NAME_WIDTH, _TERM_WIDTH = 50, 20
_SCALE_NAMES = {"log": "log", "sqrt": "square-root", "cbrt": "cube-root"}


class Axis(NamedTuple):
    values: Floats  # on the scale
    title: str
    scale: Scale = LINEAR
    projected: bool = False
    gaps: bool = False  # whether a projection passed over missing cells


def of_columns(readings: Sequence[Reading], rows: Ints) -> list[Axis]:
    """Return an axis for each column of numbers, on the scale that the model has it on."""
    names = shortened_apart([reading.choice.name for reading in readings], _NAME_WIDTH)
    return [_axis(*pair, rows) for pair in zip(readings, names, strict=True)]


def _axis(reading: Reading, name: str, rows: Ints) -> Axis:
    assert reading.numbers is not None
    values = measured = reading.numbers[rows]
    # A zero is drawn even if the model takes it as no measurement, or whole groups could vanish.
    if has_zeros := "0" in reading.levels:
        assert reading.codes is not None
        values = np.where(reading.codes[rows] == reading.levels.index("0"), 0, measured)
    if reading.scale is None or np.isnan(measured).all():
        return Axis(values, name)
    if reading.choice.formula == "log(x)" and not has_zeros:
        scale = LOG
    else:
        scale = extended(reading.scale, measured, has_zeros)
    kind = _SCALE_NAMES.get(reading.choice.transform, "the model's")
    return Axis(scale.forward(values), f"{name} ({kind} scale)", scale)


def best_view(used: Sequence[Reading], rows: Ints, z: Ints) -> Sequence[Axis]:
    """Return the pair of axes on which most rows have a nearest neighbour of their own group."""
    numbers = of_columns([r for r in used[:_PROJECTED] if r.numbers is not None], rows)
    pairs = list(itertools.combinations(numbers[:_CANDIDATES], 2))
    scores = [_agreement(pair, z) for pair in pairs]
    if len(numbers) == len(used) <= 2 or max(scores, default=0) >= 1 - _CLEARLY_BETTER:
        return pairs[np.argmax(scores)] if pairs else numbers
    relevant = [r for r in used[:_PROJECTED] if r.choice.relevant]
    for pair in itertools.combinations(_projection(relevant if relevant[1:] else used, rows, z), 2):
        pairs.append(pair)
        scores.append(_agreement(pair, z) - _CLEARLY_BETTER)
    return pairs[np.argmax(scores)] if pairs else numbers


def limits(values: Floats, z: Ints) -> tuple[float, float]:
    """Return a range that holds all the values but far outliers, and every sizeable group."""
    seen = ~np.isnan(values)
    if not seen.any():
        return 0.0, 0.0
    values, z = values[seen], z[seen]
    sizeable = np.flatnonzero(np.bincount(z) >= max(5, len(z) / 200))
    runs = [values[z == g] for g in sizeable] or [values]
    ends = np.array([np.quantile(run, [0.05, 0.95], method="nearest") for run in runs])
    low, high = ends.min(), ends.max()
    near = values[np.abs(values - values.clip(low, high)) <= (_FAR * (high - low) or np.inf)]
    return near.min(), near.max()


def _agreement(pair: Sequence[Axis], z: Ints) -> float:
    """Rows that cannot be drawn count against a pair, and so do groups that lie on each other."""
    points = np.column_stack([_standardised(axis.values, z) for axis in pair])
    drawn = ~np.isnan(points).any(axis=1)
    if drawn.sum() < 2:
        return 0.0
    # Blurred by about a marker's width, since the eye cannot part what is nearer than that.
    points = points[drawn] + np.random.default_rng(0).normal(0, 0.05, (drawn.sum(), 2))
    nearest = KDTree(points).query(points, 2)[1][:, 1]
    weights = np.bincount(z)[z] ** -0.5  # between counting the rows and counting the groups
    return weights[drawn] @ (z[drawn] == z[drawn][nearest]) / weights.sum()


def _standardised(values: Floats, z: Ints) -> Floats:
    if np.isnan(values).all():
        return values
    values = values.clip(*limits(values, z))
    return (values - np.nanmean(values)) / (np.nanstd(values) or 1)


def _projection(used: Sequence[Reading], rows: Ints, z: Ints) -> list[Axis]:
    """Return Fisher's discriminants, and after them the directions of greatest spread."""
    names, columns = zip(*(part for r in used for part in _parts(r, rows, z)), strict=True)
    x = np.nan_to_num(np.column_stack(columns))  # a gap adds nothing
    (n, b), sizes = x.shape, np.bincount(z)
    means = ((z == np.arange(len(sizes))[:, None]) @ x / sizes[:, None])[z]
    between, total = means.T @ means / n, x.T @ x / n
    # With few rows for each column, a plain discriminant could part any groups whatever.
    within = total - between + (_RIDGE + b / n) * np.eye(b)
    directions = linalg.eigh(between + 1e-9 * total @ total, within)[1].T[::-1]
    separation = ((directions @ between) * directions).sum(axis=1)
    shares = separation / separation.sum() if len(sizes) > 1 and separation.any() else np.zeros(b)
    axes, short = [], shortened_apart(names, _TERM_WIDTH)
    for i, direction in enumerate(directions[: min(_CANDIDATES, max(2, len(sizes) - 1))]):
        first = np.argsort(-np.abs(direction))[:2]
        direction = direction * np.sign(direction[first[0]])
        terms = ", ".join("−+"[bool(direction[j] > 0)] + short[j] for j in first)
        role = f"{shares[i]:.0%} of the separation" if shares[i] > _NO_SEPARATION else "spread only"
        title = f"projection {i + 1} ({role})\nheaviest: {terms}"
        axes.append(Axis(x @ direction, title, projected=True, gaps=bool(np.isnan(columns).any())))
    return axes


def _parts(reading: Reading, rows: Ints, z: Ints) -> Iterator[tuple[str, Floats]]:
    """Yield a column's standardised numbers, and an indicator of each common level."""
    name = reading.choice.name
    if reading.numbers is not None:
        yield name, _standardised(_axis(reading, name, rows).values, z)
    if reading.codes is not None:
        codes = reading.codes[rows]
        levels, counts = np.unique(codes[~np.isnan(codes)], return_counts=True)
        either = reading.numbers is None and len(levels) == 2
        for level in levels[1:] if either else levels[np.argsort(-counts)[:_LEVELS]]:
            known = ~np.isnan(reading.ranked_by[0][rows])
            has = np.where(known, codes == level, np.nan)
            # Its deviation is at most a half. Dividing by its own would inflate rare levels.
            yield f"{name}={reading.levels[int(level)]}", 2 * (has - np.nanmean(has))
