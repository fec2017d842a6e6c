"""Rows that cannot be clustered, and advice that fits what is wrong with them."""

import re

import numpy as np

from .._support.arrays import Bools, Floats
from ._cells import Cells
from ._limits import TableError, flag_value, listed, quoted
from ._numbers import is_missing, is_number, is_would_be_number, mistyped
from ._records import SPACE

_SUMMARY = re.compile(
    r"(grand )?(total[es]?|totaal|sum|summe|somme|suma|gesamt|mean|average|итого|合計|合计):?",
    re.IGNORECASE,
)
# A total is often of the numbers before they were rounded, and a mean is rounded itself.
_SUM_TOLERANCE, _MEAN_TOLERANCE = 1e-4, 1e-2
# In fewer rows, the last can be the sum of the others by chance.
_FEWEST_FOR_TOTAL = 6


def good_rows(
    values: dict[int, Floats], cells: Cells, skip: bool, mixed: bool
) -> tuple[Bools, list[str]]:
    """Mark the rows to keep, with notes on the others; or, unless ``skip``, refuse the first."""
    empty = np.zeros(len(cells.lines), bool)
    empty[[] if mixed else cells.empty] = True
    faults = {j: np.isnan(column) & ~empty for j, column in values.items()}
    faults = {j: fault for j, fault in faults.items() if fault.any()}
    if mixed:
        faults = {j: mistyped(cells.column(j), values[j]) for j in faults}
    bad = np.any([np.zeros_like(empty), *faults.values()], axis=0)
    bad[list(cells.ragged)] = True
    notes = [f"Left {empty.sum():,} empty row(s) out of the clustering."] if empty.any() else []

    last = max(set(range(len(bad) - len(cells.empty) - 1, len(bad))) - set(cells.empty))
    worded, agrees, adds_up = _signs_of_a_total(values, cells, last)
    if (worded and agrees) or (adds_up and skip):
        bad[last] = True
    elif (worded or adds_up) and not bad[last]:
        notes.append(f"Line {cells.lines[last]} looks like a total. If it is one, delete it.")

    kept = ~bad & ~empty
    if not bad.any():
        return kept, notes
    costly = _costly_columns(faults, len(values), cells, kept, empty)
    if skip and kept.any():
        lines = listed([cells.lines[i] for i in np.flatnonzero(bad).tolist()])
        return kept, [*notes, *costly, f"Skipped {bad.sum():,} bad row(s), on line(s) {lines}."]
    row = int(bad.argmax())
    problem, remedies = _diagnose(row, [j for j in faults if faults[j][row]], cells)
    if costly and not remedies:
        remedies = costly
    elif kept.any():
        count = f"{kept.sum():,} of the {(~empty).sum():,} rows"
        remedies.append(f"Mend the file, or pass --skip-bad-rows to keep {count}.")
    elif not remedies:
        remedies = ["No row is usable, so choose other columns with --columns or --exclude."]
    raise TableError(" ".join([problem, *remedies]))


def _diagnose(row: int, wrong: list[int], cells: Cells) -> tuple[str, list[str]]:
    """Say what is wrong with a row, and give any remedy that is particular to that."""
    line, names = cells.lines[row], cells.names
    if row in cells.ragged:
        count = len(cells.ragged[row])
        problem = f"Line {line} has {count} cell(s), but the table has {len(names)} column(s)."
        if count < len(names):
            return problem, ["Between spaces, a missing value must be written as NA."]
        separator = "a space" if cells.delimiter == SPACE else quoted(cells.delimiter)
        return problem, [f"A cell that holds {separator} must be in quotes."]
    if not wrong:
        return f"Line {line} looks like a total or another summary of the rows above.", []
    j = wrong[0]
    cell = cells.column(j)[row]
    place = f"Line {line}, column {j + 1}"
    if cells.given_names[j]:
        place += f" ({quoted(names[j])})"
    if is_missing(cell):
        return f"{place}: the value is missing" + (f" ({quoted(cell)})." if cell else "."), []
    problem = f"{place}: {quoted(cell)} is not a number like the others in its column."
    if is_number(cell) and re.fullmatch(r"[-+]?\d*[.,]\d+", cell):
        return problem, [f"It would be with --decimal {'comma' if ',' in cell else 'point'}."]
    if cells.column(0)[row].startswith("#"):
        return problem, ["A comment with as many cells as a row is taken for a row."]
    if row == 0 and not any(map(is_would_be_number, filter(None, next(cells.rows())))):
        return problem, [f"If that line is the header, pass --header {line}."]
    return problem, []


def _costly_columns(
    faults: dict[int, Bools], used: int, cells: Cells, kept: Bools, empty: Bools
) -> list[str]:
    """If most rows are lost to some of the ``used`` columns, advise leaving those out."""
    n, gaps = (~empty).sum(), {j: int(fault.sum()) for j, fault in faults.items()}
    blamed = [j for j in gaps if 2 * gaps[j] > n] or sorted(gaps, key=gaps.__getitem__)[-1:]
    lost = np.any([empty, *(faults[j] for j in faults if j not in blamed)], axis=0)
    lost[list(cells.ragged)] = True
    left, names = (~lost).sum(), cells.names
    if not 2 * kept.sum() < n < 2 * left or not 0 < len(blamed) < used:
        return []
    causes = listed([f"{quoted(names[j])} has no number in {gaps[j]:,}" for j in blamed])
    flags = f"--exclude {flag_value(blamed, names)}"
    if left < n:
        flags += " --skip-bad-rows"
    return [
        f"Only {kept.sum():,} of the {n:,} rows are complete: {causes}. "
        f"Leave {'them' if blamed[1:] else 'it'} out with {flags} to keep {left:,}."
    ]


def _signs_of_a_total(
    values: dict[int, Floats], cells: Cells, last: int
) -> tuple[bool, bool, bool]:
    """Say whether a row is called a total, has a sum or mean in it, and is nothing but sums."""
    others = (cells.column(j)[: last + 1] for j in range(len(cells.chunks)) if j not in values)
    worded = any(_SUMMARY.fullmatch(text[-1]) and text.count(text[-1]) == 1 for text in others)
    given = np.array([v[last] for v in values.values()])
    counts = np.array([np.sum(~np.isnan(v[:last])) for v in values.values()])
    with np.errstate(all="ignore"):  # a sum that overflows, or a mean of nothing, matches nothing
        sums = np.array([np.nansum(v[:last]) for v in values.values()])
        is_sum = np.abs(sums - given) <= _SUM_TOLERANCE * np.abs(given)
        is_mean = np.abs(sums / counts - given) <= _MEAN_TOLERANCE * np.abs(given)
    # In any language, a total adds up. Only for positive values can that not be chance.
    positive = any((v[: last + 1] > 0).all() for v in values.values())
    adds_up = last + 1 >= _FEWEST_FOR_TOTAL and positive and bool(is_sum.all())
    return worded, bool((is_sum | is_mean).any()), adds_up
