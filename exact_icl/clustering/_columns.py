"""What was done with each column, as records and in words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._support.frames import Column, is_missing
from .._table.columns.features import Feature
from .._table.criterion.model import Model


class ColumnChoice(NamedTuple):
    """How one column entered the model. ``str`` gives it in words.

    Attributes
    ----------
    name : str
    kind : {"numbers", "counts", "categories", "left out"}
    reason : str
        Why it was left out, or "".
    relevant : bool
        Whether it bears on the groups. If not, they all share its parameters.
    correlated : bool
        Whether it is among the numbers that have a full covariance matrix.
    transform : {"none", "log", "sqrt", "cbrt", "asinh"}
    formula : str
        What is modelled, such as "x" or "log(x + 0.5)".
    special : tuple of float
        Values that count as no measurement, though whether one occurs may bear on the groups.
    missing_codes : tuple of float
        Values that count as a missing cell.
    n_missing : int
        The number of empty cells.
    levels : tuple of str
        Of categories.
    dummy : bool
        Whether it is taken as one of several columns that spell out one factor.
    ordinal : bool
        Whether its categories are ratings: intervals of a hidden number, which is correlated.
    limits : tuple of float
        Those of the special values that are limits, beyond which the true values lie.
    parents : tuple of str
        The columns that it depends on, whatever the group. Of numbers, it is whether they hold a
        special value that depends on them.

    Examples
    --------
    >>> from exact_icl import cluster
    >>> print(cluster({"size": [1.2, 3.1, None, 2.6], "site": "a a a a".split()}).columns[1])
    left out: constant
    """

    name: str
    kind: str
    reason: str = ""
    relevant: bool = False
    correlated: bool = False
    transform: str = "none"
    formula: str = "x"
    special: tuple[float, ...] = ()
    missing_codes: tuple[float, ...] = ()
    n_missing: int = 0
    levels: tuple[str, ...] = ()
    dummy: bool = False
    ordinal: bool = False
    limits: tuple[float, ...] = ()
    parents: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.kind == "left out":
            return f"left out: {self.reason}"
        unmeasured = tuple(value for value in self.special if value not in self.limits)
        parts = [
            (f"{len(self.levels)} categories" if self.levels else self.kind, True),
            (f"as {self.formula}", self.transform != "none"),
            ("a dummy of a factor", self.dummy),
            ("as ratings", self.ordinal),
            ("correlated", self.correlated),
            (f"depends on {' and '.join(self.parents)}", self.parents and not self.dummy),
            (f"{_listed(unmeasured)} taken as no measurement", unmeasured),
            (f"{_listed(self.limits)} taken as a limit", self.limits),
            (f"{_listed(self.missing_codes)} taken as missing", self.missing_codes),
            (f"{self.n_missing:,} missing", self.n_missing),
            ("no bearing on the groups", not self.relevant),
        ]
        return ", ".join(text for text, holds in parts if holds)


def choices(
    columns: Sequence[Column], model: Model, left_out: Mapping[int, str]
) -> tuple[ColumnChoice, ...]:
    """Return a record for each column of the table."""
    of_column = defaultdict(list)
    for feature in model.features:
        of_column[feature.column].append(feature)
    dummies = _dummies(model)
    return tuple(
        ColumnChoice(column.name, "left out", left_out[j], n_missing=_gaps(column))
        if j in left_out
        else _choice(columns, of_column[j])._replace(dummy=j in dummies)
        for j, column in enumerate(columns)
    )


def _dummies(model: Model) -> set[int]:
    """Find the columns of two levels that depend on one another, and are never both on."""
    on = {f.column: model.rows.values[f.column] == 1 for f in model.features if len(f.levels) == 2}
    pairs = ((f.column, parent.column) for f in model.features for parent in f.parents)
    return {
        j for i, k in pairs if i in on and k in on and not (on[i] & on[k]).any() for j in (i, k)
    }


def _choice(columns: Sequence[Column], features: list[Feature]) -> ColumnChoice:
    first = features[0]
    column, (low, high) = columns[first.column], first.limits
    return ColumnChoice(
        column.name,
        "categories" if first.levels else "numbers" if first.kind == "special" else first.kind,
        relevant=any(feature.relevant for feature in features),
        correlated=first.correlated,
        transform=first.transform,
        formula=_formula(first),
        special=first.special,
        missing_codes=first.missing,
        n_missing=_gaps(column),
        levels=first.levels,
        ordinal=bool(first.cuts),
        limits=tuple(value for value in first.special if not low <= value <= high),
        parents=tuple(columns[parent.column].name for f in features for parent in f.parents),
    )


def _gaps(column: Column) -> int:
    gaps = is_missing(column.distinct)
    return int(np.count_nonzero(gaps if column.coded is None else gaps[column.coded[1]]))


def _formula(feature: Feature) -> str:
    if feature.transform == "none":
        return "x"
    if feature.sign < 0:
        inner = f"{feature.origin:g} − x"
    elif feature.origin > 0:
        inner = f"x − {feature.origin:g}"
    elif feature.origin < 0:
        inner = f"x + {-feature.origin:g}"
    else:
        inner = "x"
    if feature.transform == "asinh":
        inner = f"{inner if inner == 'x' else f'({inner})'} / {feature.least:g}"
    return f"{feature.transform}({inner})"


def _listed(values: tuple[float, ...]) -> str:
    return " and ".join(f"{value:g}" for value in values)
