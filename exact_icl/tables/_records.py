"""From text to records of cells."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from . import _limits
from ._limits import check_size

#: Stands for any run of spaces and tabs.
SPACE = " "
#: The delimiter of a table with one column. Decoded text never holds it.
NONE = "\x00"

# On Windows, Python's csv module ends a line with \r\r\n unless it is told not to.
_ENDING = r"\r\r\n|\r\n?|\n"
LINE = re.compile(rf"(?!\Z)([^\r\n]*+)(?:{_ENDING})?")


class Record(NamedTuple):
    line: int  # where it starts, counting from 1
    next_line: int  # where the next record starts
    written: list[str]  # the cells exactly, without their quotes
    cells: list[str]  # the same without padding
    raw: str = ""  # the text of its first line

    @property
    def hashed(self) -> bool:
        """Whether it starts with # or is a Markdown fence, and so may be a comment."""
        return self.raw.lstrip().startswith(("#", "```"))


def record(line: int, written: list[str], raw: str = "", lines: int = 1) -> Record:
    check_size(len(written), _limits.MAX_COLUMNS, "columns")
    return Record(line, line + lines, written, list(map(str.strip, written)), raw)


def records(text: str, delimiter: str) -> Iterator[Record]:
    """Yield every record as the csv module reads it, or leniently if it breaks RFC 4180."""
    start, line = 0, 1
    while match := LINE.match(text, start):
        raw, end = match[1], match.end()
        if '"' in raw:
            cells, end = _standard(text, start, delimiter) or _lenient(text, start, delimiter)
        elif delimiter == SPACE:  # str.split would also part digits that a no-break space groups
            cells = re.split("[ \t]+", raw.strip(), maxsplit=_limits.MAX_COLUMNS)
        else:
            cells = raw.split(delimiter, _limits.MAX_COLUMNS)
        lines = 1 if end == match.end() else len(LINE.findall(text, start, end))
        yield record(line, cells, raw, lines)
        start, line = end, line + lines


def padded(cells: list[str], width: int) -> list[str]:
    """Return exactly ``width`` cells."""
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _standard(text: str, start: int, delimiter: str) -> tuple[list[str], int] | None:
    """Return the cells of the record at ``start`` and where it ends, if it is plain CSV."""
    end = start

    def lines() -> Iterator[str]:
        nonlocal end
        while match := LINE.match(text, end):
            end = match.end()
            yield match[0]

    if delimiter == SPACE:
        return None
    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, strict=True))
    except csv.Error:
        return None
    # The module takes a quote that follows padding for part of the cell.
    return None if re.search(f'{NONE}[ \t]+"', NONE + NONE.join(cells)) else (cells, end)


def _lenient(text: str, start: int, delimiter: str) -> tuple[list[str], int]:
    """Also allow padding round quotes, and take a quote that does not close for plain text."""
    in_quotes, ending = r'"((?:[^"]++|"")*+)"', rf"({_ENDING}|\Z)"
    if delimiter == SPACE:
        field = rf"[ \t]*+(?:{in_quotes}(?!\S)|([^ \t\r\n]*+))[ \t]*+{ending}?"
    else:
        d, pad = re.escape(delimiter), " *+" if delimiter == "\t" else r"[ \t]*+"
        field = rf"(?:{pad}{in_quotes}{pad}|([^{d}\r\n]*+))(?:{d}|{ending})"
    cells = []
    for match in re.compile(field).finditer(text, start):
        inside, plain, ended = match.groups()
        cells.append(plain if inside is None else inside.replace('""', '"'))
        if ended is not None or len(cells) > _limits.MAX_COLUMNS:
            break
    return cells, match.end()
