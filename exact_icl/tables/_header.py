"""Which line, if any, names the columns."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from ._delimiter import FEW_LINES, Sample
from ._limits import TableError
from ._numbers import is_missing, is_number, is_would_be_number, read_numbers
from ._records import NONE, SPACE, Record

# Figures are published, and censuses and elections held, at these intervals.
_YEARS_APART = (1, 2, 3, 4, 5, 10)


def names_in(header: Record, top: Sample, certain: bool = False) -> list[str]:
    """Line a header up with the rows, which may have one more cell at either end."""
    cells, rows = header.written, top.body or [record.cells for record in top.records[1:]]
    if len(cells) != top.width - 1:
        return cells
    if not any(row[-1] for row in rows):  # the rows end with a delimiter
        return [*cells, ""]
    # R writes no name above its row names, and by default quotes the other names.
    firsts = [row[0] for row in rows]
    plain = top.width > 2 and not any(is_number(cell) and not cell.isdigit() for cell in firsts)
    like_r = header.raw.startswith('"') or (plain and top.delimiter in (SPACE, "\t"))
    row_names = firsts[:3] == ["1", "2", "3"] or (like_r and len(set(firsts)) == len(firsts))
    return ["", *cells] if certain or (row_names and not is_prose(header, top)) else cells


def worded_header(above: list[Record], top: Sample, numeric: list[int]) -> Record | None:
    """Find the header among the records above the first good row."""

    def is_header(record: Record) -> bool:
        names = names_in(record, top)
        if len(names) < top.width or (top.delimiter == SPACE and len(names) > top.width):
            return False
        words = [names[j].strip() for j in numeric]
        return not any(map(is_number, words)) and not all(map(is_would_be_number, words))

    def is_full(record: Record) -> bool:
        named = len(record.cells) == top.width and all(record.cells[j] for j in numeric if j)
        set_off = record.next_line in top.blank_lines and top.width < 3
        return named and any(record.cells[1:]) and not set_off and not is_prose(record, top)

    def is_bad_row(record: Record) -> bool:
        repeats = len(set(record.cells)) < len(record.cells)
        return repeats or any(map(is_number, record.cells[0].split()))

    found = [record for record in above if is_header(record)]
    if not found:
        return None
    if top.delimiter in (NONE, SPACE):
        # Here any title looks like a header, so take the last line that is not a bad row.
        return next((record for record in found[::-1] if not is_bad_row(record)), found[0])
    return next(filter(is_full, found), found[-1])


def more_header_lines(header: Record, below: list[Record], numeric: list[int]) -> list[Record]:
    """Find the questions, codes or units that some exports put beneath the names.

    A bad row can hold words in place of its numbers too, so the lines must show what they are:
    by repeating a name, by brackets, or by running on without using any word twice.
    """

    def is_worded(record: Record) -> bool:
        fits = len(record.cells) == len(header.cells) > max(numeric)
        return fits and not any(is_would_be_number(record.cells[j]) for j in numeric)

    def letters(cell: str) -> str:
        return re.sub(r"[\W_]", "", cell).casefold()

    lines = list(itertools.takewhile(is_worded, below))
    if not 0 < len(lines) <= min(FEW_LINES, len(below) // 3):
        return []
    words = [line.cells[j] for line in lines for j in numeric]
    pairs = zip(map(letters, header.cells), map(letters, lines[0].cells), strict=True)
    echo = any(name == cell and len(name) > 1 for name, cell in pairs)
    units = all(re.fullmatch(r"\(.*\)|\[.*\]", word) for word in words)
    runs_on = len(lines) > 1 and len(numeric) > 1 and len(set(words)) == len(words)
    return lines if echo or units or runs_on else []


def header_over_text(lines: list[Record], top: Sample) -> Record | None:
    """Find the header of a table with no numbers: its first line, unless the rows repeat it."""
    fitting = [line for line in lines if len(names_in(line, top)) == top.width]
    # A spreadsheet pads a title with empty cells.
    header = next((r for r in fitting if any(r.cells[1:]) or top.width < 3), fitting[0])
    below = [r.cells for r in fitting if r.line > header.line]
    columns = zip(header.cells, zip(*below, strict=False), strict=False)
    repeated = [name in column for name, column in columns if name]
    return None if 2 * sum(repeated) > len(repeated) else header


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
    # Among values that look like years themselves, only an even run or decimals set names apart.
    run = _is_run_of_years(names) and 2 * sum(map(_is_run_of_years, values.T)) < len(below)
    unlike_rows = np.mean((values > 1800) & (values < 2200)) < 0.5 or fractions > 0.5
    years = run or (years and bool(unlike_rows))
    # Beside a run of years, a word that its column never repeats is a name too.
    words = [j for j, cell in enumerate(first.cells) if not is_would_be_number(cell)]
    titled = bool(words) and all(row[j] != first.cells[j] for row in below for j in words)
    least = 1 if unlike_rows else 2  # two values may be a run by chance
    if ((counts or years) and fractions > 0.5) or (years and titled and len(names) > least):
        return True
    reach = np.ptp(values, axis=1)
    apart = np.all((names > values.max(axis=1) + reach) | (names < values.min(axis=1) - reach))
    odd = len(below) >= 3 and fractions > 0.85 and (apart or (names == [0] and top.width == 1))
    if counts or odd or (years and top.width > 1):
        raise names_or_data(first)
    return False


def _is_run_of_years(numbers: Sequence[float]) -> bool:
    steps = set(np.diff(numbers))
    even = len(steps) == 1 and abs(steps.pop()) in _YEARS_APART
    return even and all(1700 < number <= 2100 for number in numbers)


def names_or_data(first: Record) -> TableError:
    return TableError(
        f"Line {first.line} could be the names of the columns or a row of data. "
        f"Pass --header {first.line} or --header none."
    )


def commented_header(first: Record, top: Sample) -> Record | None:
    """Find a header that is written as a comment above ``first``, as NumPy's ``savetxt`` does."""
    above = _line_above(first, top)
    if not above or not above.hashed or is_missing(above.cells[0]):
        return None
    names = [re.sub(r"^#++(?! of ) *", "", above.cells[0]), *above.written[1:]]
    names = names[1:] if top.delimiter == SPACE and not names[0] else names
    fits = len(names) == top.width > 1 and not any(is_number(name.strip()) for name in names)
    return above._replace(written=names) if fits else None


def refuse_misfit(first: Record, top: Sample) -> None:
    """Refuse a line above ``first`` that looks like a header but has the wrong number of names."""
    above = _line_above(first, top)
    if not above or above.hashed or top.delimiter == SPACE or is_prose(above, top):
        return
    if len(above.cells) > 1 and all(above.cells):
        raise TableError(
            f"Line {above.line} has {len(above.cells)} names, but the rows have {top.width} cells. "
            "If the numbers hold commas, export the table with quotes or semicolons. If that line "
            f"is a title, pass --header none; if it is the header, --header {above.line}."
        )


def _line_above(record: Record, top: Sample) -> Record | None:
    return next((above for above in top.records if above.next_line == record.line), None)


def is_prose(record: Record, top: Sample) -> bool:
    """Say whether a line has a space after each comma, as a title does and the rows do not."""

    def is_spaced(line: Record) -> bool:
        return len(line.cells) > 1 and all(cell.startswith(" ") for cell in line.written[1:])

    return '"' not in record.raw and is_spaced(record) and not is_spaced(top.records[-1])
