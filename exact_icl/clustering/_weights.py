"""How much each row counts."""

from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.frames import Frame, as_frame, named_column
from ..families._saving import MOST_ROWS
from ._options import places


class Weights(NamedTuple):
    """A weight for each row."""

    values: Floats
    are_counts: bool  # whether a row stands for that many rows, or is one person in a survey
    column: int | None = None  # that they came from

    @property
    def counts(self) -> Floats:
        """How many times each row was seen."""
        return self.values if self.are_counts else (self.values > 0).astype(float)


def as_weights(frame: Frame, weights: Any, survey_weights: Any) -> Weights:
    """Check the weights. Those of a survey are rescaled to Kish's effective sample size."""
    n = len(frame.columns[0].values)
    if weights is not None and survey_weights is not None:
        raise ValueError(
            "Give weights, if each row stands for that many rows, or survey_weights, but not both."
        )
    if weights is None and survey_weights is None:
        return Weights(np.ones(n), are_counts=True)
    option = "weights" if survey_weights is None else "survey_weights"
    given, j = weights if survey_weights is None else survey_weights, None
    if isinstance(given, str | int | np.integer):
        (j,) = places(frame, given, option)  # type: ignore[arg-type]
        given, option = frame.columns[j].values, f"{option} ({named_column(frame.columns[j].name)})"
    values = checked_weights(given, frame, option)
    if survey_weights is not None:
        values = values / values.max()
        values = values * (values.sum() / (values @ values))
    elif values.sum() > MOST_ROWS:
        raise ValueError(f"{option} adds up to over {MOST_ROWS:g} rows. Pass it as survey_weights.")
    return Weights(values, survey_weights is None, j)


def checked_weights(given: Any, frame: Frame, option: str) -> Floats:
    """Return a weight for each row of the frame, or raise a ValueError that names ``option``."""
    columns, n = as_frame(given, option).columns, len(frame.columns[0].values)
    cells = columns[0].values
    if len(columns) > 1 or len(cells) != n:
        raise ValueError(
            f"{option} has {len(cells):,} row(s) and {len(columns):,} column(s). Give one weight "
            f"for each of the table's {n:,} rows."
        )
    if cells.dtype.kind != "f" and not all(isinstance(c, bool | np.bool_ | None) for c in cells):
        raise ValueError(f"{option} must hold numbers. Convert it to numbers first.")
    values = cells.astype(float)
    if (bad := ~((values >= 0) & (values < np.inf))).any():
        row = int(bad.argmax())
        what = "a missing value" if np.isnan(values[row]) else f"{values[row]:g}"
        raise ValueError(
            f"{option} has {what} at row {row}, counting from 0. A weight is a finite number of 0 "
            "or more, so give 0 to a row that should not count."
        )
    if not values.any():
        raise ValueError(f"{option} is zero in every row. Give some rows a positive weight.")
    return values
