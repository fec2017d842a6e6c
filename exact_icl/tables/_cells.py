"""The cells of a table, whatever the format of its file."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from . import _limits
from ._limits import TableError, check_size, listed
from ._numbers import is_number
from ._records import LINE, NONE, SPACE, Record, padded

# Cells are split and joined this many at a time, which bounds the memory for single strings.
_BATCH = 20_000


@dataclass(frozen=True)
class Cells:
    """Each column is kept in a few long strings, a tenth of the memory of one for each cell."""

    header: list[str] | None  # as it is written
    delimiter: str
    chunks: list[list[str]]  # of each column
    lines: list[int] = field(default_factory=list)  # of each row
    ragged: dict[int, list[str]] = field(default_factory=dict)  # rows of the wrong length
    empty: list[int] = field(default_factory=list)  # rows with nothing in them
    declared: dict[int, str] = field(default_factory=dict)  # columns declared not to be numbers
    notes: list[str] = field(default_factory=list)
    sheet: str = ""  # a sentence on which sheet was read, if there was a choice

    @property
    def given_names(self) -> list[str]:
        """The name of each column, or "" where it has none."""
        return [name.strip() for name in self.header or [""] * len(self.chunks)]

    @property
    def names(self) -> list[str]:
        return distinct_names(self.given_names)

    def column(self, j: int) -> list[str]:
        """Return the cells of a column, without their padding."""
        return list(map(str.strip, NONE.join(self.chunks[j]).split(NONE)))

    def rows(self) -> Iterator[tuple[str, ...]]:
        """Yield the cells of each row, as they are written."""
        for batch in zip(*self.chunks, strict=True):
            yield from zip(*(chunk.split(NONE) for chunk in batch), strict=True)


def distinct_names(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for place, given in enumerate(header, 1):
        name = given or f"column {place}"
        while name in names:
            name += f" ({place})"
        names[name] = None
    return list(names)


def gather(found: Iterator[Record], header: list[str] | None, width: int, delimiter: str) -> Cells:
    cells = Cells(header, delimiter, [[] for _ in range(width)])
    short, merged = [], []
    while batch := list(itertools.islice(found, 1 + _BATCH // width)):
        for row, record in enumerate(batch, len(cells.lines)):
            # Spaces cannot mark an empty cell, so there a short row may have lost any of them.
            if any(record.cells[width:]) or (delimiter == SPACE and len(record.cells) != width):
                cells.ragged[row] = record.written
            elif len(record.cells) < width:
                short.append(record.line)
            elif not any(record.cells) and record.raw != '""':
                cells.empty.append(row)
            if record.next_line > record.line + 1 and _holds_rows(record, delimiter):
                merged.append(record.line)
        cells.lines.extend(record.line for record in batch)
        check_size(len(cells.lines), _limits.MAX_ROWS, "rows")
        check_size(len(cells.lines) * width, _limits.MAX_CELLS, "cells")
        columns = zip(*(padded(record.written, width) for record in batch), strict=True)
        for chunks, column in zip(cells.chunks, columns, strict=True):
            chunks.append(NONE.join(column))
    if len(cells.lines) == len(cells.empty):
        raise TableError("There are no rows below the header. Check the file, or --header.")
    if short:
        cells.notes.append(f"Took the last cells of line(s) {listed(short)} to be missing.")
    if merged:
        cells.notes.append(
            f"On line(s) {listed(merged)}, a quoted cell holds lines that look like rows. "
            "If they are rows, remove the stray quotes."
        )
    return cells


def _holds_rows(record: Record, delimiter: str) -> bool:
    """Say whether a record would be several rows, were it not for its quotes."""
    lines = (line.split(delimiter) for line in LINE.findall(delimiter.join(record.written)))
    return sum(len(row) == len(record.cells) and any(map(is_number, row)) for row in lines) > 1
