"""The part of a summary that goes into a table, whether of text or of HTML."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.text import counted
from ..clustering._stability import STABLE, index_text
from .lines import NOTHING, Line, amount, lines, percent, stacked, tabulated
from .variables import Variable, special_values

if TYPE_CHECKING:
    from .summary import Summary

# What fits on a screen: lines for the variables in use (more if each takes two), and for those
# that were set aside.
_MOST_USED, _MOST_STACKED, _MOST_SET_ASIDE = 12, 16, 10
SET_ASIDE = "Set aside, and not used to find the groups"


class Sheet(NamedTuple):
    """Lines with a cell for each group. Each variable has a list of them."""

    head: list[Line]
    used: list[list[Line]]
    set_aside: list[list[Line]]


def sheet_of(
    summary: "Summary", full: bool, used_as: Callable = lines, aside_as: Callable = tabulated
) -> Sheet:
    sizes = np.array([group.size for group in summary.groups])

    def first(variables: Sequence[Variable], form: Callable, room: int) -> list[list[Line]]:
        found: list[list[Line]] = []
        for variable in variables:
            found.append(form(variable, sizes))
            if not full and found[1:] and sum(map(len, found)) > room:
                return found[:-1]
        return found

    return Sheet(
        _head(summary),
        first(summary.variables, used_as, _MOST_STACKED if used_as is stacked else _MOST_USED),
        first(summary.set_aside, aside_as, _MOST_SET_ASIDE),
    )


def _head(summary: "Summary") -> list[Line]:
    groups, total = summary.groups, sum(group.size for group in summary.groups)
    facts = {}
    if summary.entropy is not None:
        facts["mean probability"] = [f"{p:.2f}" for p in summary.mean_probability]
    if len(summary.doubtful):
        facts["doubtful"] = [amount(group.doubtful) for group in groups]
    if summary.jaccard is not None:
        cells = [*map(index_text, summary.jaccard), NOTHING]  # the last is for a background
        facts["stability"] = cells[: len(groups)]
    names, counts = [group.name for group in groups], [amount(group.size) for group in groups]
    with_shares = [f"{amount(group.size)} ({percent(group.size / total)})" for group in groups]
    return [
        Line("group", names, names),
        Line("rows", with_shares, counts),
        *(Line(title, cells, cells) for title, cells in facts.items()),
    ]


def subgroups(summary: "Summary") -> dict[str, list[int]]:
    """Return the places of the groups in each main group, by its name. A background is in none."""
    assert summary.main is not None
    names = [group.name for group in summary.main.groups if group.label >= 0]
    return {
        name: [
            g for g, group in enumerate(summary.groups) if summary.main_of.get(group.label) == name
        ]
        for name in names
    }


def caption(summary: "Summary", sheet: Sheet, brief: bool) -> str:
    used = summary.variables[: len(sheet.used)]
    shown = used + summary.set_aside[: len(sheet.set_aside)]
    said = []
    if summary.jaccard is not None:
        said.append(f"Stability runs from 0 to 1, and a group is stable from {STABLE}.")
    if len(summary.groups) > 1 and len(sheet.used) > 1:
        said.append("The most telling variables come first.")
    if any(variable.quartiles is not None for variable in shown):
        said.append("Numbers are medians." if brief else "Numbers are medians [with quartiles].")
    if any(variable.quartiles is None or special_values(variable) for variable in used):
        said.append("Percentages are of the cells observed.")
    if (idle := sum(not variable.relevant for variable in used)) and len(summary.groups) > 1:
        said.append(f"The model finds the groups without the last {idle} in use.")
    if sheet.set_aside and sheet.set_aside[0][0].title.startswith(f"({summary.set_aside[0].name}"):
        said.append("The variable in brackets was set aside.")
    left_off = {
        "variable": len(summary.variables) - len(sheet.used),
        "set-aside column": len(summary.set_aside) - len(sheet.set_aside),
    }
    if any(left_off.values()):
        said.append(f"Left off: {', '.join(counted(n, w) for w, n in left_off.items() if n)}.")
    return " ".join(said)
