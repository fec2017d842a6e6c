"""Parquet files, through pyarrow."""

import io
from typing import Any

from .._support.extras import needs_extra
from ._cells import CATEGORIES, DATES, TEXT, Cells, as_text, gather_columns
from ._levels import exact_levels
from ._limits import TableError, Width, check_shape, library_errors

# About this many cells are unpacked at a time.
_BATCH = 200_000


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def read_parquet(data: bytes, width: Width) -> Cells:
    with needs_extra("Reading this Parquet file", "pyarrow", "formats"):
        from pyarrow import parquet
    with library_errors("This Parquet file is damaged or cut short. Write it again, or as CSV."):
        file = parquet.ParquetFile(io.BytesIO(data))
        schema = file.schema_arrow
        check_shape(file.metadata.num_rows, len(schema), width)
        if not file.metadata.num_rows or not len(schema):
            raise TableError("This Parquet file has no rows.")
        batches = file.iter_batches(1 + _BATCH // len(schema), use_threads=False)
        cells = gather_columns(schema.names, (list(map(_texts, b.columns)) for b in batches))
    for j, kind in enumerate(schema.types):
        if reason := _reason(kind):
            cells.declared[j] = reason
        if reason in (TEXT, CATEGORIES):
            cells.levels[j] = exact_levels(cells.written(j))
    return cells


def _reason(kind: Any) -> str | None:
    """Return why a column of this Arrow type is not a measurement, or None if it may be one."""
    from pyarrow import types

    if types.is_dictionary(kind):
        return CATEGORIES
    if types.is_temporal(kind):
        return DATES
    if types.is_nested(kind):
        return "lists or records"
    return TEXT if "string" in str(kind) or "binary" in str(kind) else None


def _texts(array: Any) -> list[str]:
    """Let Arrow write the cells, as it keeps nanoseconds, and gives a float32 of 0.1 as 0.1."""
    from pyarrow import ArrowException

    try:
        values = array.cast("large_string").to_pylist()
    except ArrowException:  # lists, records, and bytes that are not text
        values = array.to_pylist()
    return list(map(as_text, values))
