"""One sheet of an Excel workbook, through openpyxl."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

from .._support.extras import needs_extra
from . import _limits
from ._cells import Cells
from ._delimiter import sample
from ._layout import tabulate
from ._limits import TableError, check_size, listed, quoted
from ._records import NONE, Record, padded, record

# An Excel sheet has no more rows, so a file that claims more is damaged.
_LAST_ROW = 2**20


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes, wanted: str | int | None, header: int | None, decimal: str) -> Cells:
    """Read the cells as text, with each line numbered as its row is in the sheet."""
    try:
        _check_archive(data)
        with _open(data, values=True) as book:
            sheet, note = _choose_sheet(book.worksheets, wanted)
            rows = _texts(sheet, data, decimal)
    except (TableError, ImportError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise TableError(
            "This Excel workbook or zip archive is damaged. Save it again, or as CSV."
        ) from error
    with naming_the_sheet(note):
        if not any(rows):
            raise TableError("The sheet is empty.")
        cells = tabulate(_records(rows), sample(_records(rows), ",", header or 1), header)
    return replace(cells, sheet=note, notes=[note, *cells.notes] if note else cells.notes)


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
def _open(data: bytes, values: bool) -> Iterator[Any]:
    with needs_extra("Reading an Excel workbook", "openpyxl", "excel"):
        from openpyxl import load_workbook
    with warnings.catch_warnings():
        # These concern styles and extensions, which would be lost only if the book were saved.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=values)) as book:
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write them wrongly, which would lose rows
            yield book


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> tuple[Any, str]:
    """Return the sheet to read, and a note if the user might have meant another."""
    titles = [sheet.title for sheet in sheets]
    shown = listed(list(map(quoted, titles)))
    if wanted is None:
        visible = (s for s in sheets if s.sheet_state == "visible")
        sheet = next((s for s in visible if _holds_table(s)), sheets[0])
        note = f"Read the sheet {quoted(sheet.title)}; --sheet chooses among {shown}."
        return sheet, note if len(sheets) > 1 else ""
    by_place = {str(place): sheet for place, sheet in enumerate(sheets, 1)}
    choices = by_place | dict(zip(titles, sheets, strict=True))
    if wanted not in choices and str(wanted) not in by_place:
        raise TableError(
            f"--sheet names {quoted(str(wanted))}, but the sheets are {shown}. "
            f"Give a name, or a position from 1 to {len(sheets)}."
        )
    return choices[wanted] if wanted in choices else by_place[str(wanted)], ""


def _holds_table(sheet: Any) -> bool:
    """Tell a table from a page of notes, by a number or by two rows of several cells."""
    wide = 0
    for row in sheet.values:
        wide += sum(value is not None for value in row) > 1
        if wide > 1 or any(isinstance(value, int | float) for value in row):
            return True
    return False


def _texts(sheet: Any, data: bytes, decimal: str) -> list[str]:
    """Return the cells of each row joined in one string, less the empty ones at its end."""
    rows, blanks, size, width = [], set[str](), 0, 0
    for line, cells in enumerate(sheet.rows, 1):
        rows.append(NONE.join(_text(cell.value, decimal) for cell in cells).rstrip(NONE))
        size, width = size + len(rows[-1]), max(width, rows[-1].count(NONE) + 1)
        check_size(line, _LAST_ROW, "rows")
        check_size(size, _limits.MAX_BYTES, "bytes")  # a text is stored once, however often used
        if rows[-1]:
            check_size(line * width, _limits.MAX_CELLS, "cells")
        # Such a cell is either formatted and blank, or a formula that was never worked out.
        stored = (cell for cell in cells if cell.value is None and hasattr(cell, "coordinate"))
        blanks.update(cell.coordinate for cell in stored if cell.data_type == "n")
    if blanks:
        _refuse_unsaved_formulas(data, sheet.title, blanks)
    return rows


def _refuse_unsaved_formulas(data: bytes, title: str, blanks: set[str]) -> None:
    with _open(data, values=False) as book:
        for cell in (cell for row in book[title].rows for cell in row):
            if cell.data_type == "f" and cell.coordinate in blanks:
                raise TableError(
                    f"Cell {cell.coordinate} holds a formula whose value was not saved. Open "
                    "the workbook in a spreadsheet program, and save it again."
                )


def _text(value: object, decimal: str) -> str:
    """Write a cell as text that loses nothing, with dates and times as in ISO 8601."""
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


def _records(rows: list[str]) -> Iterator[Record]:
    """Yield the rectangle that holds the cells, wherever in the sheet it lies."""
    left = min(len(row) - len(row.lstrip(NONE)) for row in rows if row)
    width = max(row.count(NONE) for row in rows) + 1 - left
    last = max(line for line, row in enumerate(rows, 1) if row)
    for line, row in enumerate(rows[:last], 1):
        yield record(line, padded(row[left:].split(NONE), width))
