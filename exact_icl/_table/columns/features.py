"""How one column of a table enters the model."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..._support.arrays import Bools, Floats
from ..._support.checks import LARGEST
from ..._support.frames import Column, named_column

#: Each root nearly makes a Gaussian of one kind of skew: the square root of Poisson counts, and the
#: cube root of Gamma amounts (Wilson and Hilferty, 1931).
ROOTS = {"sqrt": 2, "cbrt": 3}
TRANSFORMS = ("none", "log", *ROOTS, "asinh")
NO_LIMITS = (-np.inf, np.inf)
# Over an interval this narrow, a difference would lose more digits than the slope changes by.
_NARROW = 1e-5

#: The recorded values of each column in use, by its place: numbers, or the codes of levels.
Values: TypeAlias = Mapping[int, Floats]


class Parent(NamedTuple):
    """A column that a category depends on, cut into bins. Its gaps make one more bin."""

    column: int
    edges: tuple[float, ...]


class Feature(NamedTuple):
    """A column as the model sees it.

    A column with special values has two features: its ordinary numbers, and one of the kind
    "special", whose categories are "ordinary" and then each of those values.
    """

    column: int  # its place in the table
    kind: Literal["numbers", "counts", "categories", "special"]
    levels: tuple[str, ...] = ()  # of categories and ratings
    special: tuple[float, ...] = ()  # no measurement, but whether one occurs may matter
    missing: tuple[float, ...] = ()  # these stand for a missing cell
    relevant: bool = True  # otherwise all the groups share its parameters

    # A category has a table of probabilities for each context: the bins that its parents are in.
    parents: tuple[Parent, ...] = ()
    contexts: tuple[tuple[int, ...], ...] = ()  # any that is not listed shares one last table
    earlier_dummies: tuple[int, ...] = ()  # what models saved as version 1 had for parents

    # A number becomes (transform(sign × (x − origin)) − centre) / scale.
    correlated: bool = False  # whether it is in the block with a full covariance matrix
    step: float = 0.0  # what it was rounded to, or 0 if its values seldom repeat
    transform: str = "none"
    sign: float = 1.0
    origin: float = 0.0
    least: float = -np.inf  # the least sign × (x − origin) that was seen, or the unit of asinh
    centre: float = 0.0
    scale: float = 1.0
    span: float = 1.0  # the width of its support in those units, were it uniform
    limits: tuple[float, float] = NO_LIMITS  # of a value outside them, only that much is known
    cuts: tuple[float, ...] = ()  # of a rating: where its hidden number passes to the next level

    @property
    def departures(self) -> int:
        """How many choices were made for it: a transform, and an origin away from zero."""
        if self.transform == "none":
            return 0
        return 2 if abs(self.origin) > self.step else 1

    @property
    def n_levels(self) -> int:
        return 1 + len(self.special) if self.kind == "special" else len(self.levels)

    @property
    def block(self) -> str:
        """The block that it is modelled in."""
        if self.correlated:
            return "correlated"
        return "categories" if self.kind == "special" else self.kind

    @property
    def has_open_cells(self) -> bool:
        """Whether some of its cells are intervals with only one end."""
        return bool(self.cuts) or self.limits != NO_LIMITS


def level_name(cell: Any) -> str:
    """Name a category, so that 1, 1.0 and "1" are one level, as are True and "TRUE"."""
    if isinstance(cell, int | np.integer) and not isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, float | np.floating):
        return str(int(cell)) if float(cell).is_integer() else f"{cell:.15g}"
    text = str(cell)
    return text.capitalize() if text.lower() in ("true", "false") else text


def spelling(name: str) -> str:
    """Reduce a level's name to what it shares with other ways to write it.

    Case and outer spaces are dropped, Booleans are 1 and 0, and a fraction keeps the digits of a
    32-bit float.
    """
    text = name.strip().casefold()
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+|(\.[0-9]+)?e-[0-9]+)", text):
        number = float(text)
        if number.is_integer():
            return level_name(number)
        return (
            f"{np.float32(number):.8e}" if abs(number) > float(np.finfo(np.float32).tiny) else text
        )
    return {"true": "1", "false": "0"}.get(text, text)


def level_places(names: Sequence[str], levels: Sequence[str]) -> list[int | None]:
    """Find each name among the levels: itself, or else the only level that is spelt like it."""
    exact = {level: place for place, level in enumerate(levels)}
    if all(name in exact for name in names):
        return [exact[name] for name in names]
    alike: dict[str, int | None] = {}
    for place, key in enumerate(map(spelling, levels)):
        alike[key] = None if key in alike else place
    return [exact[name] if name in exact else alike.get(spelling(name)) for name in names]


def factorised(values: np.ndarray) -> tuple[list[str], Floats]:
    """Return the names of a column's levels, in order, and each cell's position among them."""
    if values.dtype.kind == "f":
        distinct = np.unique(values[~np.isnan(values)])
        names, found = list(map(level_name, distinct.tolist())), np.searchsorted(distinct, values)
        levels = list(dict.fromkeys(names))
    else:
        cells = values.tolist()
        distinct_cells = dict.fromkeys(cells)
        all_text = all(isinstance(cell, str | None) for cell in distinct_cells)
        if not (all_text or set(map(type, cells)) <= {bool, type(None)}):
            # As a key, True would be taken for 1, which is another level.
            cells = [None if cell is None else level_name(cell) for cell in cells]
            distinct_cells = dict.fromkeys(cells)
        seen = {cell: i for i, cell in enumerate(c for c in distinct_cells if c is not None)}
        found = np.fromiter(map((seen | {None: -1}).__getitem__, cells), np.intp, len(cells))
        names = list(map(level_name, seen))
        levels = sorted(set(names))
    place = {name: code for code, name in enumerate(levels)}
    return levels, np.array([*(place[name] for name in names), np.nan])[found]


def levels_of_column(column: Column) -> tuple[list[str], Floats]:
    """Do as ``factorised`` does, from the distinct cells alone where those are known."""
    levels, codes = factorised(column.distinct)
    return levels, codes if column.coded is None else codes[column.coded[1]]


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
    """Return a column's numbers, or the codes of its levels. An unseen level becomes NaN."""
    if feature.missing and values.dtype.kind == "f":
        values = np.where(among(values, feature.missing).any(axis=0), np.nan, values)
    if not feature.levels:
        return values
    names, found = factorised(values)
    codes = np.array([*level_places(names, feature.levels), None], float)
    return codes[np.where(np.isnan(found), -1, found).astype(np.intp)]


def ordinary(feature: Feature, values: Floats) -> Floats:
    """Return recorded numbers, with NaN for the special ones."""
    if not feature.special:
        return values
    return np.where(among(values, feature.special).any(axis=0), np.nan, values)


def codes_of(feature: Feature, values: Floats) -> Floats:
    """Return the level of each recorded value, for categories or for special values."""
    if feature.kind != "special":
        return values
    which = among(values, feature.special)
    codes = np.where(which.any(axis=0), 1 + which.argmax(axis=0), 0)
    return np.where(np.isnan(values), np.nan, codes)


def transformed(feature: Feature, values: Floats) -> tuple[Floats, Any]:
    """Return recorded numbers on the transform's scale, and the slope of the transform at each.

    A rounded value stands for an interval, so it gets that interval's middle and mean slope.
    """
    if feature.transform == "none":
        return values, 1.0
    half = feature.step / 2
    if (
        feature.transform == "asinh"
    ):  # a logarithm on either side of the origin, and straight near it
        u, half = (values - feature.origin) / feature.least, half / feature.least
        low, high = np.arcsinh(u - half), np.arcsinh(u + half)
        narrow = half <= _NARROW * np.hypot(1, u)
        slope = np.where(narrow, 1 / np.hypot(1, u), (high - low) / (2 * half or 1))
        return (low + high) / 2, slope / feature.least
    u = np.maximum(feature.sign * (values - feature.origin), feature.least)
    # Each form of (high − low) / step spares the subtraction's digits.
    if feature.transform == "log":
        slope = np.log1p(2 * half / (u - half)) / (2 * half) if half else 1 / u
        return (np.log(u - half) + np.log(u + half)) / 2, slope
    r = ROOTS[feature.transform]
    low, high = (u - half) ** (1 / r), (u + half) ** (1 / r)
    return (low + high) / 2, 1 / sum(low**i * high ** (r - 1 - i) for i in range(r))


def among(values: Floats, targets: tuple[float, ...]) -> Bools:
    """Compare each value with each target, to within the rounding of a float."""
    return np.array([np.abs(values - target) <= 4 * np.spacing(abs(target)) for target in targets])
