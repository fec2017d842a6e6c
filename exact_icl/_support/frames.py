"""Any table in memory as named columns, each of one kind.

pandas, Polars and Arrow are known by the modules of their classes, so none is imported.
"""

import datetime
import decimal
import numbers
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from .arrays import Bools, Ints

Kind: TypeAlias = Literal["numbers", "categories", "dates"]

# What read_table calls a column that has no name, with its place in the file from 1.
_UNNAMED = r"column (\d+)"
#: Floats hold every whole number up to this one, but not all beyond it.
EXACT_UP_TO = 2**53
_PANDAS_CATEGORIES = ("bool", "boolean", "category", "str", "string")
# The short floats, by the names that NumPy, pandas, Polars and Arrow give them.
_SHORT_FLOATS = {
    "float32": np.float32,
    "float": np.float32,
    "float16": np.float16,
    "halffloat": np.float16,
}


class Column(NamedTuple):
    """One column. Its values may share memory with the user's table, so never write to them.

    Numbers are float64, with NaN for a missing cell; infinities are left in. Categories (text,
    Booleans, categorical types, mixtures) and dates (times and durations too) are objects, with
    None for a missing cell.
    """

    name: str
    kind: Kind
    values: np.ndarray  # (n,)
    precision: type = np.float64  # of the floats that its numbers came in
    integers: np.ndarray | None = None  # its cells as objects, if they are too long for floats
    coded: tuple[np.ndarray, Ints] | None = None  # its distinct cells and each row's, if known

    def take(self, rows: Any) -> "Column":
        return self._replace(values=self.values[rows], coded=None)

    @property
    def distinct(self) -> np.ndarray:
        """Its cells, without their repeats if those are known."""
        return self.values if self.coded is None else self.coded[0]


class Frame(NamedTuple):
    """At least one column, all of the same length, which is at least 1. Names may repeat."""

    columns: list[Column]
    named: bool  # False if the names only number the columns, as x0, x1, … do for an array


def as_frame(x: Any, name: str = "x") -> Frame:
    """Split a table into columns, or raise a ValueError that calls it ``name``.

    It may be an array (plain, masked or structured), a list of rows (sequences, named tuples or
    dicts), a dict of columns, a ``Table``, or a pandas, Polars or Arrow frame or series.
    """
    parts = _parts(x, name)
    names = column_names(x)
    titles = names or [f"x{j}" for j in range(len(parts))]
    columns = [_column(part, title, name) for part, title in zip(parts, titles, strict=True)]
    for column in columns:
        if len(column.values) != len(columns[0].values):
            raise ValueError(
                f"{name} has {len(columns[0].values)} value(s) in column {titles[0]!r} but "
                f"{len(column.values)} in column {column.name!r}. Make the lengths equal."
            )
    if not columns or not len(columns[0].values):
        raise ValueError(f"{name} is empty. Pass at least one value.")
    return Frame(columns, not is_positional(names))


def as_exact_categories(column: Column) -> Column:
    """Return long whole numbers as categories, with every digit. Other columns are unchanged."""
    return column if column.integers is None else Column(column.name, "categories", column.integers)


def one_row_as_table(x: Any, needed: Sequence[str]) -> Any:
    """Make a table of a dict of single cells, or of a pandas series that is a row.

    A series is a row if several columns are needed, or if its index names the one that is.
    """
    if (
        isinstance(x, Mapping)
        and x
        and all(kind_of(type(c)) and not np.ndim(c) for c in x.values())
    ):
        return [x]
    if _library(x) == "pandas" and getattr(x, "ndim", 0) == 1 and hasattr(x, "index"):
        is_named = x.index.dtype.kind == "O" and needed[0] in x.index
        if is_named or len(needed) > 1:
            return x.to_frame().T
    return x


def column_names(x: Any) -> list[str] | None:
    """Return the names that ``x`` gives its columns, or None if it has none."""
    if isinstance(x, np.ndarray):
        names: Any = x.dtype.names
    elif isinstance(x, Mapping):
        names = x
    elif _is_records(x):
        names = dict.fromkeys(key for row in x for key in _record(row))
    elif (library := _library(x)) == "pyarrow":
        names = getattr(x, "column_names", None)  # its `columns` are the data
    elif library and not hasattr(type(x), "columns"):
        title = getattr(x, "name", None)
        names = None if title is None or str(title) == "" else [title]
    else:
        names = getattr(x, "columns", None)
    return None if names is None else [str(title) for title in names]


def named_column(title: str) -> str:
    """Refer to a column in a message, by its name or by the place that read_table named it for."""
    unnamed = re.fullmatch(_UNNAMED, title)
    return f"column {unnamed[1]} of the file" if unnamed else f"column {title!r}"


def is_positional(names: Sequence[str] | None) -> bool:
    """Say whether names are absent, or only the numbering that a library gives in their place."""
    if not names or all(re.fullmatch(_UNNAMED, name) for name in names):
        return True
    prefixes = ("", "column_", "f")  # of pandas; of Polars; of NumPy and Arrow
    return any(list(names) == [f"{prefix}{j}" for j in range(len(names))] for prefix in prefixes)


def has_typed_columns(x: Any) -> bool:
    """Say whether ``x`` must be read by columns, since ``numpy.asarray`` could garble it."""
    if isinstance(x, np.ndarray):
        return x.dtype.names is not None
    return is_keyed(x) or _library(x) is not None


def is_keyed(x: Any) -> bool:
    """Say whether ``x`` is a dict of columns or a list of records."""
    return isinstance(x, Mapping) or _is_records(x)


def as_cells(x: Any, name: str) -> np.ndarray:
    """Return an array or nested lists as an array of shape (n, b), with no copy of an array."""
    if sparse.issparse(x):
        raise ValueError(f"{name} is a sparse matrix. Pass {name}.toarray().")
    try:
        cells = np.asarray(x)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from error
    if cells.dtype.kind in "US":
        # NumPy turns every cell into text when one is, even a number or a NaN.
        cells = np.asarray(x, dtype=object)
    if cells.ndim not in (1, 2):
        raise ValueError(f"{name} must have shape (n, b) or (n,), not {cells.shape}.")
    if cells.size == 0:
        raise ValueError(f"{name} is empty, with shape {cells.shape}. Pass at least one value.")
    return cells.reshape(len(cells), -1)


def is_missing(cells: np.ndarray) -> Bools:
    """Find the cells of a column that are masked, None, NaN, NaT or pandas' NA. No text is."""
    values = np.asarray(cells)
    are_objects = values.dtype.kind in "OT"
    gaps = _gaps_among_objects(values.tolist()) if are_objects else values != values
    return gaps | np.ma.getmask(cells)


def kind_of(cell_type: type) -> Kind | None:
    """Return the kind that cells of this type belong to, or None if they fit none."""
    dates = datetime.date | datetime.time | datetime.timedelta | np.datetime64 | np.timedelta64
    if issubclass(cell_type, dates) or cell_type.__name__ in ("Period", "MonthDayNano"):
        return "dates"
    if issubclass(cell_type, numbers.Real | decimal.Decimal) and cell_type is not bool:
        return "numbers"
    if issubclass(cell_type, complex | np.complexfloating) or not issubclass(cell_type, Hashable):
        return None
    return "categories"


def _library(x: Any) -> str | None:
    packages = (cls.__module__.partition(".")[0] for cls in type(x).__mro__)
    return next((name for name in packages if name in ("pandas", "polars", "pyarrow")), None)


def _is_records(x: Any) -> bool:
    return (
        isinstance(x, list | tuple)
        and len(x) > 0
        and all(isinstance(row, Mapping) or hasattr(row, "_asdict") for row in x)
    )


def _record(row: Any) -> Mapping:
    return row if isinstance(row, Mapping) else row._asdict()


def _gaps_among_objects(cells: list) -> Bools:
    """Find the gaps. A long column has few distinct cells, so each is judged only once."""
    try:
        gaps = set(filter(_is_gap, set(cells)))
    except TypeError:  # a cell cannot be hashed
        return np.fromiter(map(_is_gap, cells), bool, len(cells))
    if not gaps:
        return np.zeros(len(cells), bool)
    return np.fromiter(map(gaps.__contains__, cells), bool, len(cells))


def _is_gap(cell: Any) -> bool:
    if cell is None or cell is np.ma.masked or type(cell).__name__ == "NAType":
        return True
    unequal = cell != cell
    return unequal is True or unequal is np.True_  # not an array, from a cell that holds one


def _parts(x: Any, name: str) -> list[Any]:
    """Return the columns of ``x``, each still in its own library's type."""
    library = _library(x)
    if isinstance(x, Mapping):
        return list(x.values())
    if _is_records(x):
        rows = [_record(row) for row in x]
        keys = dict.fromkeys(key for row in rows for key in row)
        return [[row.get(key) for row in rows] for key in keys]
    if isinstance(x, np.ndarray) and x.dtype.names is not None:
        return [x[field] for field in x.dtype.names]
    if library and not hasattr(x, "__len__"):
        raise ValueError(
            f"{name} is a {type(x).__name__}, which holds no rows yet. Make a table of it first, "
            "as with .collect() or .read_all()."
        )
    if library and not hasattr(type(x), "columns"):
        return [x]
    if library == "pandas":
        return [series for _, series in x.items()]
    if library:
        return x.get_columns() if library == "polars" else x.columns
    if getattr(x, "categorical", None):  # a Table, whose array holds only their codes
        return [x.column(title) for title in x.columns]
    cells = as_cells(x, name)
    if isinstance(x, list | tuple) and cells.dtype.kind in "iufc":
        cells = np.array(x, dtype=object).reshape(cells.shape)  # so that Booleans stay Booleans
    if np.ma.isMaskedArray(x):
        cells = np.ma.array(cells, mask=np.ma.getmaskarray(x))
    return list(cells.T)


def _column(part: Any, title: str, name: str) -> Column:
    """Read a column. If its type allows, each distinct cell is read only once."""
    type_name = str(getattr(part, "dtype", ""))
    if type(part) is np.ndarray and type_name == "bool" and part.ndim == 1:
        distinct, codes = np.unique(part), (part & ~part.all()).astype(np.intp)
    elif _library(part) == "pandas" and type_name in _PANDAS_CATEGORIES:
        codes, distinct = part.factorize(use_na_sentinel=False)
    else:
        return _cell_by_cell(part, title, name)
    column = _cell_by_cell(distinct, title, name)
    return column._replace(values=column.values[codes], coded=(column.values, codes))


def _cell_by_cell(part: Any, title: str, name: str) -> Column:
    cells, kind = _unpacked(part)
    place = named_column(title)
    if cells.ndim != 1:
        raise ValueError(
            f"{name} has shape {cells.shape} in {place}. Give each column one value for each row."
        )
    missing, cells = is_missing(cells), np.asarray(cells)
    if cells.dtype.kind in "iuf" and kind != "categories":
        values = cells.astype(np.float64, copy=missing.any().item())
        if missing.any():
            values[missing] = np.nan
        return _of_numbers(title, values, part)

    # Casting would turn nanosecond dates into integers.
    values = _objects(cells) if cells.dtype.kind in "mM" else cells.astype(object)
    values[missing] = None
    types = set(map(type, values)) - {type(None)}
    kinds = set(map(kind_of, types))
    if None in kinds:
        row = next(i for i, cell in enumerate(values) if kind_of(type(cell)) is None)
        raise ValueError(
            f"{name} has the value {values[row]!r} at row {row}, {place}, counting from 0, which "
            "is no real number, category or date. Give each of its parts a column."
        )
    if kind is None and cells.dtype.kind != "O":
        kind = kind_of(cells.dtype.type)
    if kind == "numbers" or (kind is None and kinds <= {"numbers"}):
        try:
            return _of_numbers(title, values.astype(np.float64), part)
        except OverflowError as error:
            raise ValueError(f"{name} has too large a number in {place}. Rescale it.") from error
    return Column(title, kind or ("dates" if kinds == {"dates"} else "categories"), values)


def _of_numbers(title: str, values: np.ndarray, part: Any) -> Column:
    """Make a column of floats, which remembers what the conversion of ``part`` has hidden."""
    type_name = str(getattr(part, "dtype", getattr(part, "type", ""))).lower().partition("[")[0]
    column = Column(title, "numbers", values, _SHORT_FLOATS.get(type_name, np.float64))
    if type_name.startswith(("float", "double")) or not (np.abs(values) >= EXACT_UP_TO).any():
        return column
    cells = _objects(part.to_pylist() if hasattr(part, "to_pylist") else list(part))
    seen = ~np.isnan(values)
    if not all(isinstance(cell, numbers.Integral) for cell in cells[seen]):
        return column
    cells[~seen] = None
    return column._replace(integers=cells)


def _unpacked(part: Any) -> tuple[np.ndarray, Kind | None]:
    """Return a column's cells, and its kind where its type says more than they do."""
    library = _library(part)
    if library and not hasattr(type(part), "columns"):
        return {"pandas": _of_pandas, "polars": _of_polars, "pyarrow": _of_arrow}[library](part)
    if isinstance(part, list | tuple):
        return _objects(part), None
    return np.asanyarray(part), None


def _of_pandas(series: Any) -> tuple[np.ndarray, Kind | None]:
    dtype = series.dtype
    if hasattr(dtype, "pyarrow_dtype"):
        return _of_arrow(getattr(series, "array", series).__arrow_array__())
    if isinstance(dtype, np.dtype):
        return np.asarray(series), None
    if dtype.kind in "iuf":
        return np.asarray(series.astype(np.float64)), None
    dates = dtype.kind in "mM" or dtype.name.startswith("period")
    return np.asarray(series.astype(object)), "dates" if dates else "categories"


def _of_polars(series: Any) -> tuple[np.ndarray, Kind | None]:
    if series.dtype.is_numeric():
        return series.cast(float).to_numpy(), None
    if series.dtype.is_temporal():
        return series.to_numpy(), "dates"
    untyped = str(series.dtype) in ("Object", "Null")
    return _objects(series.to_list()), None if untyped else "categories"


def _of_arrow(array: Any) -> tuple[np.ndarray, Kind | None]:
    type_name = str(array.type)
    if type_name.startswith(("int", "uint", "halffloat", "float", "double")):
        return np.asarray(array), None
    if type_name.startswith(("date", "timestamp", "duration")):
        return np.asarray(array), "dates"
    if type_name.startswith("time"):  # Python's times stop at microseconds
        return _objects(array.cast("time64[us]", safe=False).to_pylist()), "dates"
    text = re.match(r"dictionary|bool|(large_)?(string|binary)", type_name)
    return _objects(array.to_pylist()), "categories" if text else None


def _objects(cells: Any) -> np.ndarray:
    """Return a flat array of the cells as they are, even if they are sequences."""
    return np.fromiter(cells, object, len(cells))
