"""How one column of a table enters the model."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.checks import LARGEST
from .._support.frames import Column, named_column

#: Each root nearly makes a Gaussian of one kind of skew: the square root of Poisson counts, and the
#: cube root of Gamma amounts (Wilson and Hilferty, 1931).
ROOTS = {"sqrt": 2, "cbrt": 3}
TRANSFORMS = ("none", "log", *ROOTS)


class Feature(NamedTuple):
    """A column as the model sees it.

    A column with special values has two features: its ordinary numbers, and one of the kind
    "special", whose categories are "ordinary" and then each of those values.
    """

    column: int  # its place in the table
    kind: Literal["numbers", "counts", "categories", "special"]
    levels: tuple[str, ...] = ()  # of categories
    special: tuple[float, ...] = ()  # no measurement, but whether one occurs may matter
    missing: tuple[float, ...] = ()  # these stand for a missing cell
    relevant: bool = True  # otherwise all the groups share its parameters
    rivals: int = 0  # of a dummy: how many just before it mark other levels of the same factor
    # The rest are for numbers, which become (transform(sign × (x − origin)) − centre) / scale.
    correlated: bool = False  # whether it is in the block with a full covariance matrix
    step: float = 0.0  # what it was rounded to, or 0 if its values seldom repeat
    transform: str = "none"
    sign: float = 1.0
    origin: float = 0.0
    least: float = -np.inf  # the least sign × (x − origin) that the transform was given
    centre: float = 0.0
    scale: float = 1.0

    @property
    def departures(self) -> int:
        """How many choices were made for it: a transform, and an origin away from zero."""
        return (self.transform != "none") + (
            self.transform != "none" and abs(self.origin) > self.step
        )

    @property
    def n_levels(self) -> int:
        return 1 + len(self.special) if self.kind == "special" else len(self.levels)


class Cells(NamedTuple):
    """A table in the model's units, with NaN for a missing cell."""

    x: Floats  # (n, B), for B features
    width: Floats  # (n, B): each rounded number lies somewhere in an interval of this width
    log_jacobian: Floats  # (B,): takes a log density of ``x`` to the table's own units


def level_name(cell: Any) -> str:
    """Name a category, so that 1, 1.0 and "1" are one level, as are True and "TRUE"."""
    if isinstance(cell, int | np.integer) and not isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, float | np.floating):
        return str(int(cell)) if float(cell).is_integer() else f"{cell:.15g}"
    text = str(cell)
    return text.capitalize() if text.lower() in ("true", "false") else text


def factorised(values: np.ndarray) -> tuple[list[str], Floats]:
    """Return the names of a column's levels, in order, and each cell's position among them."""
    if values.dtype.kind == "f":
        distinct = np.unique(values[~np.isnan(values)])
        names, found = list(map(level_name, distinct.tolist())), np.searchsorted(distinct, values)
        levels = list(dict.fromkeys(names))
    else:
        # With its type in the key, True is not taken for 1.
        seen: dict[tuple[type, Any], int] = {(type(None), None): -1}
        found = np.array([seen.setdefault((type(v), v), len(seen) - 1) for v in values.tolist()])
        names = [level_name(cell) for _, cell in seen if cell is not None]
        levels = sorted(set(names))
    place = {name: code for code, name in enumerate(levels)}
    return levels, np.array([*(place[name] for name in names), np.nan])[found]


def check_numbers(column: Column, kind: str | None) -> None:
    """Refuse infinities, numbers too large to square, and counts that are no counts."""
    values = column.values
    bad, rule = np.abs(values) > LARGEST, "Rescale the column, or make the cell missing"
    if kind == "counts" and not bad.any():
        bad, rule = (values < 0) | (values % 1 > 0), "A count is a whole number of 0 or more"
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(
            f"The table has {values[row]:g} in {named_column(column.name)} at row {row}, "
            f"counting from 0. {rule}."
        )


def recorded(feature: Feature, values: np.ndarray) -> Floats:
    """Return a feature's numbers or codes, from its column. An unseen level becomes NaN."""
    if feature.missing:
        values = np.where(_among(values, feature.missing).any(axis=0), np.nan, values)
    if feature.kind == "categories":
        names, found = factorised(values)
        place = {name: code for code, name in enumerate(feature.levels)}
        codes = np.array([*(place.get(name, np.nan) for name in names), np.nan])
        return codes[np.where(np.isnan(found), -1, found).astype(np.intp)]
    if not feature.special:
        return values
    which = _among(values, feature.special)
    if feature.kind == "special":
        return np.where(np.isnan(values), np.nan, (1 + which.argmax(axis=0)) * which.any(axis=0))
    return np.where(which.any(axis=0), np.nan, values)


def transformed(feature: Feature, values: Floats) -> tuple[Floats, Any]:
    """Return recorded numbers on the transform's scale, and the slope of the transform at each.

    A rounded value stands for an interval, so it gets that interval's middle and mean slope.
    """
    if feature.transform == "none":
        return values, 1.0
    half = feature.step / 2
    u = np.maximum(feature.sign * (values - feature.origin), feature.least)
    # Each form of (high − low) / step spares the subtraction's digits.
    if feature.transform == "log":
        slope = np.log1p(2 * half / (u - half)) / (2 * half) if half else 1 / u
        return (np.log(u - half) + np.log(u + half)) / 2, slope
    r = ROOTS[feature.transform]
    low, high = (u - half) ** (1 / r), (u + half) ** (1 / r)
    return (low + high) / 2, 1 / sum(low**i * high ** (r - 1 - i) for i in range(r))


def cells_of(features: Sequence[Feature], columns: Sequence[Floats]) -> Cells:
    """Put each feature's recorded values in the model's units."""
    shape = len(columns[0]), len(features)
    x, log_jacobian = np.empty(shape), np.zeros(len(features))
    width = np.zeros(shape) if any(f.step for f in features) else np.broadcast_to(0.0, shape)
    for j, (feature, values) in enumerate(zip(features, columns, strict=True)):
        y, slope = transformed(feature, values)
        x[:, j] = (y - feature.centre) / feature.scale
        if feature.rivals:  # once one dummy is on, the rest of its factor tell nothing more
            x[(x[:, j - feature.rivals : j] == 1).any(axis=1), j] = np.nan
        if feature.kind == "numbers":
            seen, slope = ~np.isnan(values), slope / feature.scale
            log_jacobian[j] = np.where(seen, np.log(slope), 0).sum()
            if feature.step:
                width[:, j] = np.where(seen, feature.step * slope, 0)
    return Cells(x, width, log_jacobian)


def _among(values: Floats, targets: tuple[float, ...]) -> Any:
    """Compare each value with each target, to within the rounding of a float."""
    return np.array([np.abs(values - target) <= 4 * np.spacing(abs(target)) for target in targets])
