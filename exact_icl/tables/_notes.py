"""Notes on the cells that were not taken as they are written."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from .._support.arrays import Floats
from ._cells import Cells
from ._limits import listed, quoted
from ._numbers import is_flagged, is_spreadsheet_error
from ._ratings import labelled_points
from ._records import NONE


def cell_notes(used: list[int], values: dict[int, Floats], cells: Cells) -> Iterator[str]:
    """Report on the columns in use. ``values`` has those that are numbers."""
    # A column of plain numbers has nothing to report, and is quickly told.
    unusual = re.compile(rf"[^\d\s.,+\-{NONE}eE]|[eE](?![-+]?\d)")
    worded = [j for j in used if any(map(unusual.search, cells.chunks[j]))]
    numeric = [j for j in worded if j in values]
    flagged = (
        (line, cell)
        for j in numeric
        for line, cell, value in zip(cells.lines, cells.column(j), values[j], strict=True)
        if is_flagged(cell) and not np.isnan(value)
    )
    yield from _counted(flagged, "Read {} flagged number(s) without the flag")
    errors = (
        (line, cell)
        for j in worded
        if j not in cells.levels and any("#" in chunk for chunk in cells.chunks[j])
        for line, cell in zip(cells.lines, cells.column(j), strict=True)
        if is_spreadsheet_error(cell)
    )
    yield from _counted(errors, "Took {} spreadsheet error(s) to be missing")

    # Ratings in text, and Stata's or SPSS's labels on some of a column's values.
    taken = {j: {label: code for code, label in cells.labels.get(j, {}).items()} for j in values}
    for j in numeric:
        taken[j] |= labelled_points(dict.fromkeys(cells.column(j)), sure=False)
    pairs = dict.fromkeys(f"{quoted(a)} as {b}" for j in taken for a, b in taken[j].items())
    if pairs:
        names = listed([quoted(cells.names[j]) for j in taken if taken[j]], 5)
        yield f"In {names}, read {listed(list(pairs))}."


def _counted(found: Iterable[tuple[int, str]], opening: str) -> Iterator[str]:
    """Complete a sentence with the count of some cells and the first of them, if there are any."""
    if places := list(found):
        line, cell = min(places)
        yield f"{opening.format(f'{len(places):,}')}, such as {quoted(cell)} on line {line}."
