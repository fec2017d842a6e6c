"""A summary laid out, as text and as HTML."""

import html
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.text import aligned, counted, filled, fits, on_its_side, printable, shortened
from .lines import Line, lines, percent, stacked, tabulated
from .variables import Variable

if TYPE_CHECKING:
    from .summary import Summary

# What fits on a screen beside the rest of a report: lines for the variables in use (more if each
# takes two) and for those set aside, and groups.
_MOST_USED, _MOST_STACKED, _MOST_SET_ASIDE, _MOST_GROUPS = 12, 16, 10, 30
# Titles are cut to this many characters, or to fewer when they head columns.
_TITLE_WIDTH, _HEADING_WIDTH = 36, 20
_SET_ASIDE = "Set aside, and not used to find the groups"


class Sheet(NamedTuple):
    """The part of a summary that is shown. Each variable has a list of lines."""

    head: list[Line]
    used: list[list[Line]]
    set_aside: list[list[Line]]
    shown: list[int]  # the places of the groups


def as_text(summary: "Summary") -> str:
    """Give each group a column, ever narrower until they fit; or failing that, a row."""
    for form, brief in [(lines, False), (stacked, False), (lines, True)]:
        sheet = _sheet(summary, form, partial(tabulated, otherwise=form))
        table = _upright(sheet, brief)
        if fits(table) or summary._full:
            break
    else:
        table, sheet = _sideways(_sheet(summary, aside_as=lines))
    notes = [filled(f"- {note}", "  ") for note in summary.notes]
    parts = [summary.headline, table, filled(_caption(summary, sheet, brief)), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


def as_html(summary: "Summary") -> str:
    notes = "".join(tag("li", note) for note in summary.notes)
    return f"{tag('p', summary.headline)}{html_table(summary)}<ul>{notes}</ul>"


def html_table(summary: "Summary") -> str:
    sheet = _sheet(summary)

    def rows(some: list[Line]) -> list[list[str]]:
        return [[line.title, *(unbroken(line.cells[g]) for g in sheet.shown)] for line in some]

    def unbroken(cell: str) -> str:  # a narrow page may break a cell, but not between quartiles
        return cell.replace(", ", ",\xa0") if cell.endswith("]") else cell

    head, *body = rows(sum(sheet.used, sheet.head))
    if sheet.set_aside:
        body += [[_SET_ASIDE], *rows(list(itertools.chain(*sheet.set_aside)))]
    # Notebooks and their themes have a style for the class that pandas uses.
    table = grid(head, body, "figures dataframe")
    return table + tag("p", _caption(summary, sheet, brief=False), 'class="caption"')


def tag(name: str, text: object, attributes: str = "") -> str:
    """Return an element that holds text. All of a user's words reach a page through here."""
    opening = f"{name} {attributes}" if attributes else name
    return f"<{opening}>{html.escape(printable(text))}</{name}>"


def grid(head: Sequence[object], body: Sequence[Sequence[object]], kind: str) -> str:
    """Return a table whose first column heads its rows. A row of one cell is a subheading."""
    rows = [
        tag("th", row[0], 'scope="row"') + "".join(tag("td", cell) for cell in row[1:])
        if row[1:]
        else tag("th", row[0], f'colspan="{len(head)}" style="text-align: left"')
        for row in body
    ]
    top = "".join(tag("th", cell, 'scope="col"') for cell in head)
    return (
        f'<div class="wide" tabindex="0" style="overflow-x: auto"><table class="{kind}">'
        f"<thead><tr>{top}</tr></thead><tbody>\n"
        + "".join(f"<tr>{row}</tr>\n" for row in rows)
        + "</tbody></table></div>"
    )


def _sheet(summary: "Summary", used_as: Callable = lines, aside_as: Callable = tabulated) -> Sheet:
    groups, sizes = summary.groups, np.array([group.size for group in summary.groups])

    def first(variables: Sequence[Variable], form: Callable, room: int) -> list[list[Line]]:
        found: list[list[Line]] = []
        for variable in variables:
            found.append(form(variable, sizes))
            if not summary._full and found[1:] and sum(map(len, found)) > room:
                return found[:-1]
        return found

    names, counts = [group.name for group in groups], [f"{size:,}" for size in sizes]
    with_shares = [f"{size:,} ({percent(size / sizes.sum())})" for size in sizes]
    head = [Line("group", names, names), Line("rows", with_shares, counts)]
    if len(summary.doubtful):
        doubts = [f"{group.doubtful:,}" for group in groups]
        head.append(Line("doubtful", doubts, doubts))
    largest = np.argsort(-sizes, kind="stable")[: None if summary._full else _MOST_GROUPS]
    return Sheet(
        head,
        first(summary.variables, used_as, _MOST_STACKED if used_as is stacked else _MOST_USED),
        first(summary.set_aside, aside_as, _MOST_SET_ASIDE),
        sorted(largest.tolist()),
    )


def _rows(some: list[Line], sheet: Sheet, brief: bool, width: int | None) -> list[list[str]]:
    return [
        [shortened(line.title, width or len(line.title))]
        + [(line.brief if brief else line.cells)[g] for g in sheet.shown]
        for line in some
    ]


def _upright(sheet: Sheet, brief: bool) -> str:
    top = sum(sheet.used, sheet.head)
    rows = _rows(sum(sheet.set_aside, top), sheet, brief, _TITLE_WIDTH)
    table = aligned(rows, left=1).split("\n")
    if sheet.set_aside:
        table.insert(len(top), f"\n{_SET_ASIDE}")
    table.insert(len(sheet.head), "")
    return "\n".join(table)


def _sideways(sheet: Sheet) -> tuple[str, Sheet]:
    """Give each group a row, with one set-aside variable and as many others as fit."""
    aside = [[line._replace(title=f"({line.title})") for line in v] for v in sheet.set_aside[:1]]
    start = sum(aside, sheet.head)
    rows = _rows(sum(sheet.used, start), sheet, True, _HEADING_WIDTH)
    table, count = on_its_side(rows, least=len(start) + len(sheet.used[0]))
    begun = np.cumsum([len(start), *map(len, sheet.used[:-1])]) < count
    return table, sheet._replace(used=sheet.used[: begun.sum()], set_aside=aside)


def _caption(summary: "Summary", sheet: Sheet, brief: bool) -> str:
    used = summary.variables[: len(sheet.used)]
    shown = used + summary.set_aside[: len(sheet.set_aside)]
    said = []
    if len(summary.groups) > 1 and len(sheet.used) > 1:
        said.append("The most telling variables come first.")
    if any(variable.quartiles is not None for variable in shown):
        said.append("Numbers are medians." if brief else "Numbers are medians [with quartiles].")
    if any(variable.levels and variable.quartiles is not None for variable in used):
        said.append("They leave out any value that is counted by itself.")
    if any(variable.levels for variable in used):
        said.append("Percentages are of the cells observed.")
    if (idle := sum(not variable.relevant for variable in used)) and len(summary.groups) > 1:
        said.append(f"The model finds the groups without the last {idle} in use.")
    if sheet.set_aside and sheet.set_aside[0][0].title.startswith(f"({summary.set_aside[0].name}"):
        said.append("The variable in brackets was set aside.")
    left_off = {
        "variable": len(summary.variables) - len(sheet.used),
        "set-aside column": len(summary.set_aside) - len(sheet.set_aside),
        "small group": len(summary.groups) - len(sheet.shown),
    }
    if any(left_off.values()):
        said.append(f"Left off: {', '.join(counted(n, w) for w, n in left_off.items() if n)}.")
    return " ".join(said)
