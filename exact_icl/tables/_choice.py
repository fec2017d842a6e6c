"""Which columns are used, as numbers or as categories, and why each other is left out."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._cells import Cells
from ._kinds import is_like_names, reason_by_name, reason_to_leave_out, reason_to_leave_out_text
from ._levels import levels
from ._limits import NoSuchColumn, TableError, listed, quoted
from ._numbers import Readings, read_numbers


class Choice(NamedTuple):
    used: list[int]
    numbers: dict[int, Readings]  # of the columns in use that are not categories
    left_out: dict[str, str]


def choose(
    cells: Cells,
    columns: Sequence[str | int] | None,
    exclude: Sequence[str | int],
    categorical: Sequence[str | int],
    known: int | None,
    mixed: bool,
    weigh_text: bool,
) -> Choice:
    """Follow the user where they named columns, and judge the others by what they hold."""
    header, names = cells.given_names, cells.names
    everything = range(len(names))
    categories = dict.fromkeys(positions(categorical, names, "--categorical"))
    wanted = everything if columns is None else positions(columns, names, "--columns")
    if columns is None:
        reasons = {j: why for j in wanted if (why := reason_by_name(header, j))}
    else:
        reasons = dict.fromkeys(set(everything) - set(wanted), "not chosen")
    reasons = {j: why for j, why in reasons.items() if j not in categories}
    reasons |= dict.fromkeys(positions(exclude, names, "--exclude"), "excluded")
    if known is not None:
        reasons[known] = "the known classes"

    def filled(column: list[str]) -> list[str]:
        empty = set(cells.empty)
        return [cell for i, cell in enumerate(column) if i not in empty] if empty else column

    # A file of one column can only mean that column.
    named = columns is not None or len(names) == 1
    numbers, texts = {}, {}
    for j in [j for j in wanted if j not in reasons]:
        column = cells.column(j)
        both = read_numbers(column)
        values = np.delete(both[both.evidence < 0], cells.empty)
        reason = cells.declared.get(j) or reason_to_leave_out(header[j], filled(column), values)
        if mixed and reason and reason.startswith(("text", "categories")):
            texts[j] = reason
        elif not reason or named:
            numbers[j] = both
        elif j not in categories:
            reasons[j] = reason

    if not named:
        useless = {j: reason_to_leave_out_text(header[j], filled(cells.column(j))) for j in texts}
        # Columns count as what they hold, so that naming one does not tip the balance.
        telling = {
            j
            for j in texts
            if weigh_text and not useless[j] and not is_like_names(levels(cells, j))
        }
        mostly_text = len(telling) >= len(numbers)
        has_numbers = any(j not in categories for j in numbers)
        for j in [j for j in texts if j not in categories]:
            if has_numbers and not (mostly_text and j in telling):
                reasons[j] = f"{texts[j]}; --categorical uses it"
            elif why := useless[j]:
                reasons[j] = why
    numbers = {j: both for j, both in numbers.items() if j not in categories}

    used = [j for j in dict.fromkeys([*wanted, *categories]) if j not in reasons]
    left_out = {names[j]: reasons[j] for j in sorted(reasons)}
    if not used:
        why = "; ".join(f"{quoted(name)}: {why}" for name, why in list(left_out.items())[:10])
        if all(reason.startswith(("text", "empty")) for reason in left_out.values()):
            raise TableError(
                f"No column of numbers was found ({why}). If the file has some, check "
                "--delimiter and --header."
            )
        raise TableError(f"No column is left to cluster ({why}). Choose some with --columns.")
    return Choice(used, numbers, left_out)


def position(wanted: str | int, names: list[str], flag: str) -> int:
    """Find a column by its name, or by its position from 1."""
    if wanted in names:
        return names.index(str(wanted))
    if re.fullmatch("[0-9]{1,6}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise NoSuchColumn(
        f"{flag} names {quoted(str(wanted))}, but the columns are "
        f"{listed(list(map(quoted, names)), 20)}. "
        f"Give a name, or a position from 1 to {len(names)}.",
        str(wanted),
    )


def positions(wanted: Sequence[str | int], names: list[str], flag: str) -> list[int]:
    """Find columns. An item that is not itself a name may list several, with commas."""
    items = [wanted] if isinstance(wanted, str) else wanted
    places: dict[str | int, int] = {name: j for j, name in enumerate(names)}
    split = [[item] if item in places else map(str.strip, str(item).split(",")) for item in items]
    found = (places[p] if p in places else position(p, names, flag) for ps in split for p in ps)
    return list(dict.fromkeys(found))
