"""What was done with each column, as records and in words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._support.frames import Column, is_missing
from .._table.features import Feature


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
    transform : {"none", "log", "sqrt", "cbrt"}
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
        Whether it is taken as one of several neighbouring columns that spell out one factor.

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

    def __str__(self) -> str:
        if self.kind == "left out":
            return f"left out: {self.reason}"
        parts = [
            (f"{len(self.levels)} categories" if self.levels else self.kind, True),
            (f"as {self.formula}", self.transform != "none"),
            ("a dummy of a factor", self.dummy),
            ("correlated", self.correlated),
            (f"{_listed(self.special)} taken as no measurement", self.special),
            (f"{_listed(self.missing_codes)} taken as missing", self.missing_codes),
            (f"{self.n_missing:,} missing", self.n_missing),
            ("no bearing on the groups", not self.relevant),
        ]
        return ", ".join(text for text, holds in parts if holds)


def choices(
    columns: Sequence[Column], features: Sequence[Feature], left_out: Mapping[int, str]
) -> tuple[ColumnChoice, ...]:
    """Return a record for each column of the table."""
    of_column = defaultdict(list)
    for feature in features:
        of_column[feature.column].append(feature)
    dummies = {f.column for pair in pairwise(features) if pair[1].rivals for f in pair}
    return tuple(
        ColumnChoice(column.name, "left out", left_out[j], n_missing=_gaps(column))
        if j in left_out
        else _choice(column, of_column[j])._replace(dummy=j in dummies)
        for j, column in enumerate(columns)
    )


def _choice(column: Column, features: list[Feature]) -> ColumnChoice:
    first = features[0]
    return ColumnChoice(
        column.name,
        "numbers" if first.kind == "special" else first.kind,
        relevant=any(feature.relevant for feature in features),
        correlated=first.correlated,
        transform=first.transform,
        formula=_formula(first),
        special=first.special,
        missing_codes=first.missing,
        n_missing=_gaps(column),
        levels=first.levels,
    )


def _gaps(column: Column) -> int:
    return int(np.count_nonzero(is_missing(column.values)))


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
    return f"{feature.transform}({inner})"


def _listed(values: tuple[float, ...]) -> str:
    return " and ".join(f"{value:g}" for value in values)
