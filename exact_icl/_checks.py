"""Turn what users pass into clean arrays and numbers, or say exactly what is wrong with it."""

import decimal
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._arrays import Floats, Ints, Seed

# Squares, and sums of squares, of anything smaller fit in a float.
LARGEST = 1e150


def column_names(x: Any) -> list[str] | None:
    """Return the column names of a DataFrame, or None for a plain array."""
    return [str(name) for name in x.columns] if hasattr(x, "columns") else None


def column_title(names: list[str] | None, column: int) -> str:
    """Name a column in a message."""
    return f"column {names[column]!r}" if names else f"column {column}"


def as_data(x: Any, name: str = "x") -> Floats:
    """Return ``x`` as a finite float64 array of shape (n, b)."""
    cells = _as_cells(x, name)

    def refuse(bad: Any, what: str, remedy: str) -> None:
        if bad.any():
            row, column = np.argwhere(bad)[0]
            what = what.format(repr(cells[row, column : column + 1].tolist()[0]))
            place = f"row {row}, {column_title(column_names(x), column)}"
            raise ValueError(f"{name} has {what} at {place}, counting from 0. {remedy}")

    fill = "Drop that row or fill in the value."
    if np.ma.isMaskedArray(x):
        refuse(np.ma.getmaskarray(x).reshape(cells.shape), "a masked value", fill)
    if cells.dtype.kind == "c":
        bad = cells.imag != 0 if cells.imag.any() else np.ones(cells.shape, bool)
        refuse(bad, "the complex value {}", "Pass real and imaginary parts as separate columns.")
    if cells.dtype.kind not in "biuf":
        real = numbers.Real | np.bool_ | decimal.Decimal
        bad = ~np.vectorize(lambda cell: isinstance(cell, real), otypes=[bool])(cells)
        bad |= cells.dtype.kind in "mM"
        refuse(bad, "the value {}, which is not a real number,", "Convert it, or leave it out.")
    data = np.ascontiguousarray(cells, dtype=np.float64)
    if not max(data.max(), -data.min()) <= LARGEST:
        refuse(np.isnan(data), "NaN", fill)
        refuse(np.isinf(data), "an infinity ({})", fill)
        refuse(np.abs(data) > LARGEST, "the value {}, too large to square,", "Rescale the column.")
    return data


def _as_cells(x: Any, name: str) -> np.ndarray:
    if sparse.issparse(x):
        raise ValueError(f"{name} is a sparse matrix. Pass {name}.toarray().")
    try:
        cells = np.asarray(x)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from error
    if cells.dtype.kind in "US":
        # NumPy turns every cell into text when one is; keep the numbers to find the culprit.
        cells = np.asarray(x, dtype=object)
    if cells.ndim not in (1, 2):
        raise ValueError(f"{name} must have shape (n, b) or (n,), not {cells.shape}.")
    if cells.size == 0:
        raise ValueError(f"{name} is empty, with shape {cells.shape}. Pass at least one value.")
    return cells.reshape(len(cells), -1)


def as_groups(z: Any, n: int | None = None, name: str = "z") -> tuple[np.ndarray, Ints]:
    """Return the distinct labels in sorted order, and each row's position among them."""
    labels = np.asarray(z)
    if labels.ndim != 1 or labels.size == 0 or n not in (None, len(labels)):
        raise ValueError(
            f"{name} must hold one label for each row, with shape ({n or 'n'},), "
            f"not {labels.shape}."
        )
    missing = np.ma.getmaskarray(z) if np.ma.isMaskedArray(z) else np.zeros(len(labels), bool)
    if labels.dtype.kind == "f":
        missing = missing | ~np.isfinite(labels)
    elif labels.dtype.kind == "O":
        missing = missing | [label is None or str(label) in ("nan", "<NA>") for label in labels]
    if missing.any():
        raise ValueError(f"{name} has no label at row {missing.argmax()}. Label every row.")
    try:
        return np.unique(labels, return_inverse=True)
    except TypeError as error:
        raise ValueError(f"{name} mixes kinds of label. Use all numbers or all text.") from error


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
