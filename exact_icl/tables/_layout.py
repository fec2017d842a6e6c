"""Where the header and the data are, below any title and among any comments."""

from collections.abc import Iterator
from typing import NamedTuple

from ._delimiter import Sample, is_remark
from ._header import is_numeric_header, is_would_be_number, names_in, refuse_misfit, worded_header
from ._limits import TableError
from ._numbers import is_missing, is_number
from ._records import SPACE, Record, records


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
            if not any(record.cells) and not ('"' in record.raw and self._is_lone_cell(record)):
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
    if not candidates:
        raise TableError(
            "No table was found. Check the file, or name the character between its cells "
            "with --delimiter."
        )
    if not top.body and header_line is None:
        header_line = lines[candidates[0]].line
    numeric = _numeric_columns(top)
    start = max(candidates, key=lambda i: _likeness_to_data(lines[i].cells, numeric))
    header = worded_header(lines[:start], top, numeric) if header_line is None else None
    while start and _is_damaged_data(lines[start - 1].cells, top.width, numeric):
        start -= 1
    first = lines[start]
    if header_line:
        header = next((r for r in records(text, top.delimiter) if r.line == header_line), None)
        if header is None or not any(header.cells):
            raise TableError(f"--header {header_line} names a line that is empty or past the end.")
    elif header is None and header_line is None:
        above = next((r for r in top.records if r.line == first.line - 1), None)
        if is_numeric_header(first, top):
            header = first
        elif above and above.hashed and (names := _commented_names(above, top)):
            return Layout(text, top.delimiter, names, above.line, first.line)
        elif above and not above.hashed:
            refuse_misfit(above, top)
    if header is None:
        return Layout(text, top.delimiter, [""] * top.width, 0, first.line)
    names = names_in(header, top, certain=bool(header_line))
    return Layout(text, top.delimiter, names, header.line, header.line + 1)


def _is_comment(record: Record, width: int, delimiter: str) -> bool:
    """Tell a comment from a row that starts with "#N/A" or "#17", or a header with "#"."""
    first = record.cells[0]
    if is_remark(record) or (delimiter == SPACE and not is_missing(first)):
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


def _is_damaged_data(cells: list[str], width: int, numeric: list[int]) -> bool:
    """Say whether a record above the first good row is a bad row, and not a title."""
    if len(cells) != width:
        return all(map(is_would_be_number, cells))
    values = [cells[j] for j in numeric]
    return any(map(is_number, values)) or (any(values) and all(map(is_would_be_number, values)))


def _commented_names(record: Record, top: Sample) -> list[str] | None:
    """Read a header that is written as a comment, as NumPy's ``savetxt`` does."""
    names = [record.cells[0].lstrip("# "), *record.cells[1:]]
    names = names[1:] if top.delimiter == SPACE and not names[0] else names
    return names if len(names) == top.width > 1 and not any(map(is_number, names)) else None
