"""Numbers as people write them: either decimal mark, grouped digits, currencies and percentages."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats
from ._ratings import labelled_points

_GROUPERS = " \u00a0\u202f\u2009'’"
_SYMBOLS = "$€£¥%"
_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "<na>",
    "missing",
    "nd",
    "n.d.",
    "-",
    "–",
    "--",
    "?",
    ".",
    "..",
    "...",
    "…",
    ":",
}
# The letters with which Eurostat marks a value as provisional, estimated and so on.
_LETTERS = "[bcdefnprsuz]{1,3}"
# Other statistical offices use these capitals, or raise the letter.
_FLAG = rf"{_LETTERS}|[EPR]|[ᵃᵇᶜᵈᵉᶠᵖʳˢᵘ]{{1,3}}|[(\[][a-zA-Z][)\]]|[*†‡]{{1,3}}"
_FLAGGED = re.compile(rf"(.*\d)\s*(?:{_FLAG})")
_LETTERED = re.compile(r".*\d[a-zA-Z]+")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|GETTING_DATA)")
_MARKED_MISSING = re.compile(rf"{_SPREADSHEET_ERROR.pattern}|: ?{_LETTERS}")
_MISTYPED = re.compile(r"[-+<>~]?[\d.,]++\D{0,2}+[\d.,]*+|[-+]?inf", re.IGNORECASE)
_TO_ASCII = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.]")


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    d = re.escape(decimal)
    # Threes, or the Indian twos and a three, with one separator throughout.
    grouped = rf"[1-9]\d{{0,2}}([{other}{_GROUPERS}])(?:(?:\d{{3}}\1)*|(?:\d\d\1)+)\d{{3}}"
    digits = rf"(?:(?:\d++|{grouped})(?:{d}\d*+)?|{d}\d++)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d++)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUPERS),
    ",": str.maketrans(",", ".", "." + _GROUPERS),
}


class Readings(NamedTuple):
    """A column's values with each decimal mark; NaN where a cell is not such a number."""

    point: Floats
    comma: Floats

    @property
    def evidence(self) -> int:
        """Count the cells that need a decimal point, less those that need a decimal comma."""
        return int(np.isnan(self.comma).sum() - np.isnan(self.point).sum())


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(_MARKED_MISSING.fullmatch(cell))


def is_spreadsheet_error(cell: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def mistyped(cells: Sequence[str], values: Floats) -> Bools:
    """Mark the cells that gave no number, and are not missing either."""
    marks = np.isnan(values)
    marks[marks] = [not is_missing(cells[i]) for i in np.flatnonzero(marks).tolist()]
    return marks


def is_number(cell: str) -> bool:
    """Say whether the cell is a number with either decimal mark."""
    bare = _bare(cell, next((symbol for symbol in _SYMBOLS if symbol in cell), ""))
    return any(pattern.fullmatch(bare) for pattern in _PATTERNS.values())


def is_flagged(cell: str) -> bool:
    """Say whether the cell is a number with a footnote mark, such as "12.3 p" or "12.3*"."""
    match = _FLAGGED.fullmatch(cell)
    return match is not None and is_number(match[1])


def is_would_be_number(cell: str) -> bool:
    """Say whether the cell could stand in a column of numbers, if only as a gap or a slip."""
    return (
        is_number(cell) or is_missing(cell) or is_flagged(cell) or bool(_MISTYPED.fullmatch(cell))
    )


def read_numbers(cells: Sequence[str], sure: bool = False) -> Readings:
    """Read a column both ways. It may be ``sure`` to hold numbers, whatever it looks like."""
    joined = "".join(cells)
    if not _NOT_PLAIN.search(joined):
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            pass
        else:
            values[np.isinf(values)] = np.nan
            return Readings(values, _parse(cells, ",") if "." in joined else values)
    if plain := _plain_spellings(cells, sure):
        cells = [plain.get(cell, cell) for cell in cells]
    # A symbol on most cells is the column's unit; a cell that lacks it is then a mistake.
    filled = sum(not is_missing(cell) for cell in cells)
    symbol = next((s for s in _SYMBOLS if 2 * joined.count(s) > filled), "")
    bare = [_bare(cell, symbol) for cell in cells]
    return Readings(_parse(bare, "."), _parse(bare, ","))


def _plain_spellings(cells: Sequence[str], sure: bool) -> dict[str, str]:
    """Map each flagged number in a column, and each rating in words, to the number alone."""
    answers = set(cells)
    points = labelled_points(answers, sure)
    flagged = {cell: match[1] for cell in answers if (match := _FLAGGED.fullmatch(cell))}
    if not points and not flagged:
        return {}
    words = {cell for cell in answers if not is_number(cell)}
    numbers = sum(cell not in words for cell in cells)
    words = {cell for cell in words if not is_missing(cell)}
    # Flags qualify some of a column's numbers. A letter on all of them is a unit or a code.
    plain = flagged | points if numbers else points
    # In a column that is mostly other text, such as "2a" and "other", "2b" is a code too.
    if words.difference(plain) and sum(cell in words for cell in cells) > numbers:
        return {c: flagged[c] for c in plain if c in flagged and not _LETTERED.fullmatch(c)}
    return plain


def _bare(cell: str, symbol: str) -> str:
    """Strip the unit, single quotes and an accountant's brackets or final minus."""
    if symbol:
        before, found, after = cell.partition(symbol)
        if not found or (before.strip("-+−( ") and after.strip(") ")):
            return ""
        cell = before.strip() + after.strip()
    cell = cell.strip("'") if cell.isascii() else cell.strip("'").translate(_TO_ASCII)
    if cell[-1:] == "-" and len(cell) > 1:
        return "-" + cell[:-1]
    return "-" + cell[1:-1] if cell[:1] == "(" and cell[-1:] == ")" else cell


def _parse(cells: Sequence[str], decimal: str) -> Floats:
    matches, plain = _PATTERNS[decimal].fullmatch, _TO_PLAIN[decimal]
    values = np.array([float(c.translate(plain)) if matches(c) else np.nan for c in cells])
    values[np.isinf(values)] = np.nan
    return values
