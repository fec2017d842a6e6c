"""Where the header and the data are, below any title and among any comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ._delimiter import Sample, is_remark
from ._limits import TableError
from ._numbers import is_missing, is_number
from ._records import NONE, SPACE, Record, records

_MISTYPED_NUMBER = re.compile(r"[-+<>~]?[\d.,]++\D{0,2}+[\d.,]*+|[-+]?inf", re.IGNORECASE)


class Layout(NamedTuple):
    """A file's text, and what is needed to walk its rows again."""

    text: str
    delimiter: str
    header: list[str]  # one name for each column, "" where it has none
    header_line: int  # 0 if there is none
    first_line: int  # of the data

    def walk(self) -> Iterator[tuple[str, Record]]:
        """Yield each record but the header, as "row", "empty", "comment" or "title"."""
        for record in records(self.text, self.delimiter):
            if not any(record.cells) and not (record.quoted and self._is_lone_cell(record)):
                yield "empty", record
            elif record.line == self.header_line:
                continue
            elif record.hashed and _is_comment(record, len(self.header), self.delimiter):
                yield "comment", record
            else:
                yield "title" if record.line < self.first_line else "row", record

    def _is_lone_cell(self, record: Record) -> bool:
        """In a table of one column, writers mark a missing value, not an empty row, with ""."""
        return len(self.header) == 1 and record.line >= self.first_line


def find_layout(text: str, top: Sample, header_line: int | None) -> Layout:
    """Locate the header, unless ``header_line`` gives its line, or 0 for none."""
    lines = [r for r in top.records if not (r.hashed and _is_comment(r, top.width, top.delimiter))]
    candidates = [i for i, r in enumerate(lines) if len(r.cells) == top.width]
    if not top.body or not candidates:
        raise TableError(
            "No column of numbers was found. Check that this is a table of measurements, "
            "or name the character between its cells with --delimiter."
        )
    numeric = _numeric_columns(top)
    start = max(candidates, key=lambda i: _likeness_to_data(lines[i].cells, numeric))
    if header_line is None:
        header = _header_above(lines[:start], top, numeric) or _numeric_header(lines[start], top)
    elif header_line:
        header = next((r for r in records(text, top.delimiter) if r.line == header_line), None)
        if header is None or not any(header.cells):
            raise TableError(f"--header {header_line} names a line that is empty or past the end.")
    else:
        header = None
    if header is not None:
        return Layout(text, top.delimiter, _names(header.cells, top), header.line, header.line + 1)

    while start and _is_damaged_data(lines[start - 1].cells, top.width):
        start -= 1
    first = lines[start].line
    # NumPy's savetxt writes its header as a comment.
    for record in top.records:
        if record.line == first - 1 and record.hashed and header_line is None and top.width > 1:
            names = [record.cells[0].lstrip("# "), *record.cells[1:]]
            names = names[1:] if top.delimiter == SPACE and not names[0] else names
            if len(names) == top.width and not any(map(is_number, names)):
                return Layout(text, top.delimiter, names, record.line, first)
    return Layout(text, top.delimiter, [""] * top.width, 0, first)


def _is_comment(record: Record, width: int, delimiter: str) -> bool:
    """Tell a comment from a row that starts with "#N/A" or "#17", or a header with "#"."""
    first = record.cells[0]
    if is_remark(record) or (first == "#" and delimiter == SPACE):
        return True
    if is_missing(first):
        return False
    fits = len(record.cells) == width > 1
    return not (fits and (first == "#" or any(map(is_number, record.cells))))


def _numeric_columns(top: Sample) -> list[int]:
    counts = [sum(map(is_number, column)) for column in zip(*top.body, strict=True)]
    return [j for j, count in enumerate(counts) if 2 * count > max(counts)]


def _likeness_to_data(cells: list[str], numeric: list[int]) -> int:
    """Count a record's numbers up to a majority, so that the first good row scores highest."""
    return min(sum(is_number(cells[j]) for j in numeric), len(numeric) // 2 + 1)


def _is_damaged_data(cells: list[str], width: int) -> bool:
    """Say whether a record above the first good row is a bad row, and not a title."""
    like = [is_number(c) or is_missing(c) or bool(_MISTYPED_NUMBER.fullmatch(c)) for c in cells]
    return all(like) or (len(cells) == width and any(map(is_number, cells)))


def _header_above(above: list[Record], top: Sample, numeric: list[int]) -> Record | None:
    def is_header(record: Record) -> bool:
        names = _names(record.cells, top)
        if len(names) < top.width or (top.delimiter == SPACE and len(names) > top.width):
            return False
        words = [names[j] for j in numeric]
        return not any(map(is_number, words)) and not _is_damaged_data(words, -1)

    found = [record for record in above if is_header(record)]
    # Two full lines of words in a row are a header and a bad row, such as one of units: only a
    # title is short, padded with empty cells, or set apart.
    while len(found) > 1:
        upper, lower = found[-2:]
        # Without a delimiter any title looks full, so the lower line must look like "about 7".
        if top.delimiter in (NONE, SPACE) and not any(map(is_number, lower.cells[0].split())):
            break
        if upper.line + 1 < lower.line or len(upper.cells) != top.width or not all(upper.cells[1:]):
            break
        found.pop()
    return found[-1] if found else None


def _numeric_header(first: Record, top: Sample) -> Record | None:
    """Recognise names that are numbers: pandas' 0, 1, 2…, or a run of years."""
    names = first.cells if is_number(first.cells[0]) else first.cells[1:]
    if not names or not all(re.fullmatch("[0-9]{1,4}", name) for name in names):
        return None
    values, others = list(map(int, names)), [c for r in top.body[1:] for c in r[-len(names) :]]
    counts = values == list(range(len(values))) and (len(values) > 1 or not first.cells[0])
    years = (
        len(values) > 1 and values == sorted(set(values)) and 1900 < values[0] < values[-1] < 2100
    )
    if not (counts or years):
        return None
    if not first.cells[0] or 2 * sum(map(str.isdigit, others)) < len(others):
        return first
    raise TableError(
        f"Line {first.line} could be the names of the columns or a row of data. "
        f"Pass --header {first.line} or --header none."
    )


def _names(cells: list[str], top: Sample) -> list[str]:
    """Line a header up with the rows: R leaves out the name above its row names."""
    if len(cells) == top.width - 1:
        firsts = [row[0] for row in top.body]
        if len(set(firsts)) == len(firsts) and (
            firsts[:3] == ["1", "2", "3"] or (top.width > 2 and all(map(_is_row_name, firsts)))
        ):
            return ["", *cells]
        if not any(row[-1] for row in top.body):  # the rows end with a delimiter
            return [*cells, ""]
    return cells


def _is_row_name(cell: str) -> bool:
    return cell.isdigit() or not is_number(cell)
