"""A summary laid out for a terminal."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .._support.text import aligned, filled, fits, on_its_side, shortened_apart
from ..clustering._main_groups import MOST_MAIN
from .lines import Line, lines, stacked, tabulated
from .opening import closing, opening
from .sheet import SET_ASIDE, Sheet, caption, sheet_of, subgroups

if TYPE_CHECKING:
    from .summary import Summary

# Titles are cut to this many characters, or to fewer when they head columns.
_TITLE_WIDTH, _HEADING_WIDTH = 36, 20


def as_text(summary: "Summary") -> str:
    found, groups, stable, cautions = opening(summary)
    start = [filled(found), *(filled(f"  {group}", " " * 6) for group in groups), filled(stable)]
    parts = [
        "\n".join(filter(None, start)),
        "\n".join(filled(f"- {caution}", "  ") for caution in cautions),
    ]
    if summary.main:
        parts += _table(summary.main, summary._full)
        parts += ["The groups within each main group", *_subgroups(summary)]
    else:
        parts += _table(summary, summary._full)
    return "\n\n".join(filter(None, [*parts, "\n".join(map(filled, closing(summary)))]))


def _table(summary: "Summary", full: bool) -> list[str]:
    """Give each group a column, ever narrower until they fit; or if there are many, a row."""
    places = range(len(summary.groups))
    if full:
        return _in_blocks(summary, places, full=True)
    for form, brief in [(lines, False), (stacked, False), (lines, True)]:
        sheet = sheet_of(summary, False, form, partial(tabulated, otherwise=form))
        if fits(table := _upright(sheet, places, brief)):
            return [table, filled(caption(summary, sheet, brief))]
    if len(places) <= MOST_MAIN + 1:  # with a background
        return _in_blocks(summary, places, full=False)
    return _sideways(summary, places)


def _subgroups(summary: "Summary") -> list[str]:
    places = [g for some in subgroups(summary).values() for g in some]
    if summary._full:
        return _in_blocks(summary, places, full=True)
    return _sideways(summary, places)


def _sheet(summary: "Summary", full: bool) -> Sheet:
    """Return the lines of the groups, under the names of their main groups if they have any."""
    sheet = sheet_of(summary, full, aside_as=tabulated if full else lines)
    if not summary.main:
        return sheet
    names = [summary.main_of.get(group.label, "") for group in summary.groups]
    return sheet._replace(head=[Line("main", names, names), *sheet.head])


def _in_blocks(summary: "Summary", places: Sequence[int], full: bool) -> list[str]:
    """Give each group a column, in as many tables as it takes."""
    sheet, starts = _sheet(summary, full), [0]
    for end in range(1, len(places)):
        if not fits(_upright(sheet, places[starts[-1] : end + 1], not full)):
            starts.append(end)
    blocks = [places[start:end] for start, end in pairwise([*starts, len(places)])]
    tables = [_upright(sheet, block, not full) for block in blocks]
    return [*tables, filled(caption(summary, sheet, not full))]


def _rows(some: list[Line], places: Sequence[int], brief: bool, width: int) -> list[list[str]]:
    names = shortened_apart([line.name for line in some], width)
    return [
        [name + line.detail, *((line.brief if brief else line.cells)[g] for g in places)]
        for name, line in zip(names, some, strict=True)
    ]


def _upright(sheet: Sheet, places: Sequence[int], brief: bool) -> str:
    top = sum(sheet.used, sheet.head)
    rows = _rows(sum(sheet.set_aside, top), places, brief, _TITLE_WIDTH)
    table = aligned(rows, left=1).split("\n")
    if sheet.set_aside:
        table.insert(len(top), f"\n{SET_ASIDE}")
    table.insert(len(sheet.head), "")
    return "\n".join(table)


def _sideways(summary: "Summary", places: Sequence[int]) -> list[str]:
    """Give each group a row, with one set-aside variable and as many others as fit."""
    sheet = _sheet(summary, full=False)
    # To leave room for variables, the doubtful rows go, and "mean probability" loses a word.
    head = [
        line._replace(name=line.name.removeprefix("mean "))
        for line in sheet.head
        if line.name != "doubtful"
    ]
    aside = [
        [line._replace(name=f"({line.name}", detail=f"{line.detail})") for line in variable]
        for variable in sheet.set_aside[:1]
    ]
    start = sum(aside, head)
    rows = _rows(sum(sheet.used, start), places, True, _HEADING_WIDTH)
    table, count = on_its_side(rows, least=len(start) + len(sheet.used[0]))
    begun = np.cumsum([len(start), *map(len, sheet.used[:-1])]) < count
    return [table, filled(caption(summary, Sheet(head, sheet.used[: begun.sum()], aside), True))]
