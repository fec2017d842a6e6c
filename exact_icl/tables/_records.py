"""From text to records of cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from . import _limits
from ._limits import check_size

#: Stands for any run of spaces and tabs.
SPACE = " "
#: The delimiter of a table with one column. Decoded text never holds it.
NONE = "\x00"


class Record(NamedTuple):
    line: int  # where it starts, counting from 1
    cells: list[str]  # without quotes and padding
    hashed: bool  # it starts with # or is a Markdown fence, so it may be a comment
    raw: str  # its first line


def records(text: str, delimiter: str) -> Iterator[Record]:
    """Yield every record, including empty ones.

    The ``csv`` module is not used: it cannot trim padding after a quote or split on runs of
    white space, and it lets one stray quote swallow the rest of a file.
    """
    field, start, line = _field_pattern(delimiter), 0, 1
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        raw = text[start:end]
        hashed = raw.lstrip().startswith(("#", "```"))
        if '"' not in raw:
            cells = raw.split(None if delimiter == SPACE else delimiter, _limits.MAX_COLUMNS)
            if delimiter == SPACE and not raw.isascii():  # a no-break space groups digits
                cells = re.split("[ \t]+", raw.strip(), maxsplit=_limits.MAX_COLUMNS)
        elif hashed:  # a quote in a comment must not reach into the next line
            cells = _quoted_cells(raw, 0, field)[0]
        else:
            cells, end = _quoted_cells(text, start, field)
        check_size(len(cells), _limits.MAX_COLUMNS, "columns")
        yield Record(line, list(map(str.strip, cells)), hashed, raw)
        line += 1 + text.count("\n", start, end)
        start = end + 1


def padded(cells: list[str], width: int) -> list[str]:
    """Return exactly ``width`` cells."""
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _field_pattern(delimiter: str) -> re.Pattern[str]:
    """Match one cell and what ends it. A quote that does not close properly is plain text."""
    # A lone quote is a ditto mark, which must not pair up with one on a later line.
    ditto = rf'\n|{re.escape(delimiter)}[^"\n]*+\n'
    in_quotes = rf'"(?!{ditto})((?:[^"]++|"")*+)"'
    if delimiter == SPACE:
        return re.compile(rf"[ \t]*+(?:{in_quotes}(?!\S)|([^ \t\n]*+))[ \t]*+(\n|\Z)?")
    d, pad = re.escape(delimiter), " *+" if delimiter == "\t" else r"[ \t]*+"
    return re.compile(rf"(?:{pad}{in_quotes}{pad}|([^{d}\n]*+))(?:{d}|(\n|\Z))")


def _quoted_cells(text: str, start: int, field: re.Pattern[str]) -> tuple[list[str], int]:
    """Return the cells of the record at ``start``, and where it ends."""
    cells = []
    for match in field.finditer(text, start):
        in_quotes, plain, ending = match.groups()
        cells.append(plain if in_quotes is None else in_quotes.replace('""', '"'))
        if ending is not None or len(cells) > _limits.MAX_COLUMNS:
            return cells, match.end() - len(ending or "")
    return cells, len(text)
