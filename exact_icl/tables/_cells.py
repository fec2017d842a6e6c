"""The cells of a table, gathered column by column, and the decimal mark that they use."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from . import _limits
from ._layout import Layout
from ._limits import TableError, check_size, quoted
from ._numbers import Readings
from ._records import NONE, SPACE, padded


class Cells(NamedTuple):
    """Each column is kept as one string, a tenth of the memory of a string for each cell."""

    joined: list[str]
    lines: list[int]  # of each row
    ragged: dict[int, int]  # the number of cells of each row that has too many or too few
    passed_over: Counter[str]  # the lines that are not rows, by kind

    def column(self, j: int) -> list[str]:
        return self.joined[j].split(NONE)


def gather(layout: Layout) -> Cells:
    width = len(layout.header)
    check_size(layout.text.count("\n") * width, _limits.MAX_CELLS, "cells")
    chunks: list[list[str]] = [[] for _ in range(width)]
    found = Cells([], [], {}, Counter())
    walk = layout.walk()
    while batch := list(itertools.islice(walk, 1 + 20_000 // width)):
        rows = []
        for kind, (line, cells, *_) in batch:
            if kind != "row":
                found.passed_over[kind] += 1
                continue
            if len(cells) != width:
                # Spaces cannot mark an empty cell, so a short row may have lost any of them.
                if any(cells[width:]) or layout.delimiter == SPACE:
                    found.ragged[len(found.lines)] = len(cells)
                cells = padded(cells, width)
            found.lines.append(line)
            rows.append(cells)
        for chunk, column in zip(chunks, zip(*rows, strict=True), strict=False):
            chunk.append(NONE.join(column))
    if not found.lines:
        raise TableError("There are no rows below the header. Check the file, or --header.")
    found.joined.extend(NONE.join(chunk) for chunk in chunks)
    return found


def evidence(readings: Readings) -> int:
    """Count the cells that need a decimal point, less those that need a decimal comma."""
    return int(np.isnan(readings.comma).sum() - np.isnan(readings.point).sum())


def settle_decimal(
    readings: dict[int, Readings], cells: Cells, layout: Layout, decimal: str | None
) -> tuple[dict[int, Floats], str, list[str]]:
    """Return the values of each column, the table's decimal mark, and any notes on it.

    A column that shows its own mark keeps it. One such as "1,234" follows the other columns.
    """
    votes = {j: 0 if decimal else evidence(both) for j, both in readings.items()}
    mark, notes = decimal or ("," if sum(votes.values()) < 0 else "."), []
    if not decimal and not any(votes.values()):
        for j, (point, comma) in readings.items():
            differs = np.flatnonzero(np.abs(point - comma) > 0)
            if len(differs):
                notes = [_doubt(cells.column(j)[differs[0]], cells.lines[differs[0]], layout)]
                break
    marks = {j: mark if not vote else "." if vote > 0 else "," for j, vote in votes.items()}
    return {j: readings[j][marks[j] == ","] for j in readings}, mark, notes


def _doubt(cell: str, line: int, layout: Layout) -> str:
    """Take the point as the mark where custom allows, and say so; otherwise ask."""
    if "." in cell:
        customary = layout.delimiter != ";"
    else:
        customary = layout.delimiter == "," or (
            layout.delimiter == NONE and f'"{cell}"' in layout.text
        )
    if customary:
        return (
            f"Read {quoted(cell)} with the point as the decimal mark and the comma for "
            "thousands; --decimal comma reverses that."
        )
    raise TableError(
        f"In {quoted(cell)} on line {line}, the mark could be for decimals or for thousands, and "
        "no other number settles it. Pass --decimal point or --decimal comma."
    )
