"""From the options of ``cluster`` to checked rulings on its columns."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from .._engine.columns import FEW_LEVELS
from .._support.checks import as_count
from .._support.frames import Column, Frame, as_exact_categories
from .._table.choice.changes import MOST_CORRELATED
from .._table.columns.features import TRANSFORMS
from .._table.columns.options import Options

Key: TypeAlias = str | int
Keys: TypeAlias = Key | Iterable[Key] | None

_KINDS = {
    "categorical": "categories",
    "counts": "counts",
    "numeric": "numbers",
    "ordinal": "ratings",
    "exclude": "excluded",
}
_SWITCHES = ("background", "limits", "heavy_tails", "dependence")


def as_options(frame: Frame, given: Mapping[str, Any], weights_column: int | None) -> Options:
    """Check the options among the arguments that ``cluster`` was given."""
    covariance, directions = given["covariance"], given["directions"]
    if covariance not in (None, "full", "diagonal"):
        raise ValueError(f"covariance must be 'full', 'diagonal' or None, not {covariance!r}.")
    for name in _SWITCHES:
        if not (given[name] is None or isinstance(given[name], bool | np.bool_)):
            raise ValueError(f"{name} must be True, False or None, not {given[name]!r}.")
    kinds = _kinds(frame, {option: given[option] for option in _KINDS})
    if weights_column is not None:
        kinds[weights_column] = "excluded"
    numbers = [
        j
        for j, column in enumerate(frame.columns)
        if column.kind == "numbers" and kinds.get(j, "numbers") == "numbers"
    ]
    transforms = _for_numbers(frame, numbers, given["transform"], "transform")
    for name in transforms.values():
        if not (isinstance(name, str) and name in TRANSFORMS):
            raise ValueError(
                f"A transform must be 'none', 'log', 'sqrt', 'cbrt' or 'asinh', not {name!r}."
            )
    specials = _for_numbers(frame, numbers, given["special"], "special")
    options = Options(
        kinds,
        transforms,
        {j: _as_values(values) for j, values in specials.items()},
        _relevance(frame, given["relevant"]),
        covariance,
        directions=None if directions is None else as_count(directions, "directions", 0),
        **{name: None if given[name] is None else bool(given[name]) for name in _SWITCHES},
    )
    _check_together(options)
    return options


def with_long_codes(frame: Frame, options: Options) -> Iterator[Column]:
    """Yield the columns, with whole numbers that are too long for floats as categories if need be.

    That is so if they were named as categories, or if they are a few codes that floats would merge.
    """
    ruled = {*options.kinds, *options.transform, *options.special}
    for j, column in enumerate(frame.columns):
        are_codes = options.kinds.get(j) == "categories"
        if column.integers is not None and j not in ruled:
            codes = set(column.integers.tolist()) - {None}
            are_codes = len(set(map(float, codes))) < len(codes) <= FEW_LEVELS
        yield as_exact_categories(column) if are_codes else column._replace(integers=None)


def _check_together(options: Options) -> None:
    """Refuse options that no one model can meet."""
    asked = {
        "ordinal": "ratings" in options.kinds.values(),
        "limits": options.limits,
        "directions": options.directions,
        "heavy_tails": options.heavy_tails,
    }
    for name in (name for name, is_asked in asked.items() if is_asked):
        if options.covariance == "diagonal":
            raise ValueError(
                f"{name} needs correlated numbers, but covariance is diagonal. Drop one."
            )
        if options.background and name != "heavy_tails":
            raise ValueError(f"{name} cannot be combined with a background. Drop one of them.")
    if options.directions and options.directions > MOST_CORRELATED:
        raise ValueError(f"directions can be at most {MOST_CORRELATED}. Lower it.")


def places(frame: Frame, keys: Keys, option: str) -> list[int]:
    """Return the positions of the columns that an option gives by name or by position."""
    if keys is None:
        return []
    several = isinstance(keys, Iterable) and not isinstance(keys, str)
    return [_place(frame, key, option) for key in (keys if several else [keys])]  # type: ignore[union-attr]


def _place(frame: Frame, key: Any, option: str) -> int:
    names = [column.name for column in frame.columns]
    whole = isinstance(key, int | np.integer) and not isinstance(key, bool)
    if str(key) in names and (frame.named or not whole):
        if names.count(str(key)) > 1:
            raise ValueError(f"{option} names {key!r}, as several columns are. Give a position.")
        return names.index(str(key))
    if whole and 0 <= key < len(names):
        return int(key)
    near = difflib.get_close_matches(str(key), names, 1) if isinstance(key, str) else []
    raise ValueError(
        f"{option} gives {key!r}, which is no column of the table. "
        + (
            f"Did you mean {near[0]!r}?"
            if near
            else f"Give a name, or a position from 0 to {len(names) - 1}."
        )
    )


def _kinds(frame: Frame, listed: Mapping[str, Keys]) -> dict[int, str]:
    given: dict[int, str] = {}
    for option, keys in listed.items():
        for j in places(frame, keys, option):
            column = frame.columns[j]
            if given.setdefault(j, option) != option:
                raise ValueError(
                    f"Column {column.name!r} is in both {given[j]} and {option}. Choose one."
                )
            if option in ("counts", "numeric", "ordinal") and column.kind != "numbers":
                raise ValueError(
                    f"{option} gives column {column.name!r}, which holds {column.kind}. "
                    "Convert it to numbers first."
                )
    return {j: _KINDS[option] for j, option in given.items()}


def _for_numbers(frame: Frame, numbers: list[int], given: Any, option: str) -> dict[int, Any]:
    """Spread one value over all the numbers, or check a value for each of some."""
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(numbers, given)
    by_column = {_place(frame, key, option): value for key, value in given.items()}
    for j in by_column.keys() - set(numbers):
        raise ValueError(
            f"{option} gives column {frame.columns[j].name!r}, which is not used as numbers. "
            f"Take it out of {option}."
        )
    return by_column


def _as_values(values: Any) -> tuple[float, ...]:
    array = np.ravel([] if values is False else values)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"special must give finite numbers, or [] for none, not {values!r}.")
    return tuple(np.unique(array.astype(float)).tolist())


def _relevance(frame: Frame, relevant: Any) -> dict[int, bool]:
    if relevant is None:
        return {}
    if isinstance(relevant, Mapping):
        return {_place(frame, key, "relevant"): bool(flag) for key, flag in relevant.items()}
    chosen = None if relevant is True else set(places(frame, relevant, "relevant"))
    return {j: chosen is None or j in chosen for j in range(len(frame.columns))}
