"""The plain sentences with which a summary and a report begin, and those that close them."""

from typing import TYPE_CHECKING, NamedTuple

from .._support.text import counted, listed
from ..clustering._main_groups import MOST_MAIN
from ..clustering._stability import STABLE, values_of_k
from .lines import percent

if TYPE_CHECKING:
    from .summary import Summary


class Opening(NamedTuple):
    found: str  # how many groups
    groups: list[str]  # what sets each apart
    stable: str
    cautions: list[str]


def opening(summary: "Summary") -> Opening:
    top, found = summary.main or summary, summary._found
    if summary.main:
        found += f" For an overview they are gathered into {MOST_MAIN} main groups."
    places = _grouped(top)
    word = "Main group" if summary.main else "Group"
    groups = [sentence(top, g, word) for g in places] if 1 < len(places) <= MOST_MAIN else []
    cautions = [note for note in summary.notes if not _is_technical(note)]
    return Opening(found, groups, _stable(summary), cautions)


def sentence(summary: "Summary", g: int, word: str = "Group") -> str:
    """Say how large the group at a place is, and what sets it apart."""
    group, total = summary.groups[g], sum(group.size for group in summary.groups)
    size = f"{counted(round(group.size), 'row')}, {percent(group.size / total)}"
    if trait := summary.traits[g]:
        return f"{word} {group.name} ({size}) has {trait}."
    return f"{word} {group.name} ({size}) stands out in no single column."


def closing(summary: "Summary") -> list[str]:
    """Return what only a statistician will ask: the entropy, the ICL, and the notes on it."""
    said = []
    if summary.entropy is not None:
        said.append(
            f"The relative entropy is {summary.entropy:.2f}, where 1 means that no row is in doubt."
        )
    return [*said, summary._score, *filter(_is_technical, summary.notes)]


def _is_technical(note: str) -> bool:
    """Say whether a note ends on the ICL, rather than on a warning or on advice."""
    return "ICL" in note.rpartition(". ")[2]


def _grouped(summary: "Summary") -> list[int]:
    return [g for g, group in enumerate(summary.groups) if group.label >= 0]


def _stable(summary: "Summary") -> str:
    is_one_group = len(_grouped(summary)) == 1
    if summary._stability is None:
        return "" if is_one_group else "The stability of the groups has not been checked."
    said = [values_of_k(summary._stability)]
    if not is_one_group:
        said.append(_verdict(summary, "group"))
    if summary.main:
        said.append(_verdict(summary.main, "main group"))
    return " ".join(said)


def _verdict(summary: "Summary", noun: str) -> str:
    assert summary.jaccard is not None
    names = [summary.groups[g].name for g in _grouped(summary)]
    stable = [name for name, index in zip(names, summary.jaccard, strict=True) if index >= STABLE]
    others = [name for name in names if name not in stable]

    def subject(some: list[str]) -> str:
        return f"{noun} {some[0]} is" if len(some) == 1 else f"{noun}s {listed(some)} are"

    if not others:
        return f"Every {noun} is stable, and came back with much the same rows."
    if not stable:
        return f"No {noun} is stable, so another sample would probably be divided differently."
    if len(names) > MOST_MAIN:
        verb = "is" if len(stable) == 1 else "are"
        return f"Of the {len(names)} {noun}s, {len(stable)} {verb} stable."
    first = subject(stable)
    return (
        f"{first[0].upper()}{first[1:]} stable, but {subject(others)} not, and may not come back "
        "in another sample."
    )
