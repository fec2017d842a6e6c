"""Rows that cannot be clustered: with a bad number, the wrong length, or a total."""

import re

import numpy as np

from .._arrays import Bools, Floats
from ._cells import Cells
from ._limits import TableError, quoted
from ._numbers import is_missing, mistyped
from ._records import NONE

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)


def good_rows(
    values: dict[int, Floats], cells: Cells, names: list[str], skip: bool, mixed: bool
) -> tuple[Bools, list[str]]:
    """Mark the rows to keep, with a note on the others; or, unless ``skip``, refuse the first."""
    faults = {j: np.isnan(column) for j, column in values.items()}
    if mixed:
        faults = {j: mistyped(cells.column(j), values[j]) for j in values if faults[j].any()}
    bad = np.any([np.zeros(len(cells.lines), bool), *faults.values()], axis=0)
    bad[list(cells.ragged)] = True
    bad[-1] |= _ends_with_summary(values, cells)
    if not bad.any():
        return ~bad, []
    row = int(bad.argmax())
    problem = f"Line {cells.lines[row]}"
    wrong = [j for j, fault in faults.items() if fault[row]]
    if row in cells.ragged:
        problem += f" has {cells.ragged[row]} cell(s), but the table has {len(names)} column(s)."
    elif wrong:
        cell, j = cells.column(wrong[0])[row], wrong[0]
        problem += f", column {j + 1}" + f" ({quoted(names[j])})" * (names[j] != f"column {j + 1}")
        if is_missing(cell):
            problem += ": the value is missing" + (f" ({quoted(cell)})." if cell else ".")
        else:
            problem += f": {quoted(cell)} is not a number like the others in its column."
    else:
        problem += " looks like a total or another summary of the rows above."
    if bad.all():
        raise TableError(f"{problem} No row is usable: check --columns, --delimiter and --decimal.")
    if not skip:
        more = f" There are {bad.sum():,} such rows." if bad.sum() > 1 else ""
        hint = " If that line is the header, pass --header with its number." if row == 0 else ""
        raise TableError(f"{problem}{more} Mend the file, or pass --skip-bad-rows.{hint}")
    lines = [str(cells.lines[i]) for i in np.flatnonzero(bad)[:10]] + ["…"] * int(bad.sum() > 10)
    return ~bad, [f"Skipped {bad.sum():,} bad row(s), on line(s) {', '.join(lines)}."]


def _ends_with_summary(values: dict[int, Floats], cells: Cells) -> bool:
    for joined in cells.joined:
        others, _, last = joined.rpartition(NONE)
        if _SUMMARY.fullmatch(last) and last not in others:
            return True
    # In any language, a total adds up. Only for positive values can that not be chance.
    adds_up = [abs(np.nansum(v[:-1]) - v[-1]) <= 1e-4 * abs(v[-1]) for v in values.values()]
    positive = any((v > 0).all() for v in values.values())
    return len(cells.lines) > 5 and all(adds_up) and positive
