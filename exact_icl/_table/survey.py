"""What each column is, before any group is known: its kind, its special values and its forms."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._engine import columns as facts
from .._engine.dependence import dependence
from .._support.arrays import Floats, Ints
from .._support.checks import LARGEST
from .._support.frames import Column, named_column
from .dummies import rivals
from .features import TRANSFORMS, Feature, check_numbers, factorised, recorded, transformed

#: Past these, the statistics of a few thousand rows no longer fit in a few hundred megabytes.
MOST_COLUMNS, MOST_LEVELS, MOST_LEVELS_IN_ALL = 5_000, 500, 10_000
# With more levels than this share of its cells, most levels occur once, and so tell of no group.
_NAME_LIKE = 0.5
# A column was rounded if it has fewer distinct values than this share of its cells.
_SELDOM_REPEATS = 0.9
# Over a smaller ratio of its greatest value to its least, a logarithm is nearly a straight line.
_CURVED_FROM = 2
# A filled-in mean or median is this close to that of the other values, as a share of their spread.
_CENTRAL = 0.02
# Dependence between columns is looked for in this many rows, and among at most this many columns.
_DEPENDENCE_ROWS, _DEPENDENCE_COLUMNS = 10_000, 300


class Wishes(NamedTuple):
    """The choices that the user has made, by the places of the columns."""

    kinds: Mapping[int, str]  # "numbers", "counts", "categories" or "excluded"
    transform: Mapping[int, str]
    special: Mapping[int, tuple[float, ...]]
    relevant: Mapping[int, bool]
    covariance: str | None
    background: bool | None


class Survey(NamedTuple):
    """The features of a table."""

    forms: list[tuple[Feature, ...]]  # for each, the transforms to choose from; the plainest first
    values: list[Floats]  # for each, its recorded values
    left_out: dict[int, str]  # the reason for each column that has no feature
    predictable: frozenset[int]  # the features that earlier ones very nearly give
    distinct: Ints | None  # one of each row, if some are copies


def survey(columns: Sequence[Column], wishes: Wishes) -> Survey:
    """Describe each column, or raise a ValueError if the table is past the limits."""
    left_out = {j: "excluded" for j, kind in wishes.kinds.items() if kind == "excluded"}
    _limit(len(columns) - len(left_out), MOST_COLUMNS, "The table has {} columns")
    asked = {*wishes.kinds, *wishes.relevant, *wishes.transform}
    found: dict[int, list[tuple[Feature, ...]] | str] = dict(left_out)
    numeric = [j for j, c in enumerate(columns) if c.kind == "numbers" and j not in left_out]
    for j in numeric:
        check_numbers(columns[j], wishes.kinds.get(j))
    distinct = None
    if numeric:
        distinct = facts.originals(np.column_stack([columns[j].values for j in numeric]))
    for j, column in enumerate(columns):
        if j in found:
            continue
        if column.kind == "numbers" and wishes.kinds.get(j) != "categories":
            cells = column.values if distinct is None else column.values[distinct]
            found[j] = _of_numbers(j, column.name, cells[~np.isnan(cells)], wishes)
        else:
            found[j] = _of_categories(j, column, asked=j in wishes.kinds)
    usable = [j for j, forms in found.items() if not isinstance(forms, str)]
    numbering = [j for j in usable if j not in asked and _numbers_the_rows(columns[j])]
    found |= dict.fromkeys(numbering if len(numbering) < len(usable) else (), "row numbers")
    left_out = {j: reason for j, reason in found.items() if isinstance(reason, str)}
    if len(left_out) == len(columns):
        j = _last_resort(columns, left_out)
        found[j] = [(Feature(j, "categories", tuple(factorised(columns[j].values)[0])),)]
        del left_out[j]
    forms = [forms for j in sorted(found) if not isinstance(f := found[j], str) for forms in f]
    _limit(sum(f[0].n_levels for f in forms), MOST_LEVELS_IN_ALL, "The table has {} levels in all")
    values = [recorded(f[0], columns[f[0].column].values) for f in forms]

    redundant, predictable = _dependent([f[0] for f in forms], values, distinct)
    for j in {forms[i][0].column for i in redundant} - asked:
        left_out[j] = "a linear function of earlier columns"
    kept = [i for i, f in enumerate(forms) if f[0].column not in left_out]
    forms, values = [forms[i] for i in kept], [values[i] for i in kept]
    for i, count in enumerate(rivals([f[0] for f in forms], values, wishes.kinds)):
        forms[i] = (forms[i][0]._replace(rivals=count),) if count else forms[i]
    return Survey(
        forms,
        values,
        left_out,
        frozenset(place for place, i in enumerate(kept) if i in predictable),
        distinct,
    )


def _last_resort(columns: Sequence[Column], left_out: dict[int, str]) -> int:
    """Return a constant column, so that rows which are all alike make one group."""
    for j, reason in left_out.items():
        if reason == "constant":
            return j
    reasons = "; ".join(f"{columns[j].name!r}: {left_out[j]}" for j in sorted(left_out)[:3])
    raise ValueError(
        f"The table has no column to cluster on ({reasons}). Add columns of numbers, "
        "or name some as categorical."
    )


def _numbers_the_rows(column: Column) -> bool:
    """Say whether a column holds consecutive whole numbers, too many for that to be chance."""
    values = column.values
    if column.kind != "numbers" or not facts.FEW_LEVELS < len(values) == np.ptp(values) + 1:
        return False
    return bool((np.diff(np.sort(values)) == 1).all())


def _of_categories(j: int, column: Column, asked: bool) -> list[tuple[Feature, ...]] | str:
    if column.kind == "dates" and not asked:
        return "dates or times"
    levels, codes = factorised(column.values)
    if len(levels) < 2:
        return "constant" if levels else "empty"
    if not asked and len(levels) > max(2, _NAME_LIKE * np.count_nonzero(~np.isnan(codes))):
        return "nearly as many levels as rows"
    _limit(len(levels), MOST_LEVELS, f"There are {{}} levels in {named_column(column.name)}")
    return [(Feature(j, "categories", tuple(levels)),)]


def _of_numbers(
    j: int, name: str, values: Floats, wishes: Wishes
) -> list[tuple[Feature, ...]] | str:
    if len(values) == 0 or np.ptp(values) == 0:
        return "constant" if len(values) else "empty"
    kind, transform = wishes.kinds.get(j), wishes.transform.get(j)
    levels, counts = facts.levels_of(values)
    special, missing = _special(levels, counts) if kind != "counts" else ((), ())
    if j in wishes.special:
        special, missing = wishes.special[j], ()
    ordinary = ~np.isin(levels, missing)
    free = kind is None and transform in (None, "none") and not wishes.special.get(j)
    if free and _is_a_scale(levels[ordinary], counts[ordinary]):
        names = factorised(recorded(Feature(j, "numbers", missing=missing), values))[0]
        return [(Feature(j, "categories", tuple(names), missing=missing),)]

    plain = Feature(j, "counts" if kind == "counts" else "numbers", (), special, missing)
    flag: list[tuple[Feature, ...]] = [(plain._replace(kind="special"),)] if special else []
    values = recorded(plain, values)
    values = values[~np.isnan(values)]
    if len(values) == 0 or np.ptp(values) == 0:
        return flag or "constant"
    return [(plain,) if kind == "counts" else _forms(plain, name, values, transform), *flag]


def _special(levels: Floats, counts: Ints) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the values that may tell of a group, and those that stand for a missing cell.

    A zero or a limit says something about its row. A far-off code, or a mean or median that was
    filled in, says only that nothing was measured.
    """
    codes, spikes = facts.codes(levels, counts), facts.spikes(counts)
    if (spikes & (levels != 0)).any():
        rest = np.repeat(levels, counts * ~(codes | spikes))
        away = np.abs(levels - np.array([[rest.mean()], [np.median(rest)]])).min(axis=0)
        inside = (rest[0] < levels) & (levels < rest[-1])
        step = facts.resolution(levels, counts)  # a filled-in value may have been rounded too
        codes |= spikes & inside & (away <= _CENTRAL * facts.spread(rest) + step / 2)
    missing = codes & (levels != 0)
    return tuple(levels[(codes | spikes) & ~missing].tolist()), tuple(levels[missing].tolist())


def _is_a_scale(levels: Floats, counts: Ints) -> bool:
    """Say whether a column has two values, or a few that lie close together, as ratings do.

    No Gaussian describes those. Levels with wide gaps between them stay numbers, since the gaps
    may divide groups.
    """
    if len(levels) <= 2:
        return True
    return facts.is_discrete(counts) and np.ptp(levels) <= facts.FEW_LEVELS * np.diff(levels).min()


def _forms(plain: Feature, name: str, values: Floats, wish: str | None) -> tuple[Feature, ...]:
    """Return the ways in which a column of numbers may be modelled."""
    levels, counts = facts.levels_of(values)
    if np.ptp(levels) < 1e10 / LARGEST:
        raise ValueError(
            f"The table varies too little in {named_column(name)} for its squares to be held. "
            "Rescale it."
        )
    step = facts.resolution(levels, counts)
    plain = plain._replace(step=step * (len(levels) < _SELDOM_REPEATS * len(values)))
    # A transform starts from zero if it can, and otherwise from just below the least value.
    origin = min(levels[0] - step, 0.0) if levels[0] >= 0 else levels[0] - step
    curved = wish or (levels[0] >= 0 and levels[-1] > _CURVED_FROM * levels[0])
    shapes = [(transform, 1.0, origin) for transform in TRANSFORMS[1:] if curved]
    for sign in () if wish else (1.0, -1.0):
        if (threshold := facts.threshold(sign * values, step)) is not None:
            shapes.append(("log", sign, sign * threshold))
    forms = [plain] + [
        plain._replace(
            transform=transform,
            sign=sign,
            origin=float(origin),
            least=float(max(step, (sign * (levels - origin)).min())),
        )
        for transform, sign, origin in shapes
    ]
    return tuple(_standardised(f, values) for f in forms if wish in (None, f.transform))


def _standardised(feature: Feature, values: Floats) -> Feature:
    y = transformed(feature, values)[0]
    return feature._replace(centre=float(np.median(y)), scale=facts.spread(y))


def _dependent(
    features: list[Feature], values: list[Floats], distinct: Ints | None
) -> tuple[set[int], set[int]]:
    """Return the numbers that earlier ones give, to within rounding; and those they nearly give.

    Only complete rows can show it, so columns that are mostly missing are passed over.
    """
    numbers = [
        i
        for i, f in enumerate(features)
        if f.kind == "numbers" and np.isnan(values[i]).mean() < 0.5
    ]
    if not 1 < len(numbers) <= _DEPENDENCE_COLUMNS:
        return set(), set()
    rows = np.arange(len(values[0])) if distinct is None else distinct
    x = np.column_stack([values[i][rows[:: 1 + len(rows) // _DEPENDENCE_ROWS]] for i in numbers])
    x = x[~np.isnan(x).any(axis=1)]
    if len(x) <= 2 * len(numbers):
        return set(), set()
    scale = np.array([facts.spread(column) for column in x.T])
    step = np.array([facts.resolution(*facts.levels_of(column)) for column in x.T])
    found = dependence(x, scale, step, np.ptp(x, axis=0) == 0)
    places, nearly = np.array(numbers), np.count_nonzero(found.shear, axis=0) > 1
    return set(places[found.redundant].tolist()), set(places[nearly].tolist())


def _limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise ValueError(
            what.replace("{}", f"{count:,}") + f", and the limit is {most:,}. "
            "Exclude some columns, or pool their rare levels."
        )
