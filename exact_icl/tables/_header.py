"""Which line, if any, names the columns."""

import re

import numpy as np

from ._delimiter import Sample
from ._limits import TableError
from ._numbers import is_missing, is_number, read_numbers
from ._records import NONE, SPACE, Record

_MISTYPED_NUMBER = re.compile(r"[-+<>~]?[\d.,]++\D{0,2}+[\d.,]*+|[-+]?inf", re.IGNORECASE)


def is_would_be_number(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or bool(_MISTYPED_NUMBER.fullmatch(cell))


def names_in(header: Record, top: Sample, certain: bool = False) -> list[str]:
    """Line a header up with the rows, which may have one more cell at either end."""
    cells = header.cells
    if len(cells) != top.width - 1:
        return cells
    if not any(row[-1] for row in top.body):  # the rows end with a delimiter
        return [*cells, ""]
    # R writes no name above its row names, and by default quotes the other names.
    firsts = [row[0] for row in top.body]
    plain = top.width > 2 and not any(is_number(cell) and not cell.isdigit() for cell in firsts)
    like_r = header.raw.startswith('"') or (plain and top.delimiter in (SPACE, "\t"))
    row_names = firsts[:3] == ["1", "2", "3"] or (like_r and len(set(firsts)) == len(firsts))
    return ["", *cells] if certain or (row_names and not _is_prose(header, top)) else cells


def worded_header(above: list[Record], top: Sample, numeric: list[int]) -> Record | None:
    """Find the header among the records above the first good row."""

    def is_header(record: Record) -> bool:
        names = names_in(record, top)
        if len(names) < top.width or (top.delimiter == SPACE and len(names) > top.width):
            return False
        words = [names[j] for j in numeric]
        return not any(map(is_number, words)) and not all(map(is_would_be_number, words))

    def is_bad_row(lower: Record, upper: Record) -> bool:
        if top.delimiter in (NONE, SPACE):
            # Here any title looks like a header, so the lower line must give itself away.
            repeats = len(set(lower.cells)) < len(lower.cells)
            return repeats or any(map(is_number, lower.cells[0].split()))
        full = len(upper.cells) == top.width and all(upper.cells[j] for j in numeric if j)
        close = upper.line + 1 == lower.line or top.width > 2
        return full and close and any(upper.cells[1:]) and not _is_prose(upper, top)

    # Two full lines of words are a header and a bad row, such as one of units.
    found = [record for record in above if is_header(record)]
    while len(found) > 1 and is_bad_row(found[-1], found[-2]):
        found.pop()
    return found[-1] if found else None


def is_numeric_header(first: Record, top: Sample) -> bool:
    """Recognise names that are whole numbers, such as pandas' 0, 1, 2 or years."""
    below = [row for row in top.body if row is not first.cells]
    named = [j for j, cell in enumerate(first.cells) if is_number(cell)]
    if len(first.cells) != top.width or not named or not below:
        return False
    if not all(re.fullmatch("[0-9]{1,9}", first.cells[j]) for j in named):
        return False
    corner = [row[0] for row in below]
    row_names = all(corner) and len(set(corner)) == len(corner)
    if not first.cells[0] and all(first.cells[1:]) and row_names:
        return all(cell.isdigit() or not is_number(cell) for cell in corner)
    names = [int(first.cells[j]) for j in named]
    columns = [np.fmax(*read_numbers([row[j] for row in below])) for j in named]
    values = np.nan_to_num(columns)
    fractions = np.mean(values % 1 != 0)
    counts = len(names) > 1 and names == list(range(len(names)))
    years = all(1900 < name < 2100 for name in names) and len(set(names)) == len(names)
    years &= bool(np.mean((values > 1800) & (values < 2200)) < 0.5)
    if (counts or years) and fractions > 0.5:
        return True
    reach = np.ptp(values, axis=1)
    apart = np.all((names > values.max(axis=1) + reach) | (names < values.min(axis=1) - reach))
    odd = len(below) >= 3 and fractions > 0.85 and (apart or (names == [0] and top.width == 1))
    if counts or odd or (years and top.width > 1):
        raise TableError(
            f"Line {first.line} could be the names of the columns or a row of data. "
            f"Pass --header {first.line} or --header none."
        )
    return False


def refuse_misfit(line_above: Record, top: Sample) -> None:
    """Refuse a line that looks like a header but has the wrong number of names."""
    cells = line_above.cells
    if top.delimiter != SPACE and len(cells) > 1 and all(cells) and not _is_prose(line_above, top):
        raise TableError(
            f"Line {line_above.line} has {len(cells)} names, but the rows have {top.width} cells. "
            "If the numbers hold commas, export the table with quotes or semicolons. If that line "
            f"is a title, pass --header none; if it is the header, --header {line_above.line}."
        )


def _is_prose(record: Record, top: Sample) -> bool:
    """Say whether a line has a space after its comma, as a title does and the rows do not."""
    spaced = top.delimiter + " "
    return top.delimiter != SPACE and spaced in record.raw and spaced not in top.records[-1].raw
