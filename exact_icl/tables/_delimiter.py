"""Which character separates the cells."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ._limits import TableError, quoted
from ._numbers import is_number
from ._records import NONE, SPACE, Record, records

# The layout is judged from the top of the file.
_SAMPLE_RECORDS, _SAMPLE_CHARACTERS = 300, 300_000
#: About as many lines as a title or a header takes up.
FEW_LINES = 3
_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": SPACE, "none": NONE}


class Sample(NamedTuple):
    """The top of the file, as one delimiter splits it."""

    delimiter: str
    records: list[Record]  # without the empty ones
    width: int  # the usual number of cells in a row
    body: list[list[str]]  # the records of that width that hold a number
    blank_lines: set[int]

    @property
    def digits(self) -> int:
        """Count the digits that lie inside numbers: the measure of how well a delimiter fits."""
        numbers = "".join(cell for cells in self.body for cell in cells if is_number(cell))
        return sum(map(str.isdigit, numbers))

    @property
    def regular(self) -> bool:
        """Whether every record has the same number of cells, as RFC 4180 asks."""
        return all(len(record.cells) == self.width for record in self.records)


def sample(found: Iterable[Record], delimiter: str, first_line: int) -> Sample:
    top, plain, blank, size = [], [], set(), 0
    for record in found:
        if not record.raw.strip() and not any(record.cells):
            blank.add(record.line)
        elif record.line >= first_line and any(record.cells):
            top.append(record)
            if not _is_remark(record):
                plain.append(record.cells)
                size += sum(map(len, record.cells))
        if len(plain) >= _SAMPLE_RECORDS or (size > _SAMPLE_CHARACTERS and len(plain) >= 10):
            break
    if len(plain) < 2 and delimiter not in (SPACE, NONE):  # then the remarks are the rows
        plain = [r.cells for r in top if not plain or len(r.cells) == len(plain[0])]
    numeric = [cells for cells in plain if any(map(is_number, cells))]
    width, count = _usual_width(plain)
    # Rows are known by their numbers, unless those are a stray few in a title over text.
    stray = len(numeric) < FEW_LINES < count and not any(row in numeric for row in plain[-2:])
    width = _usual_width(numeric)[0] if numeric and not stray else width
    return Sample(delimiter, top, width, [cells for cells in numeric if len(cells) == width], blank)


def _usual_width(rows: list[list[str]]) -> tuple[int, int]:
    return max(Counter(map(len, rows)).items(), key=lambda pair: pair[::-1], default=(1, 0))


def _is_remark(record: Record) -> bool:
    """Say whether a record opens with "# ", "##" or a fence, as comments mostly do."""
    return record.hashed and record.raw.lstrip()[1:2] in ("", " ", "\t", "#", "`")


def split(text: str, delimiter: str | None, decimal: str | None, first_line: int) -> Sample:
    """Sample the text from ``first_line``, with the delimiter that is given or that fits best."""

    def by(character: str) -> Sample:
        return sample(records(text, character), character, first_line)

    if delimiter is not None:
        return by(_character(delimiter))
    if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', text):  # a line that Excel understands
        return by(declared[1])
    single = by(NONE)
    splits = [by(d) for d in ",\t;|" if any(d in record.raw for record in single.records)]
    splits = [split for split in splits if split.width > 1]
    # A comma that is always followed by a space, and parts no numbers, is punctuation.
    splits = [s for s in splits if s.body or not _always_spaced(s)] or splits
    # The standard comes first: a line of names over rows of the same length is a table. Only a
    # delimiter that splits the names too can do better, by finding more numbers.
    standard = [s for s in splits if s.regular and not any(map(is_number, s.records[0].cells))]
    if not standard or (decimal == "," and single.body):
        return _likeliest(single, by(SPACE), splits, decimal)
    if standard[0].delimiter == "\t" and not standard[0].body:
        splits.append(by(SPACE))  # columns may be lined up with both
    candidates = [s for s in splits if len(s.records[0].cells) == s.width]
    candidates = [s for s in candidates if 2 * (len(s.body) - 1) >= len(s.records)]
    return max(standard + candidates, key=lambda split: split.digits)


def _always_spaced(split: Sample) -> bool:
    return all(cell.startswith(" ") for record in split.records for cell in record.written[1:])


def _character(delimiter: str) -> str:
    character = _NAMES.get(delimiter, delimiter)
    if len(character) != 1 or character in '"\r\n':
        raise TableError(
            "--delimiter must be one character, or comma, semicolon, tab, space or none, "
            f"not {delimiter!r}."
        )
    return character


def _likeliest(single: Sample, spaced: Sample, splits: list[Sample], decimal: str | None) -> Sample:
    """Choose the split that leaves most digits inside numbers, if it fits the lines or a header."""
    # Spaces occur in text too, so they count only where nothing better explains the file.
    if spaced.body:
        numbers_only = all(is_number(cell) for cells in spaced.body for cell in cells)
        plausible = spaced.width > 1 and (numbers_only or not any(map(_rules_out_spaces, splits)))
    else:
        quotes = any('" "' in record.raw for record in spaced.records)
        plausible = spaced.regular and (spaced.width > 2 or quotes)
    if plausible:
        splits = [*splits, spaced]
    best = max(
        splits, key=lambda s: (s.regular or _names_above(s) == s.width, s.digits), default=single
    )
    if best is single or 2 * len(single.body) < max(len(best.body), 1):
        return best
    if best.delimiter not in (",", SPACE) or 2 * len(best.body) < len(single.body):
        return single
    return _one_column_or_more(single, best, decimal)


def _names_above(split: Sample) -> int:
    """Count the cells on the line just above the first row, or return 0 if it is empty."""
    rows = (r for r in split.records if not _is_remark(r) and any(map(is_number, r.cells)))
    first = next(rows, split.records[-1])
    above = [r for r in split.records if r.next_line == first.line]
    # A comment may be a header, but it is no sign of a single column.
    return len(above[0].cells) if above and (len(above[0].cells) > 1 or not above[0].hashed) else 0


def _rules_out_spaces(split: Sample) -> bool:
    """Say whether a delimiter explains the file, without leaving numbers glued together."""
    regular = split.regular

    def is_glued(cell: str) -> bool:
        words = cell.split()
        if len(words) < 2 or is_number(cell) or not is_number(words[0]):
            return False
        return all(map(is_number, words)) or (len(words) == 2 and not regular)

    glued = sum(any(map(is_glued, cells)) for cells in split.body)
    return 2 * glued < len(split.body) and 2 * len(split.body) >= len(split.records) - 10


def _one_column_or_more(single: Sample, split: Sample, decimal: str | None) -> Sample:
    """Decide a file whose lines, like "12,345", are each one number or several."""
    if decimal == "," == split.delimiter:
        return single
    names, tails = _names_above(split), [cells[-1] for cells in split.body]
    if names == split.width or [cells[0] for cells in split.body[:4]] == ["1", "2", "3", "4"]:
        return split
    if any(re.match(r"0\d", tail) for tail in tails):  # no program writes a number as 05
        return single
    # Decimals are written either all padded to one length, or none with a final zero.
    uneven = len(set(map(len, tails))) > 1 and any(re.search(r"\d0$", tail) for tail in tails)
    if names == 1 and not uneven and single.digits >= split.digits:
        return single
    standard = names != 1 and (uneven or (split.delimiter == "," and split.regular))
    if standard or split.width > 2 or single.digits < split.digits:
        return split
    first = next(record.line for record in single.records if record.cells is single.body[0])
    name = "space" if split.delimiter == SPACE else "comma"
    raise TableError(
        f"Line {first}, {quoted(single.body[0][0])}, could be one number or two, and so could "
        f"the rest. Pass --delimiter {name} for two columns, or --delimiter none for one."
    )
