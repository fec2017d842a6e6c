"""From a table to its features and its distinct rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._engine import columns as facts
from ..._engine.dependence import dependence
from ..._support.arrays import Floats, Ints, close_gaps, totals
from ..._support.frames import Column, is_missing, named_column
from .features import (
    Feature,
    Values,
    check_numbers,
    factorised,
    levels_of_column,
    ordinary,
    recorded,
)
from .numbers import Forms, as_levels, forms_of
from .options import Options
from .rows import Rows, alike, without_copies

#: Past these, the statistics of a few thousand rows no longer fit in a few hundred megabytes.
MOST_COLUMNS, MOST_LEVELS, MOST_LEVELS_IN_ALL = 5_000, 500, 10_000
# With more levels than this share of its cells, most levels occur once, and so tell of no group.
_NAME_LIKE = 0.5
# Linear relations are looked for in this many rows, and among at most this many columns.
_RELATION_ROWS, _RELATION_COLUMNS = 10_000, 300
# A smaller slope between standardised columns is only the noise of rounding.
_SOME_SLOPE = 0.05
# A column is described from at most this many cells for each distinct row, or from a million.
_MOST_REPEATS, _AMPLE_CELLS = 10, 1_000_000


class Survey(NamedTuple):
    """What is known of a table before it is clustered."""

    forms: list[Forms]  # for each feature
    left_out: dict[int, str]  # the reason for each column that has no feature
    rows: Rows  # the distinct rows that have a weight, and something observed or a known class
    searched: Floats  # their weights in the search, where copies count once
    place: Ints  # of each row of the table among them, or −1
    n_copies: float


def survey(
    columns: Sequence[Column],
    options: Options,
    known: Ints,
    counts: Floats,
    weights: Floats,
    least: int = 1,
) -> Survey:
    """Describe a table, or raise a ValueError if it is past the limits.

    Each row stands for ``counts`` rows when copies are looked for, and has ``weights`` in the fit.
    """
    excluded = {j: "excluded" for j, kind in options.kinds.items() if kind == "excluded"}
    _limit(len(columns) - len(excluded), MOST_COLUMNS, "The table has {} columns")
    for j, column in enumerate(columns):
        if column.kind == "numbers" and j not in excluded:
            check_numbers(column, options.kinds.get(j))
    weighted = np.flatnonzero(weights > 0)
    if len(weighted) < len(weights):
        columns = [column.take(weighted) for column in columns]
    known, counts = known[weighted], counts[weighted]

    left_out = excluded | _useless(columns, options, counts)
    used = [j for j in range(len(columns)) if j not in left_out]
    levels: dict[int, tuple[str, ...]] = {}
    values = {j: columns[j].values for j in used}
    for j in used:
        if _is_text(columns[j], options.kinds.get(j)):
            names, values[j] = levels_of_column(columns[j])
            levels[j] = tuple(names)
    first, place = alike([*values.values(), known])
    if (
        len(first) < least + 1 and least > 1
    ):  # rows that are alike must fill the groups that are asked for
        first, place = alike([*values.values(), known, np.arange(len(known))])
    values = {j: column[first] for j, column in values.items()}
    counts = totals(place, counts)
    once = _counting_copies_once(values, levels, counts, options)

    found: dict[int, list[Forms] | str] = {}
    for j in used:
        if j in levels:
            found[j] = _of_categories(j, columns[j].name, levels[j], values[j], once, options)
        else:
            found[j] = forms_of(j, columns[j].name, _written_out(values[j], once), options)
    found |= _looked_up(found, values, once, options)
    left_out |= {j: reason for j, reason in found.items() if isinstance(reason, str)}
    forms = [forms for each in found.values() if not isinstance(each, str) for forms in each]
    if not forms:
        j = _last_resort(columns, left_out)
        del left_out[j]
        levels.pop(j, None)
        values[j] = columns[j].values[first]
        forms = [(Feature(j, "categories", tuple(factorised(values[j])[0])),)]
    _limit(sum(f[0].n_levels for f in forms), MOST_LEVELS_IN_ALL, "The table has {} levels in all")
    for plainest, *_ in {f[0].column: f for f in forms}.values():
        if plainest.column not in levels:
            values[plainest.column] = recorded(plainest, values[plainest.column])
    asked = {*options.kinds, *options.relevant, *options.transform}
    for j in _redundant([f[0] for f in forms], values) - asked:
        left_out[j] = "a linear function of other columns"
    forms = [f for f in forms if f[0].column not in left_out]
    values = {j: column for j, column in values.items() if j not in left_out}

    rows = Rows(values, totals(place, weights[weighted]), _classes(known[first]))
    usable = observed(values) | (rows.known >= 0)
    everywhere = np.full(len(weights), -1)
    everywhere[weighted] = np.where(usable, np.cumsum(usable) - 1, -1)[place]
    searched = (rows.weights * (once / counts))[usable]
    return Survey(
        forms,
        left_out,
        rows if usable.all() else rows.take(usable),
        searched,
        everywhere,
        float(np.sum(counts - once)),
    )


def observed(values: Values) -> np.ndarray:
    """Find the rows that have a value in some column."""
    return np.any([~np.isnan(column) for column in values.values()], axis=0)


def _is_text(column: Column, kind: str | None) -> bool:
    return column.kind != "numbers" or kind == "categories"


def _useless(columns: Sequence[Column], options: Options, counts: Floats) -> dict[int, str]:
    """Find the dates, names and row numbers, which would make every row distinct."""
    found, numbering = {}, []
    for j, column in enumerate(columns):
        if j in options.kinds:
            continue
        if column.kind == "dates":
            found[j] = "dates or times"
        elif column.kind == "categories":
            n_levels = len(set(column.distinct.tolist()) - {None})
            if n_levels <= 2:
                continue
            seen = ~is_missing(column.values)
            # The rows of a frequency table may each have a level of their own.
            n_cells = counts[seen].sum() if n_levels <= MOST_LEVELS else seen.sum()
            if n_levels > _NAME_LIKE * n_cells:
                found[j] = "nearly as many levels as rows"
        elif j not in {*options.relevant, *options.transform} and _numbers_the_rows(
            column.values, counts
        ):
            numbering.append(j)
    excluded = sum(kind == "excluded" for kind in options.kinds.values())
    if len(numbering) + len(found) + excluded < len(columns):
        found |= dict.fromkeys(numbering, "row numbers")
    return found


def _numbers_the_rows(values: Floats, counts: Floats) -> bool:
    """Say whether a column holds consecutive whole numbers, too many for that to be chance."""
    if counts.max() > 1 or not facts.FEW_LEVELS < len(values) == np.ptp(values) + 1:
        return False
    return bool((np.diff(np.sort(values)) == 1).all())


def _counting_copies_once(
    values: Values, levels: dict[int, tuple[str, ...]], counts: Floats, options: Options
) -> Floats:
    if counts.max() <= 1:
        return counts
    measurements = []
    for j, column in values.items():
        seen = column[~np.isnan(column)]
        if j not in levels and len(np.unique(seen)) > facts.FEW_LEVELS:
            forms = forms_of(j, "", seen, options._replace(transform={j: "none"}))
            if not isinstance(forms, str) and not forms[0][0].levels:
                measurements.append(column)
    return without_copies(measurements, counts)


def _looked_up(
    found: dict[int, list[Forms] | str], values: Values, counts: Floats, options: Options
) -> dict[int, list[Forms]]:
    """Take for levels the numbers that another column's levels give, as a town its altitude."""
    plainest = {j: forms[0][0] for j, forms in found.items() if not isinstance(forms, str)}
    n, asked = len(counts), {*options.kinds, *options.transform, *options.special}
    keys = [
        j
        for j, f in plainest.items()
        if facts.FEW_LEVELS < len(f.levels) <= n / facts.ROWS_PER_LEVEL
    ]
    levels = {}
    for j in [j for j, f in plainest.items() if keys and not f.levels and j not in asked]:
        for key in keys:
            seen = ~np.isnan(values[j] + values[key])
            pairs = np.unique(values[key][seen] + 1j * values[j][seen])
            repeated = seen.sum() >= facts.ROWS_PER_LEVEL * len(pairs)
            if repeated and 1 < len(pairs) == len(np.unique(pairs.real)):
                levels[j] = [as_levels(j, _written_out(values[j], counts), plainest[j].missing)]
                break
    return levels


def _written_out(values: Floats, counts: Floats) -> Floats:
    """Return a column's observed cells, each as often as its row occurs."""
    most = max(_AMPLE_CELLS, _MOST_REPEATS * len(counts))
    repeats = np.ceil(counts * min(1, most / counts.sum())).astype(np.intp)
    return np.repeat(values, np.where(np.isnan(values), 0, repeats))


def _of_categories(
    j: int, name: str, levels: tuple[str, ...], codes: Floats, counts: Floats, options: Options
) -> list[Forms] | str:
    if len(levels) < 2:
        return "constant" if levels else "empty"
    _limit(len(levels), MOST_LEVELS, f"There are {{}} levels in {named_column(name)}")
    return [(Feature(j, "categories", levels),)]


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


def _redundant(features: list[Feature], values: Values) -> set[int]:
    """Return columns of numbers that the others give, to within rounding.

    Only complete rows can show it, so columns that are mostly missing are passed over.
    """
    numbers = {
        f.column: ordinary(f, values[f.column])
        for f in features
        if f.kind == "numbers" and not f.levels
    }
    numbers = {j: column for j, column in numbers.items() if np.isnan(column).mean() < 1 / 2}
    if not 1 < len(numbers) <= _RELATION_COLUMNS:
        return set()
    x = np.column_stack([c[:: 1 + len(c) // _RELATION_ROWS] for c in numbers.values()])
    x = x[~np.isnan(x).any(axis=1)]
    if len(x) <= 2 * len(numbers):
        return set()
    scale = np.array([facts.spread(column) for column in x.T])
    step = np.array([facts.resolution(*facts.levels_of(column)) for column in x.T])
    constant = np.ptp(x, axis=0) == 0
    redundant = dependence(x, scale, step, constant).redundant
    u = (x - x.mean(axis=0)) / scale
    for j in np.flatnonzero(redundant):
        # If it is one column less some others, then that one is a total, and this is a part of it.
        kept = np.flatnonzero(~redundant & ~constant)
        slopes = np.linalg.lstsq(u[:, kept], u[:, j], rcond=None)[0]
        if np.sum(slopes > _SOME_SLOPE) == 1 and np.any(slopes < -_SOME_SLOPE):
            redundant[[j, kept[slopes.argmax()]]] = False, True
    return set(np.array(list(numbers))[redundant].tolist())


def _classes(known: Ints) -> Ints:
    """Number the known classes from 0."""
    return close_gaps(np.unique(np.append(-1, known), return_inverse=True)[1])[1:] - 1


def _limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise ValueError(
            what.replace("{}", f"{count:,}") + f", and the limit is {most:,}. "
            "Exclude some columns, or pool their rare levels."
        )
