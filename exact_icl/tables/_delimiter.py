"""Which character separates the cells."""

import re
from collections import Counter
from typing import NamedTuple

from ._limits import TableError, quoted
from ._numbers import is_number
from ._records import NONE, SPACE, Record, records

# The layout is judged from the top of the file.
_SAMPLE_RECORDS, _SAMPLE_CHARACTERS = 300, 300_000


class Sample(NamedTuple):
    """The top of the file, as one delimiter splits it."""

    delimiter: str
    records: list[Record]  # without the empty ones
    width: int  # the usual number of cells in a record that holds a number
    body: list[list[str]]  # the records of that width that hold a number
    digits: int  # in the numbers of the body: the measure of how well the delimiter fits


def sample(text: str, delimiter: str) -> Sample:
    top, count, size = [], 0, 0
    for record in records(text, delimiter):
        if any(record.cells):
            top.append(record)
            if not is_remark(record):
                count, size = count + 1, size + sum(map(len, record.cells))
        if count >= _SAMPLE_RECORDS or (size > _SAMPLE_CHARACTERS and count >= 10):
            break
    numeric = [r.cells for r in top if not is_remark(r) and any(map(is_number, r.cells))]
    rows = numeric or [r.cells for r in top if not is_remark(r)]
    width = max(Counter(map(len, rows)).items(), key=lambda p: p[::-1], default=(1, 0))[0]
    body = [cells for cells in numeric if len(cells) == width]
    numbers = "".join(cell for cells in body for cell in cells if is_number(cell))
    return Sample(delimiter, top, width, body, sum(map(str.isdigit, numbers)))


def is_remark(record: Record) -> bool:
    """Say whether a record opens with "# ", "##" or a fence, which no cell of a table does."""
    first = record.cells[0] if record.hashed else ""
    return first[1:2] in (" ", "\t", "#", "`") or (first == "#" and len(record.cells) == 1)


def detect(text: str, decimal: str | None) -> Sample:
    """Choose the delimiter that matches a header, or leaves the most digits inside numbers."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a line that Excel understands
        return sample(text, declared[1])
    single, spaced = sample(text, NONE), sample(text, SPACE)
    lines = "".join(record.cells[0] for record in single.records)
    splits = [sample(text, d) for d in "\t;|," if d in lines]
    splits = [split for split in splits if split.width > 1]
    if splits and not single.body and not any(split.body for split in splits):
        even = max(splits, key=lambda split: (_rows_that_fit(split), split.width))
        if not spaced.body or _rows_that_fit(even) > _rows_that_fit(spaced):
            return even
    splits = [split for split in splits if split.body]
    # Spaces occur in text too, so they count only where nothing better explains the file.
    numbers_only = all(is_number(cell) for cells in spaced.body for cell in cells)
    if (
        spaced.width > 1
        and spaced.body
        and (numbers_only or not any(map(_rules_out_spaces, splits)))
    ):
        splits.append(spaced)
    best = max(
        splits, key=lambda split: (_names_above(split) == split.width, split.digits), default=single
    )
    if best is single or 2 * len(single.body) < len(best.body):
        return best
    if best.delimiter not in (",", SPACE) or 2 * len(best.body) < len(single.body):
        return single
    return _one_column_or_more(single, best, decimal)


def _rows_that_fit(split: Sample) -> int:
    return sum(len(record.cells) == split.width for record in split.records)


def _names_above(split: Sample) -> int:
    """Count the cells on the line just above the first number, or return 0 if it is empty."""
    first = next(r.line for r in split.records if not is_remark(r) and any(map(is_number, r.cells)))
    above = [r for r in split.records if r.line == first - 1]
    # A comment may be a header, but it is no sign of a single column.
    return len(above[0].cells) if above and (len(above[0].cells) > 1 or not above[0].hashed) else 0


def _rules_out_spaces(split: Sample) -> bool:
    """Say whether a delimiter explains the file, without leaving numbers glued together."""
    glued = sum(any(map(_is_glued, cells)) for cells in split.body)
    return 2 * glued < len(split.body) and 2 * len(split.body) >= len(split.records) - 10


def _is_glued(cell: str) -> bool:
    words = cell.split()
    return (
        len(words) > 1
        and not is_number(cell)
        and is_number(words[0])
        and (all(map(is_number, words)) or len(words) == 2)
    )


def _one_column_or_more(single: Sample, split: Sample, decimal: str | None) -> Sample:
    """Decide a file whose lines, like "12,345", are each one number or several."""
    if decimal == "," == split.delimiter:
        return single
    names, tails = _names_above(split), [cells[-1] for cells in split.body]
    if names == split.width or [cells[0] for cells in split.body[:4]] == ["1", "2", "3", "4"]:
        return split
    if any(re.match(r"0\d", tail) for tail in tails):
        return single
    # Decimals are written either all padded to one length, or none with a final zero.
    uneven = len(set(map(len, tails))) > 1 and any(re.search(r"\d0$", tail) for tail in tails)
    if names == 1 and not uneven and single.digits >= split.digits:
        return single
    if split.width > 2 or (uneven and names != 1) or single.digits < split.digits:
        return split
    first = next(record.line for record in single.records if record.cells is single.body[0])
    name = "space" if split.delimiter == SPACE else "comma"
    raise TableError(
        f"Line {first}, {quoted(single.body[0][0])}, could be one number or two, and so could "
        f"the rest. Pass --delimiter {name} for two columns, or --delimiter none for one."
    )
