"""A variable as lines of a table, for the terminal, the page and the profile plot alike."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.text import shortened_apart
from .variables import Variable, special_values

NOTHING = "–"
# More levels than this are not given a line each.
_MOST_LEVELS = 8
# A level is cut to this many characters in a cell: enough for two words, with three groups across.
_LEVEL_WIDTH = 18
# Figures are rounded so that there are at least this many steps between the quartiles.
_STEPS = 5
# The quartiles of a Gaussian are this many standard deviations apart.
_IQR = 1.349


class Line(NamedTuple):
    """One fact about each group."""

    name: str  # it may be shortened
    cells: list[str]
    brief: list[str]  # the same, without the spread
    shifts: Floats | None = None  # from all the rows, in their standard deviations
    detail: str = ""  # what follows the name, and is never cut

    @property
    def title(self) -> str:
        return self.name + self.detail

    def spread(self, g: int) -> str:
        """Return what a group's cell has beyond its brief form."""
        return self.cells[g][len(self.brief[g]) :].lstrip(", ")


def lines(variable: Variable, sizes: Ints) -> list[Line]:
    """Describe a variable in as few lines as will do: most often one."""
    if variable.quartiles is not None:
        found = shaded(variable, _MOST_LEVELS)
    else:
        found = shares(variable) if len(variable.levels) <= 2 else [_commonest(variable)]
    gaps = 1 - variable.observed / sizes
    if gaps.max() > 1 / 2:  # the figures above then speak for a minority of some group
        cells = [percent(share) for share in gaps]
        found.append(Line(variable.name, cells, cells, detail=" missing"))
    return found


def stacked(variable: Variable, sizes: Ints) -> list[Line]:
    """Return the same lines, with each spread below its median so that more groups fit."""
    found = []
    for line in lines(variable, sizes):
        rest = [line.spread(g) for g in range(len(sizes))]
        found.append(line._replace(cells=line.brief))
        if any(rest):
            found.append(Line("", rest, rest))
    return found


def shaded(variable: Variable, most_levels: int) -> list[Line]:
    """Describe a variable in lines that each have shifts."""
    if variable.quartiles is None:
        return shares(variable, most_levels)
    special = shares(variable, most_levels) if special_values(variable) else []
    return [_numbers(variable), *special]


def shares(variable: Variable, most: int = _MOST_LEVELS) -> list[Line]:
    """Return each group's share of some levels: of one in two, or of those that vary most."""
    counts, observed = variable.counts, variable.observed[:, None]
    overall = counts.sum(axis=0) / (observed.sum() or 1)
    each = counts / np.where(observed, observed, np.nan)
    varying = np.argsort(-np.nansum(observed * (each - overall) ** 2, axis=0), kind="stable")
    either = variable.quartiles is None and len(variable.levels) == 2
    found = []
    for i in [1] if either else np.sort(varying[:most]):
        cells = [percent(share) for share in each[:, i]]
        shifts = (each[:, i] - overall[i]) / (np.sqrt(overall[i] * (1 - overall[i])) or 1)
        found.append(Line(f"{variable.name} = {variable.levels[i]}", cells, cells, shifts))
    return found


def tabulated(variable: Variable, sizes: Ints, otherwise: Callable = lines) -> list[Line]:
    """Count the rows with each level, if there are few levels."""
    if variable.quartiles is not None or len(variable.levels) > _MOST_LEVELS:
        return otherwise(variable, sizes)
    columns = ([amount(count) for count in counts] for counts in variable.counts.T)
    return [
        Line(f"{variable.name} = {level}", cells, cells)
        for level, cells in zip(variable.levels, columns, strict=True)
    ]


def amount(count: float) -> str:
    """Write a number of rows. With survey weights it is rounded, but never to none."""
    return "<1" if 0 < count <= 0.5 else f"{count:,.0f}"


def when_measured(variable: Variable) -> str:
    """Return the words that own up to the special values which a median leaves out."""
    special = special_values(variable)
    return f" when not {' or '.join(special)}" if special else ""


def medians(variable: Variable) -> list[str]:
    return _numbers(variable).brief


def percent(share: float) -> str:
    """Write a share, with 0% and 100% kept for none and all."""
    if math.isnan(share):
        return NOTHING
    if 0 < share < 0.01:
        return "<1%"
    if 0.99 < share < 1:
        return ">99%"
    return f"{share:.0%}"


def _numbers(variable: Variable) -> Line:
    quartiles, overall = variable.quartiles, variable.overall
    assert quartiles is not None
    assert overall is not None
    cells, brief = map(list, zip(*_written(quartiles), strict=True))
    away = quartiles[:, 1] - overall[1]
    spread = (overall[2] - overall[0]) / _IQR or np.fmax.reduce(np.abs(away)) or 1
    return Line(variable.name, cells, brief, away / spread, when_measured(variable))


def _written(quartiles: Floats) -> Iterator[tuple[str, str]]:
    """Write each group's quartiles, and its median alone, as finely as its spread warrants.

    Groups of a similar spread get the same number of decimals, so that they line up.
    """
    size, spread = np.abs(quartiles[:, 1]), quartiles[:, 2] - quartiles[:, 0]
    # A group with one value borrows the others' spread, but is never rounded away.
    others = np.median(spread[spread > 0]) if (spread > 0).any() else size / 1e4
    spread = np.where(spread > 0, spread, np.where(size > 0, np.minimum(size, others), others))
    spread = np.where(spread > 0, spread, 1)
    places = np.maximum(
        -np.floor(np.log10(spread / _STEPS)).astype(int), np.where(size < 1e7, 0, -400)
    )
    usual = int(np.median(places[~np.isnan(size)])) if not np.isnan(size).all() else 0
    places[np.abs(places - usual) <= 1] = usual
    texts = [
        [_number(round(value, int(p))) for value in row]
        for row, p in zip(quartiles.tolist(), places, strict=True)
    ]
    alike = [row for row, p in zip(texts, places, strict=True) if p == usual]
    if not any("e" in text for row in alike for text in row):
        decimals = max((len(text.partition(".")[2]) for row in alike for text in row), default=0)
        for row in alike:
            row[:] = (f"{float(text):.{decimals}f}" for text in row)
    for low, median, high in texts:
        if median == "nan":
            yield NOTHING, NOTHING
        else:
            yield median if low == high else f"{median} [{low}, {high}]", median


def _number(value: float) -> str:
    plain = f"{value + 0:.15g}"
    return min(plain, np.format_float_scientific(value, trim="-"), key=len) if plain[7:] else plain


def _commonest(variable: Variable) -> Line:
    """Name each group's commonest level, and the next too if the first is no majority."""
    cells, brief, levels = [], [], shortened_apart(variable.levels, _LEVEL_WIDTH)
    for counts, observed in zip(variable.counts, variable.observed, strict=True):
        has_majority = 2 * counts.max() > observed
        top = np.argsort(-counts, kind="stable")[: 1 if has_majority else 2]
        named = [f"{levels[i]} ({percent(counts[i] / observed)})" for i in top if counts[i]] or [
            NOTHING
        ]
        cells.append(", ".join(named))
        brief.append(named[0])
    return Line(variable.name, cells, brief)
