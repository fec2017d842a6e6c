"""One sheet of an Excel workbook, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

from .._support.extras import needs_extra
from . import _limits
from ._cells import Cells, as_text
from ._delimiter import sample
from ._layout import tabulate
from ._limits import TableError, Width, check_shape, check_size, library_errors, listed, quoted
from ._records import NONE, Record, padded, record
from ._sheet import Merge, inspect, unmerged

# An Excel sheet has no more rows, so a file that claims more is damaged.
_LAST_ROW = 2**20


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(
    data: bytes, wanted: str | int | None, header: int | None, decimal: str, width: Width
) -> Cells:
    """Read the cells as text, with each line numbered as its row is in the sheet."""
    with library_errors("This Excel workbook or zip archive is damaged. Save it again, or as CSV."):
        _check_archive(data)
        with _open(data) as book:
            sheet, note = _choose_sheet(book.worksheets, wanted)
            rows = _texts(sheet, decimal, width)
            merges, notes = inspect(sheet)
    with naming_the_sheet(note):
        if not rows:
            raise TableError("The sheet is empty.")
        cells = _tabulate(rows, merges, header)
    if note:
        notes.insert(0, note)
    return replace(cells, sheet=note, notes=notes + cells.notes)


def _tabulate(rows: list[str], merges: list[Merge], header: int | None) -> Cells:
    """Give merged cells their range's value. A title that ran across would pass for a header."""

    def table(ranges: list[Merge]) -> Cells:
        full = unmerged(rows, ranges)
        return tabulate(_records(full), sample(_records(full), ",", header or 1), header)

    downwards = [merge._replace(right=merge.left) for merge in merges]
    cells = table(downwards)
    # A range as wide as the table is a heading or a footnote.
    width = len(cells.names)
    inside = [m for m in merges if m.top >= cells.lines[0] and m.right - m.left + 1 < width]
    if any(merge.right > merge.left for merge in inside):
        cells = table(downwards + inside)
    if inside:
        lines = listed(sorted({merge.top for merge in inside}))
        cells.notes.append(f"Gave merged cells the value of their range, from line(s) {lines}.")
    return cells


@contextmanager
def naming_the_sheet(note: str) -> Iterator[None]:
    """Add ``note`` to an error, whose cause may be that the table is on another sheet."""
    try:
        yield
    except TableError as error:
        error.args = (f"{error} {note}".strip(),)
        raise


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise TableError(
                "This is a zip archive or a spreadsheet, but not an .xlsx workbook. Unpack it, "
                "or save it as .xlsx or CSV."
            )
        # zipfile unpacks no more than the sizes that the archive declares.
        check_size(sum(part.file_size for part in archive.infolist()), _limits.MAX_BYTES, "bytes")


@contextmanager
def _open(data: bytes) -> Iterator[Any]:
    with needs_extra("Reading an Excel workbook", "openpyxl", "excel"):
        from openpyxl import load_workbook
    with warnings.catch_warnings():
        # These concern styles and extensions, which would be lost only if the book were saved.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write them wrongly, which would lose rows
            yield book


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> tuple[Any, str]:
    """Return the sheet to read, and a note if the user might have meant another."""
    titles = [sheet.title for sheet in sheets]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    shown = listed(
        [quoted(s.title) if s in visible else f"{quoted(s.title)} (hidden)" for s in sheets]
    )
    if wanted is None:
        if not visible:
            raise TableError(f"Every sheet is hidden. Choose among {shown} with --sheet.")
        sheet = next(filter(_holds_table, visible), visible[0])
        note = f"Read the sheet {quoted(sheet.title)}; --sheet chooses among {shown}."
        return sheet, note if len(sheets) > 1 else ""
    by_place = {str(place): sheet for place, sheet in enumerate(sheets, 1)}
    choices = by_place | dict(zip(titles, sheets, strict=True))
    if wanted not in choices and str(wanted) not in by_place:
        raise TableError(
            f"--sheet names {quoted(str(wanted))}, but the sheets are {shown}. "
            f"Give a name, or a position from 1 to {len(sheets)}."
        )
    sheet = choices[wanted] if wanted in choices else by_place[str(wanted)]
    return (
        sheet,
        "" if sheet in visible else f"Read the sheet {quoted(sheet.title)}, which is hidden.",
    )


def _holds_table(sheet: Any) -> bool:
    """Tell a table from a page of notes, by a number or by two rows of several cells."""
    wide = 0
    for row in sheet.values:
        wide += sum(value is not None for value in row) > 1
        if wide > 1 or any(isinstance(value, int | float) for value in row):
            return True
    return False


def _texts(sheet: Any, decimal: str, most: Width) -> list[str]:
    """Return the cells of each row joined in one string, less empty cells and rows at the end."""
    rows, size, width, last = [], 0, 0, 0
    for line, values in enumerate(sheet.values, 1):
        rows.append(NONE.join(as_text(value, decimal) for value in values).rstrip(NONE))
        size, width = size + len(rows[-1]), max(width, rows[-1].count(NONE) + 1)
        check_size(line, _LAST_ROW, "rows")
        check_size(size, _limits.MAX_BYTES, "bytes")  # a text is stored once, however often used
        if rows[-1]:
            check_shape(line, width, most)
            last = line
    return rows[:last]


def _records(rows: list[str]) -> Iterator[Record]:
    """Yield the rectangle that holds the cells, wherever in the sheet it lies."""
    left = min(len(row) - len(row.lstrip(NONE)) for row in rows if row)
    width = max(row.count(NONE) for row in rows) + 1 - left
    for line, row in enumerate(rows, 1):
        yield record(line, padded(row[left:].split(NONE), width))
