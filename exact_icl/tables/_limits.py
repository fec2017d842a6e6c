"""The largest table that is read, and the error for one that cannot be."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

MAX_BYTES = 2**30
MAX_ROWS = 10_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 100_000_000
# A table of so few cells is read in a moment, and its columns of no use may bring it within bounds.
_SOON_READ = 1_000_000


class TableError(ValueError):
    """A file cannot be read as a table. The message gives the cause and the remedy.

    Messages name the command line's flags; :func:`read_table` has an argument for each.

    Examples
    --------
    >>> from exact_icl.tables import read_table
    >>> try:
    ...     read_table(b"")
    ... except TableError as error:
    ...     print(error)
    The file is empty. It needs a row of numbers for each observation.
    """


class NoSuchColumn(TableError):
    """A column was asked for that the table does not have."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


def check_size(count: int, limit: int, unit: str) -> None:
    if count > limit:
        raise TableError(
            f"The table is over the limit of {limit:,} {unit}. Cut it down, or load it in "
            "Python and pass the array to exact_icl.fit."
        )


class Width(NamedTuple):
    """How wide a table the caller can use."""

    most: int  # columns
    excluded: int  # those that do not count


def check_shape(rows: int, columns: int, width: Width) -> None:
    """Refuse a table by what its header says, before its rows are read."""
    check_size(columns, MAX_COLUMNS, "columns")
    check_size(rows, MAX_ROWS, "rows")
    check_size(rows * columns, MAX_CELLS, "cells")
    if columns - width.excluded > width.most and rows * columns > _SOON_READ:
        raise TableError(
            f"The table has {columns:,} columns to choose from, and the limit is {width.most:,}. "
            "Choose some with --columns, or reduce them first, say to principal components."
        )


@contextmanager
def library_errors(message: str) -> Iterator[None]:
    """Give ``message`` for whatever a library's parsers raise on a file."""
    try:
        yield
    except (TableError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise TableError(message) from error


def quoted(text: str) -> str:
    """Quote a cell for a message, safe for a terminal and not too long."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(items: Sequence[object], most: int = 10) -> str:
    """List the first few items for a message."""
    shown = ", ".join(map(str, items[:most]))
    return f"{shown}, …" if len(items) > most else shown


def flag_value(columns: Sequence[int], names: list[str]) -> str:
    """Name columns as one would type them after a flag, by position where that is easier."""

    def typed(j: int) -> str:
        plain = re.fullmatch(r"\w[\w.-]*", names[j])
        return names[j] if plain or str(j + 1) in names else str(j + 1)

    return shlex.quote(",".join(map(typed, columns)))
