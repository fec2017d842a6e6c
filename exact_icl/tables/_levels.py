"""The cells of a column as categories, or as known classes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from .._support.arrays import Floats, Ints
from ._cells import Cells
from ._limits import quoted
from ._numbers import is_missing, is_spreadsheet_error, read_numbers

# Fewer spellings than among numbers, since "None", "ND" and "-" can be categories.
_NO_LEVEL = {"", "NA", "na", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "?"}


def levels(cells: Cells, j: int) -> list[str | None]:
    """Return each cell of column ``j`` as a category, or None where it is missing."""
    if j in cells.levels:
        return list(map(cells.levels[j].get, cells.written(j)))
    column = cells.column(j)
    given = (cell for cell in set(column) - _NO_LEVEL if not is_spreadsheet_error(cell))
    return list(map({cell: _respelt(cell) for cell in given}.get, column))


def exact_levels(values: Iterable[str]) -> dict[str, str]:
    """Give each value that is not blank a level of its own, spelt as usual where that is free."""
    usual = {value: _respelt(value.strip()) for value in set(values) if value.strip()}
    uses = Counter(usual.values())
    return {value: level if uses[level] == 1 else value for value, level in usual.items()}


def _respelt(cell: str) -> str:
    """Spell a category alike whichever program wrote it."""
    if cell.lower() in ("true", "false"):
        return cell.capitalize()
    # pandas writes whole numbers as 3.0 once their column has a gap.
    return cell[:-2] if re.fullmatch(r"-?\d+[.,]0", cell) else unicodedata.normalize("NFC", cell)


def spelling_notes(name: str, column: list[str | None]) -> list[str]:
    """Point out two categories that differ only in case, width, padding or a final stop."""
    seen: dict[str, str] = {}
    for level in filter(None, dict.fromkeys(column)):
        key = unicodedata.normalize("NFKC", level).casefold().strip().removesuffix(".")
        if seen.setdefault(key, level) != level:
            pair = f"{quoted(seen[key])} and {quoted(level)}"
            return [f"In {quoted(name)}, {pair} are two categories. If they are one, spell it so."]
    return []


def level_codes(column: list[str | None]) -> Floats:
    """Number the categories in order of first appearance, with NaN for a missing one."""
    code = {level: i for i, level in enumerate(filter(None, dict.fromkeys(column)))}
    return np.array([code[level] if level else np.nan for level in column], dtype=float)


def known_classes(cells: Cells, j: int) -> tuple[Ints, dict[int, str]]:
    """Number the classes in a column, with −1 for the blanks, and name them if they are text."""
    exact = j in cells.levels and j in cells.declared
    if exact:
        column = [level or "" for level in levels(cells, j)]
    else:
        # "None" can be a class, as in a column of treatments.
        column = ["" if is_missing(c) and c.lower() != "none" else c for c in cells.column(j)]
    given = [cell for cell in dict.fromkeys(column) if cell not in ("", "-1", "-1.0")]
    values = read_numbers(given).point
    numbered = bool(np.all((values >= 0) & (values < 2**53) & (values == np.round(values))))
    if exact and len(set(values)) < len(given):  # such as the levels 1 and 1.0
        numbered = False
    code = dict(zip(given, map(int, values) if numbered else range(len(given)), strict=True))
    classes = np.array([code.get(cell, -1) for cell in column], dtype=np.intp)
    return classes, {} if numbered else dict(enumerate(given))
