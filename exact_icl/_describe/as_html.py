"""A summary laid out for a notebook or a page."""

import html
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from .._support.text import printable
from ..clustering._main_groups import MOST_MAIN
from ..clustering._stability import STABLE, index_text
from .lines import Line
from .opening import closing, opening, sentence
from .sheet import SET_ASIDE, Sheet, caption, sheet_of, subgroups

if TYPE_CHECKING:
    from .summary import Summary

# Up to this many groups fit side by side on a phone.
_FEW_GROUPS = 3
# A word of more characters than this may not fit in a cell.
_LONG = 14


def as_html(summary: "Summary") -> str:
    parts = [html_opening(summary), html_table(summary.main or summary, summary._full)]
    if summary.main:
        for name, places in divided(summary).items():
            parts += [tag("p", main_heading(name, places)), html_subgroups(summary, places)]
        parts.append(html_undivided(summary))
        parts.append(folded("The figures of every group", html_table(summary, summary._full)))
    return "".join([*parts, tag("p", " ".join(closing(summary)))])


def html_opening(summary: "Summary") -> str:
    found, groups, stable, cautions = opening(summary)
    parts = [tag("p", found, 'class="lead"'), bullets(groups)]
    if stable:
        parts.append(tag("p", stable))
    if cautions:
        parts += [tag("p", "Keep in mind:", 'class="lead"'), bullets(cautions)]
    return "".join(parts)


def divided(summary: "Summary") -> dict[str, list[int]]:
    """Return the places of the groups in each main group that has several."""
    return {name: places for name, places in subgroups(summary).items() if len(places) > 1}


def main_heading(name: str, places: Sequence[int]) -> str:
    return f"Main group {name} holds {len(places)} groups"


def html_undivided(summary: "Summary") -> str:
    """Name the main groups that are single groups."""
    said = [
        f"Main group {name} is group {summary.groups[places[0]].name}.{_stable(summary, places[0])}"
        for name, places in subgroups(summary).items()
        if len(places) == 1
    ]
    return bullets(said)


def html_subgroups(summary: "Summary", places: Sequence[int]) -> str:
    """Say what sets apart each group of one main group, and whether it is stable."""
    return bullets([sentence(summary, g) + _stable(summary, g) for g in places])


def _stable(summary: "Summary", g: int) -> str:
    if summary.jaccard is None:
        return ""
    verdict = "stable" if summary.jaccard[g] >= STABLE else "not stable"
    return f" It is {verdict} ({index_text(summary.jaccard[g])})."


def html_table(
    summary: "Summary", full: bool, places: Sequence[int] = (), labelled: bool = False
) -> str:
    """Return the groups at some places, or all, in tables that are narrow enough for a page.

    With ``labelled``, the cells of a wide table name their groups, so that a phone can wrap a row.
    """
    sheet, places = sheet_of(summary, full), places or range(len(summary.groups))
    most = MOST_MAIN + 1  # with a background
    size = math.ceil(len(places) / math.ceil(len(places) / most))
    blocks = [places[start : start + size] for start in range(0, len(places), size)]
    tables = "".join(_figures(sheet, block, labelled) for block in blocks)
    return tables + tag("p", caption(summary, sheet, brief=False), 'class="caption"')


def _figures(sheet: Sheet, places: Sequence[int], labelled: bool) -> str:
    names, *head = sheet.head
    is_wide = labelled and len(places) > _FEW_GROUPS

    def cell(line: Line, g: int) -> str:
        spread = line.spread(g)
        inner = _breakable(line.brief[g]) + (f" {tag('small', spread)}" if spread else "")
        label = f' data-group="{_escaped(names.cells[g])}"' if is_wide else ""
        return f"<td{label}>{inner}</td>"

    def row(line: Line) -> str:
        title = f'<th scope="row">{_breakable(line.title)}</th>'
        return title + "".join(cell(line, g) for g in places)

    rows = [row(line) for line in sum(sheet.used, head)]
    if sheet.set_aside:
        rows.append(tag("th", SET_ASIDE, f'colspan="{len(places) + 1}" style="text-align: left"'))
        rows += map(row, itertools.chain(*sheet.set_aside))
    # Notebooks and their themes have a style for the class that pandas uses.
    kind = "figures dataframe many" if is_wide else "figures dataframe"
    return _table([names.title, *(names.cells[g] for g in places)], rows, kind)


def words_table(head: Sequence[str], body: Iterable[tuple[str, str]]) -> str:
    rows = [
        tag("th", title, 'scope="row"') + f"<td>{_breakable(text)}</td>" for title, text in body
    ]
    return _table(head, rows, "words")


def _table(head: Sequence[str], rows: Sequence[str], kind: str) -> str:
    top = "".join(tag("th", cell, 'scope="col"') for cell in head)
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f'<table class="{kind}"><thead><tr>{top}</tr></thead><tbody>\n{body}</tbody></table>'


def bullets(items: Sequence[str]) -> str:
    inner = "".join(f"<li>{_breakable(item)}</li>" for item in items)
    return f"<ul>{inner}</ul>" if items else ""


def folded(title: str, content: str) -> str:
    return f"<details>{tag('summary', title)}{content}</details>"


def tag(name: str, text: object, attributes: str = "") -> str:
    """Return an element that holds text."""
    start = f"{name} {attributes}" if attributes else name
    return f"<{start}>{_escaped(text)}</{name}>"


def _breakable(text: str) -> str:
    """Let a long name be broken between its words, however they are joined."""
    words = []
    for word in text.split(" "):
        pieces = re.split(r"(?<=_)|(?<=[a-z])(?=[A-Z])", word) if word[_LONG:] else [word]
        words.append("<wbr>".join(map(_escaped, pieces)))
    return " ".join(words)


def _escaped(text: object) -> str:
    """All of a user's words reach a page through here."""
    return html.escape(printable(text))
