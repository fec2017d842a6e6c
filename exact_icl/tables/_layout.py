"""Where the header and the rows are, below any title and among any comments."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from . import _header
from ._cells import Cells, gather
from ._delimiter import FEW_LINES, Sample
from ._limits import TableError, quoted
from ._numbers import is_flagged, is_missing, is_number, is_would_be_number
from ._records import NONE, SPACE, Record


class Layout(NamedTuple):
    header: list[str] | None  # a name for each column
    header_lines: list[int]
    first_line: int  # of the rows


def tabulate(found: Iterable[Record], top: Sample, header_line: int | None) -> Cells:
    """Gather the rows, and count the other lines. ``header_line`` is 0 for none, if given."""
    numeric = _numeric_columns(top)
    layout = _find_layout(top, numeric, header_line)
    width = top.width if layout.header is None else len(layout.header)
    passed_over = Counter[str]()

    def rows() -> Iterator[Record]:
        # In a regular table, nothing below the header is a comment.
        regular = top.regular and width > 1 and top.delimiter != SPACE and layout.header
        for record in found:
            above = record.line < layout.first_line
            if not any(record.cells) and (above or not _is_empty_row(record, width)):
                passed_over["empty line(s)"] += 1
            elif record.line in layout.header_lines:
                continue
            elif regular and not above and len(record.cells) == width:
                yield record
            elif _is_comment(record, top, numeric):
                passed_over["comment(s)"] += 1
            elif above:
                passed_over["line(s) above the table"] += 1
            else:
                yield record

    # A lone column that puts its commas in quotes was written as comma-separated.
    csv = top.delimiter == NONE and any(re.match('".*,', record.raw) for record in top.records[1:])
    cells = gather(rows(), layout.header, width, "," if csv else top.delimiter)
    cells.notes.extend(_guesses(top, layout, header_line, cells.lines[0]))
    if passed_over:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in passed_over.items())
        cells.notes.append(f"Passed over {counts}.")
    return cells


def _find_layout(top: Sample, numeric: list[int], header_line: int | None) -> Layout:
    lines = [record for record in top.records if not _is_comment(record, top, numeric)]
    fitting = [i for i, record in enumerate(lines) if len(record.cells) == top.width]
    if header_line:
        if not top.records or top.records[0].line != header_line:
            raise TableError(f"--header {header_line} names a line that is empty or past the end.")
        return _below(top.records[0], top, numeric, certain=True)
    if not fitting:
        raise TableError("No rows were found. Check the file, or --delimiter.")

    # The first good row is the first to hold most of its numbers.
    def likeness_to_data(i: int) -> tuple[int, bool]:
        count = sum(is_number(lines[i].cells[j]) for j in numeric)
        return min(count, len(numeric) // 2 + 1), bool(numeric) and not lines[i].hashed

    start = max(fitting, key=likeness_to_data)
    if header_line is None:
        if numeric:
            comment = _header.commented_header(lines[start], top)
            is_row = comment and any(comment.line == record.line for record in lines)
            commented = [comment] if comment and not is_row and top.delimiter != SPACE else []
            header = _header.worded_header(lines[:start] + commented, top, numeric)
        else:
            header = _header.header_over_text(lines, top)
        if header:
            return _below(header, top, numeric)
    while start and _is_damaged_data(lines[start - 1].cells, top.width, numeric):
        start -= 1
    first = lines[start]
    if header_line is None and numeric:
        if _header.is_numeric_header(first, top):
            return _below(first, top, numeric)
        if header := _header.commented_header(first, top):
            return _below(header, top, numeric)
        _header.refuse_misfit(first, top)
        if all(j < len(first.cells) and is_flagged(first.cells[j]) for j in numeric):
            raise _header.names_or_data(first)  # such as "1 d, 7 d", which look like flags
    return Layout(None, [], first.line if start else 1)


def _below(header: Record, top: Sample, numeric: list[int], certain: bool = False) -> Layout:
    below = [record for record in top.records if record.line > header.line]
    lines = [header, *(_header.more_header_lines(header, below, numeric) if numeric else [])]
    names = _header.names_in(header, top, certain)
    return Layout(names, [record.line for record in lines], lines[-1].next_line)


def _numeric_columns(top: Sample) -> list[int]:
    """Find the columns by which rows can be told from other lines."""
    counts = [sum(map(is_number, column)) for column in zip(*top.body, strict=True)]
    # Words above a blank line may be a long title, so they are not held against a column.
    end = max((r.line for r in top.records if top.body and r.cells is top.body[-1]), default=0)
    start = max((line for line in top.blank_lines if line < end), default=0)
    block = [r for r in top.records if r.line > start and not r.hashed]
    lines = [r.cells for r in block if len(r.cells) == top.width]

    def words(j: int) -> int:
        return sum(not is_would_be_number(cells[j]) for cells in lines)

    most = max(counts, default=0)
    return [j for j, n in enumerate(counts) if 2 * n > most and words(j) <= n + FEW_LINES]


def _is_empty_row(record: Record, width: int) -> bool:
    """Tell a row of missing values, which writers give as ,, or as "", from a blank line."""
    return len(record.cells) == width and (width > 1 or bool(record.raw))


def _is_comment(record: Record, top: Sample, numeric: list[int]) -> bool:
    """Say whether a record starts with #, and could not be a row or the header."""
    if not record.hashed or is_missing(record.cells[0]):
        return False
    if top.delimiter == SPACE or len(record.cells) != top.width or _header.is_prose(record, top):
        return True
    could_be_row = not numeric or any(is_would_be_number(record.cells[j]) for j in numeric)
    return not could_be_row and not (record.cells[0] == "#" and top.width > 1)


def _is_damaged_data(cells: list[str], width: int, numeric: list[int]) -> bool:
    """Say whether a record above the first good row is a bad row, and not a title."""
    if len(cells) != width:
        return all(map(is_would_be_number, cells))
    values = [cells[j] for j in numeric]
    return any(map(is_number, values)) or all(map(is_would_be_number, values))


def _guesses(top: Sample, layout: Layout, header_line: int | None, first: int) -> Iterator[str]:
    """Report each choice that could have gone the other way."""
    if layout.header is None:
        yield f"No header: the data start on line {first}."
        cells = next((record.cells for record in top.records if record.line == first), [])
        years = [bool(re.fullmatch(r"(19|20)\d\d", cell)) for cell in cells if is_number(cell)]
        if header_line is None and years and all(years):
            yield f"If line {first} names the columns by their years, pass --header {first}."
    elif not header_line and any(map(is_number, layout.header)):
        yield f"Took line {layout.header_lines[0]} for the header; --header none makes it a row."
    if more := layout.header_lines[1:]:
        yield f"Passed over {len(more)} more header line(s): line(s) {', '.join(map(str, more))}."
    pairs = [record.raw for record in top.records if re.fullmatch(r"-?\d+[, ]\d+", record.raw)]
    if pairs and top.delimiter == NONE:
        yield f"Read {quoted(pairs[0])} as one number; --delimiter can make it two."
    elif top.delimiter == "," and layout.header is None and len(pairs) == len(top.body) > 0:
        yield f"Read {quoted(pairs[0])} as two numbers; --delimiter none makes it one."
