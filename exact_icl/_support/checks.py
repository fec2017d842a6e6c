"""Turn what users pass into clean arrays and numbers, or say exactly what is wrong with it."""

import numbers
import reprlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, Seed
from .frames import (
    as_cells,
    as_frame,
    has_typed_columns,
    is_missing,
    is_positional,
    kind_of,
    named_column,
)
from .frames import column_names as column_names

# Squares, and sums of squares, of anything smaller fit in a float.
LARGEST = 1e150


def column_title(names: Sequence[str] | None, column: int) -> str:
    """Name a column in a message."""
    return named_column(names[column]) if names else f"column {column}"


def reordering(found: Sequence[str] | None, wanted: Sequence[str] | None) -> list[int] | None:
    """Return the place in ``found`` of each wanted name, if the two differ in order alone."""
    if not found or not wanted or list(found) == list(wanted):
        return None
    place = {title: j for j, title in enumerate(found)}
    same = len(place) == len(found) == len(wanted) and place.keys() == set(wanted)
    return [place[title] for title in wanted] if same else None


def match_columns(
    found: Sequence[str] | None, wanted: Sequence[str] | None, name: str = "x"
) -> list[int] | None:
    """Return :func:`reordering`, after refusing real names that differ in more than order.

    None means that the columns match as they stand: by name, or by position for want of names.
    """
    if not found or not wanted or list(found) == list(wanted):
        return None
    order = reordering(found, wanted)
    if order or is_positional(found) or is_positional(wanted):
        return order
    have, need = Counter(found), Counter(wanted)
    faults = [
        f"{verb} {reprlib.repr(list(titles))}"
        for verb, titles in (("lacks", need - have), ("adds", have - need))
        if titles
    ]
    raise ValueError(
        f"{name} does not have the columns that the prior or model was made from: it "
        f"{' and '.join(faults) or 'repeats a name, in another order'}. Select or rename its "
        "columns, or pass a plain array to match them by position."
    )


def as_data(x: Any, name: str = "x") -> Floats:
    """Return ``x`` as a finite float64 array of shape (n, b). Booleans count as 0 and 1."""
    if has_typed_columns(x):
        cells = np.column_stack([column.values for column in as_frame(x, name).columns])
    else:
        cells = as_cells(x, name)

    def refuse(bad: Any, what: str, remedy: str) -> None:
        if bad.any():
            row, column = np.argwhere(bad)[0]
            cell = cells[row, column]
            what = what.format(repr(cell) if isinstance(cell, str) else cell)
            names = column_names(x)
            place = f"row {row}, {column_title(names, column)}"
            counting = "counting rows from 0" if names else "counting from 0"
            raise ValueError(f"{name} has {what} at {place}, {counting}. {remedy}")

    fill = "Drop that row or fill in the value."
    if np.ma.isMaskedArray(x) and x.dtype.names is None:
        refuse(np.ma.getmaskarray(x).reshape(cells.shape), "a masked value", fill)
    if cells.dtype.kind == "c":
        bad = cells.imag != 0 if cells.imag.any() else np.ones(cells.shape, bool)
        refuse(bad, "the complex value {}", "Pass real and imaginary parts as separate columns.")
    if cells.dtype.kind not in "biuf":
        types = set(map(type, cells.flat)) - {bool, np.bool_}
        if unreal := {cell_type for cell_type in types if kind_of(cell_type) != "numbers"}:
            bad = np.reshape([type(cell) in unreal for cell in cells.flat], cells.shape)
            gaps = is_missing(cells.ravel()).reshape(cells.shape)
            remedy = "Convert it, or leave it out."
            refuse(bad & ~gaps, "the value {}, which is not a real number,", remedy)
            refuse(gaps, "a missing value ({})", fill)
    too_large = "the value {}, too large to square,", "Rescale the column."
    try:
        data = np.ascontiguousarray(cells, dtype=np.float64)
    except OverflowError:  # from one of Python's unbounded integers
        refuse(np.abs(cells) > LARGEST, *too_large)
        raise
    if not max(data.max(), -data.min()) <= LARGEST:
        refuse(np.isnan(data), "a missing value or NaN", fill)
        refuse(np.isinf(data), "an infinity ({})", fill)
        refuse(np.abs(data) > LARGEST, *too_large)
    return data


def as_groups(z: Any, n: int | None = None, name: str = "z") -> tuple[np.ndarray, Ints]:
    """Return the distinct labels in sorted order, and each row's position among them."""

    def refuse(missing: np.ndarray) -> None:
        if missing.any():
            raise ValueError(f"{name} has no label at row {missing.argmax()}. Label every row.")

    if has_typed_columns(z) and not isinstance(z, np.ndarray):
        # First, since a gap may not survive the conversion to an array.
        refuse(is_missing(as_frame(z, name).columns[0].values))
    labels = np.asarray(z)
    if labels.ndim != 1 or labels.size == 0 or n not in (None, len(labels)):
        raise ValueError(
            f"{name} must hold one label for each row, with shape ({n or 'n'},), "
            f"not {labels.shape}."
        )
    # NumPy turns a whole list into text when one entry is, so look at the entries as given.
    as_text = labels.dtype.kind in "US" and isinstance(z, list | tuple)
    refuse(is_missing(np.array(z, dtype=object) if as_text else np.asanyarray(z)))
    if labels.dtype.kind == "f":
        refuse(np.isinf(labels))
    mixed = f"{name} mixes kinds of label. Use all numbers or all text."
    try:
        groups, positions = np.unique(labels, return_inverse=True)
    except TypeError as error:
        raise ValueError(mixed) from error
    if as_text and len(groups) != len(set(z)):  # as 1 and "1" would be one group
        raise ValueError(mixed)
    return groups, positions


def as_labels(z: ArrayLike, n: int | None = None, name: str = "z") -> Ints:
    """Return any labelling as 0…K−1, in the sorted order of its labels."""
    return as_groups(z, n, name)[1]


def as_known(known: ArrayLike | None, n: int) -> Ints:
    """Return the known classes, with −1 for each row that is free to move."""
    if known is None:
        return np.full(n, -1, dtype=np.intp)
    rule = "Give a whole number of 0 or more for a row whose class is known, and -1 for the rest."
    classes = np.asarray(known)
    if classes.shape != (n,):
        raise ValueError(f"known must have shape ({n},), not {classes.shape}. {rule}")
    if classes.dtype.kind not in "iuf" or np.ma.is_masked(known):
        raise ValueError(f"known holds values that are not numbers. {rule}")
    bad = ~((classes >= -1) & (classes < 2.0**53) & (classes == np.floor(classes)))
    if bad.any():
        raise ValueError(f"known has {classes[bad.argmax()]} at row {bad.argmax()}. {rule}")
    return classes.astype(np.intp)


def as_real(value: Any, name: str, above: float = 0.0) -> float:
    """Return a finite number that exceeds ``above``."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, numbers.Real) or not above < float(value) < np.inf:
        raise ValueError(f"{name} must be a finite number greater than {above:g}, not {value!r}.")
    return float(value)


def as_count(value: Any, name: str, least: int = 1) -> int:
    """Return a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def as_rng(rng: Seed) -> np.random.Generator:
    """Return the generator that a seed, a generator or None stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"rng must be a seed of 0 or more, a numpy.random.Generator or None, not {rng!r}."
        ) from error
