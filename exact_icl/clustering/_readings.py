"""The columns of a clustered table, in its own units, as summaries and plots need them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.frames import Column, is_missing
from .._table.columns.features import Feature, codes_of, factorised, level_name, ordinary, recorded
from ._access import model_scale
from ._columns import ColumnChoice
from ._result import Clustering

# Set-aside numbers with no more values than this are codes, as of a class or a year.
_FEW_VALUES = 12
# Columns that were left out for these reasons say nothing of a group.
_NOT_TABULATED = ("row numbers", "an ID", "an unnamed", "dates", "nearly as many")


class Reading(NamedTuple):
    """One column, for the rows that are described. NaN marks a cell that is not of the kind."""

    choice: ColumnChoice
    numbers: Floats | None
    levels: tuple[str, ...] = ()
    codes: Floats | None = None  # places among the levels
    scale: tuple[Callable, Callable] | None = None  # the model's transform, and its inverse

    @property
    def ranked_by(self) -> tuple[Floats, bool]:
        """The values, with special ones below the rest, and whether they are categories."""
        if self.numbers is None:
            assert self.codes is not None
            return self.codes, True
        if self.codes is None:
            return self.numbers, False
        return np.where(np.isnan(self.codes), self.numbers, -np.inf), False


def readings(c: Clustering, rows: Ints) -> Iterator[Reading]:
    """Yield each column that can say something of a group, for distinct ``rows`` in order."""
    which = rows if len(rows) < len(c.labels) else slice(None)  # a slice copies nothing
    for j, (choice, column) in enumerate(zip(c.columns, c._source.frame.columns, strict=True)):
        if not choice.reason:
            yield _as_modelled(choice, column.values[which])._replace(scale=model_scale(c, j))
        elif column.kind != "dates" and not choice.reason.startswith(_NOT_TABULATED):
            yield from _set_aside(choice, column.take(which))


def _as_modelled(choice: ColumnChoice, values: np.ndarray) -> Reading:
    feature = Feature(0, "numbers", choice.levels, choice.special, choice.missing_codes)
    values = recorded(feature, values)
    if choice.levels:
        return Reading(choice, None, choice.levels, values)
    if not choice.special:
        return Reading(choice, values)
    codes = codes_of(feature._replace(kind="special"), values) - 1
    levels = tuple(map(level_name, choice.special))
    return Reading(choice, ordinary(feature, values), levels, np.where(codes < 0, np.nan, codes))


def _set_aside(choice: ColumnChoice, column: Column) -> Iterator[Reading]:
    """Yield the column, unless it has one value, or is text that names the rows."""
    values, gaps = column.values, is_missing(column.values)
    most = max(2, np.count_nonzero(~gaps) / 2)
    if column.kind == "numbers" and len(np.unique(values[~gaps])) > min(most, _FEW_VALUES):
        yield Reading(choice, np.where(np.isfinite(values), values, np.nan))
        return
    levels, codes = factorised(values)
    if 1 < len(levels) <= most:
        yield Reading(choice, None, tuple(levels), codes)
