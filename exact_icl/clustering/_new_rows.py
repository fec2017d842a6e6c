"""New cells as the model recorded the old ones, however they are typed, rounded or spelt."""

import re
import reprlib
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from .._support.arrays import Floats
from .._support.frames import EXACT_UP_TO, Column, as_exact_categories
from .._table.columns.features import (
    Feature,
    Values,
    check_numbers,
    factorised,
    level_name,
    level_places,
    recorded,
    spelling,
)

# A 32-bit float with more digits than this is a rounded copy of another number: nobody wrote it.
_MOST_DIGITS_WRITTEN = 12


def recorded_rows(features: Sequence[Feature], columns: Mapping[int, Column]) -> Values:
    """Return each column's values, after checking them, and warn of levels that are in doubt."""
    values, unseen, respelt = {}, list[str](), list[str]()
    landmarks = _landmarks(features)
    for j, feature in sorted({f.column: f for f in reversed(features)}.items()):
        column = columns[j]
        if feature.levels:
            column = _with_every_digit(column, feature)
        else:
            column = _as_numbers(column)
            check_numbers(column, feature.kind)
        if column.kind == "numbers":
            column = column._replace(values=_restored(column, landmarks[j]))
        values[j] = recorded(feature, column.values)
        if feature.levels:
            new, taken = _strangers(feature, column)
            unseen += [f"{column.name!r} has {reprlib.repr(new)}"] if new else []
            respelt += [f"{column.name!r} has {reprlib.repr(taken)}"] if taken else []
    for found, what in [
        (unseen, "Levels that the model has not seen count as missing"),
        (respelt, "Levels are taken for the model's own if only their case or spaces differ"),
    ]:
        if found:
            warnings.warn(f"{what}: {'; '.join(found)}.", stacklevel=4)
    return values


def _as_numbers(column: Column) -> Column:
    """Take Booleans for 0 and 1, and refuse any other category."""
    if column.kind == "numbers":
        return column
    if not all(isinstance(cell, bool | np.bool_ | None) for cell in column.values):
        raise ValueError(
            f"Column {column.name!r} holds {column.kind}, but the model has numbers there. "
            "Convert it to numbers."
        )
    return Column(column.name, "numbers", column.values.astype(float))


def _with_every_digit(column: Column, feature: Feature) -> Column:
    """Keep whole numbers whole, if the model has levels that floats cannot hold."""
    whole = [int(level) for level in feature.levels if _is_long_integer(level)]
    if column.kind != "numbers" or all(float(number) == number for number in whole):
        return column
    if column.integers is not None:
        return as_exact_categories(column)
    if (np.abs(column.values) >= EXACT_UP_TO).any():
        raise ValueError(
            f"Column {column.name!r} holds floats, which cannot tell the model's levels apart. "
            "Give it as integers or as text."
        )
    return column


def _is_long_integer(level: str) -> bool:
    """Say whether a level has as many digits as 2⁵³, but not too many for a float's range."""
    return re.fullmatch("-?[0-9]{16,300}", level) is not None


def _landmarks(features: Sequence[Feature]) -> dict[int, list[float]]:
    """Return each column's numbers at which the least change alters what a cell means."""
    found = {f.column: [*f.missing, *f.special] for f in features}
    for feature in features:
        found[feature.column] += filter(np.isfinite, feature.limits)
    has_levels = {f.column for f in features if f.levels}  # their edges lie between codes
    for parent in dict.fromkeys(parent for f in features for parent in f.parents):
        if parent.column not in has_levels:
            found[parent.column] += parent.edges
    return found


def _restored(column: Column, landmarks: Sequence[float]) -> Floats:
    """Undo the rounding to a shorter float, where it moved a cell off one of these numbers.

    Either the new cells or the old ones may have been rounded, and perhaps widened again since.
    """
    values = column.values
    unsettled = ~np.isin(values, landmarks)
    with np.errstate(over="ignore"):
        for landmark in landmarks:
            same = column.values == float(column.precision(landmark))
            single = float(np.float32(landmark))
            if float(f"{single:.{_MOST_DIGITS_WRITTEN}g}") != single:
                cells = column.values.astype(np.float32) if landmark == single else column.values
                same |= cells == single
            values = np.where(same & unsettled, landmark, values)
            unsettled &= ~same
    return values


def _strangers(feature: Feature, column: Column) -> tuple[list[str], list[str]]:
    """Return the levels that the model has not seen, and the words that it has seen respelt."""
    codes = {spelling(level_name(code)) for code in feature.missing}
    names = factorised(column.values)[0]
    unseen, respelt = [], []
    for name, place in zip(names, level_places(names, feature.levels), strict=True):
        if place is None:
            if spelling(name) not in codes:
                unseen.append(name)
            continue
        level = feature.levels[place]
        if name != level and name.strip().casefold() == level.strip().casefold():
            respelt.append(name)
    return unseen, respelt
