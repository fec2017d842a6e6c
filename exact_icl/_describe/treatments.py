"""What was chosen for the columns, with those that were treated alike put together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..clustering._columns import ColumnChoice, _listed
from ..clustering._result import Clustering
from .variables import is_number

_TRANSFORMS = {
    "log": "On a log scale",
    "sqrt": "On a square-root scale",
    "cbrt": "On a cube-root scale",
    "asinh": "On a two-sided log scale",
}


class Treatment(NamedTuple):
    what: str
    options: list[str]  # those that overrule it
    columns: list[str]


def treatments(columns: Sequence[ColumnChoice]) -> list[Treatment]:
    found: dict[tuple[int, str], Treatment] = {}
    for column in columns:
        for rank, what, options, detail in _choices(column):
            alike = found.setdefault((rank, what), Treatment(what, [], []))
            alike.options.extend(option for option in options if option not in alike.options)
            alike.columns.append(f"{column.name} ({detail})" if detail else column.name)
    return [found[key] for key in sorted(found)]


def model_choices(c: Clustering) -> Iterator[tuple[str, str]]:
    """Yield each choice that is about the whole table, with the option that overrules it."""
    if c.directions:
        yield (
            f"Groups differ along {c.directions} leading direction(s) of the numbers",
            "directions",
        )
    if c.degrees_of_freedom < float("inf"):
        yield f"Heavy tails, with {c.degrees_of_freedom:g} degrees of freedom", "no-heavy-tails"
    if c.background:
        yield "A background, for rows that fit no group", "no-background"
    else:
        yield "No background: every row joins a group", "background"


def _choices(column: ColumnChoice) -> Iterator[tuple[int, str, tuple[str, ...], str]]:
    """Yield each choice: its place in the list, its words, its options and this column's part."""
    if column.reason:
        yield 8, f"Left out ({column.reason})", _bringing_back(column.reason), ""
        return
    if column.kind == "numbers":
        how = "correlated" if column.correlated else "independent"
        yield 0, f"Numbers, {how} within a group", ("covariance", "categorical", "counts"), ""
    elif column.kind == "counts":
        yield 1, "Counts", (), ""
    elif column.dummy:
        yield 2, "Dummies that spell out a factor", ("no-dependence",), ""
    elif column.ordinal:
        yield 2, "Ratings, correlated within a group", ("categorical", "numeric"), ""
    elif all(map(is_number, column.levels)):
        yield 2, "Categories", ("numeric", "ordinal"), ""
    else:
        yield 2, "Categories", (), ""
    if column.transform != "none":
        yield 3, _TRANSFORMS[column.transform], ("transform",), ""
    if column.parents and not column.dummy:
        yield (
            3,
            "Depending on other columns",
            ("no-dependence",),
            f"on {' and '.join(column.parents)}",
        )
    if unmeasured := tuple(value for value in column.special if value not in column.limits):
        yield 4, "With a value that is no measurement", ("special", "limits"), _listed(unmeasured)
    if column.limits:
        yield 4, "With a value that is a limit", ("special", "no-limits"), _listed(column.limits)
    if column.missing_codes:
        yield 5, "With a value taken as missing", ("special",), _listed(column.missing_codes)
    if column.n_missing:
        yield 6, "With missing cells", (), f"{column.n_missing:,}"
    if not column.relevant:
        yield 7, "With no bearing on the groups", ("relevant",), ""


def _bringing_back(reason: str) -> tuple[str, ...]:
    if reason.startswith(("text", "categories", "class labels", "nearly as many")):
        return ("categorical",)
    if reason.startswith(("a linear", "an ID", "row numbers")):
        return ("numeric",)
    return ()
