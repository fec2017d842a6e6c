"""The cells of a table, whatever the format of its file."""

import datetime
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from . import _limits
from ._limits import TableError, check_size, listed
from ._numbers import is_number
from ._records import LINE, NONE, SPACE, Record, padded

# Cells are split and joined this many at a time, which bounds the memory for single strings.
_BATCH = 20_000
# In a wide table a batch is larger, or each string would hold too few cells to save anything.
_LEAST_ROWS = 100

#: The reasons why a column of a declared type is not a measurement.
TEXT, CATEGORIES, DATES = "text", "categories, as the file declares", "dates or times"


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
    # Where a file has types, the category of each cell as written. Any other cell is missing.
    levels: dict[int, dict[str, str]] = field(default_factory=dict)
    labels: dict[int, dict[str, str]] = field(default_factory=dict)  # of codes, in Stata and SPSS
    notes: list[str] = field(default_factory=list)
    sheet: str = ""  # a sentence on which sheet was read, if there was a choice

    @cached_property
    def given_names(self) -> list[str]:
        """The name of each column, or "" where it has none."""
        return [name.strip() for name in self.header or [""] * len(self.chunks)]

    @cached_property
    def names(self) -> list[str]:
        return distinct_names(self.given_names)

    @cached_property
    def places(self) -> dict[str | int, int]:
        return {name: j for j, name in enumerate(self.names)}

    def written(self, j: int) -> list[str]:
        """Return the cells of a column, as they are written."""
        return NONE.join(self.chunks[j]).split(NONE)

    def column(self, j: int) -> list[str]:
        """Return the cells of a column, without their padding."""
        return list(map(str.strip, self.written(j)))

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
    while batch := list(itertools.islice(found, max(_LEAST_ROWS, _BATCH // width))):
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


def gather_columns(header: list[str], batches: Iterable[list[list[str]]]) -> Cells:
    """Gather batches of columns from a file that has no lines. Its rows are numbered from 1."""

    def rows() -> Iterator[Record]:
        size = 0
        for line, row in enumerate((r for b in batches for r in zip(*b, strict=True)), 1):
            size += sum(map(len, row))  # a text may be stored once, however often it is used
            check_size(size, _limits.MAX_BYTES, "bytes")
            yield Record(line, line + 1, list(row), list(map(str.strip, row)))

    return gather(rows(), header, len(header), ",")


def as_text(value: object, decimal: str = ".") -> str:
    """Write a typed cell as text that loses nothing, with dates and times as in ISO 8601."""
    if isinstance(value, str):
        return value.replace(NONE, "\ufffd")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return f"-{clock}" if value.days < 0 else clock
    return "" if value is None else str(value)


def _holds_rows(record: Record, delimiter: str) -> bool:
    """Say whether a record would be several rows, were it not for its quotes."""
    lines = (line.split(delimiter) for line in LINE.findall(delimiter.join(record.written)))
    return sum(len(row) == len(record.cells) and any(map(is_number, row)) for row in lines) > 1
