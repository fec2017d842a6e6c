"""What the commands that read a table share: the call, and the account of it."""

import argparse
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._support.frames import named_column
from .._support.progress import status_line
from .._support.text import printable
from ..tables import Table, read_table
from ..tables._limits import NoSuchColumn, flag_value

#: No command clusters on more columns, so a wider file can be refused from its header.
MOST_COLUMNS = 5_000
# The flags that are arguments of read_table. A command need not have them all.
_COLUMN_FLAGS = ("columns", "exclude", "categorical", "known")
_READING_FLAGS = ("sheet", "delimiter", "decimal", "header", "encoding", "skip_bad_rows")


def read(args: argparse.Namespace, **options: Any) -> Table:
    """Read FILE as the flags say. ``options`` go to ``read_table``, and overrule the flags."""
    flags = {name: getattr(args, name) for name in _COLUMN_FLAGS + _READING_FLAGS if name in args}
    flags["max_columns"] = MOST_COLUMNS
    with status_line(True) as report:
        report("Reading the table")
        return read_table(sys.stdin.buffer if args.file == "-" else args.file, **flags | options)


def read_named(args: argparse.Namespace, names: list[str], owner: str, **options: Any) -> Table:
    """Read the columns that ``owner``, such as "The prior in a.json", needs, in its order."""
    try:
        table = read(args, columns=names, **options)
    except NoSuchColumn as error:
        if error.name not in map(str.strip, ",".join(names).split(",")):  # a flag asked for it
            raise
        problem = f"the table has no {error.name!r}"
    else:
        absent = [name for name in names if name not in table.columns]
        if not absent:
            return table
        why = table.left_out.get(absent[0])
        problem = f"{absent[0]!r} is {why}" if why else f"the table has no {absent[0]!r}"
    raise ValueError(
        f"{owner} is for the columns {names}, but {problem}. Columns are matched by name, "
        "so check the header and the flags."
    )


def account(table: Table) -> str:
    """Say which rows and columns are used, and what was left out or assumed."""
    lines = [f"Rows: {len(table.x):,}", f"Columns used: {', '.join(table.columns)}"]
    lines += [f"Left out: {name} ({why})" for name, why in table.left_out.items()]
    return "\n".join(map(printable, lines + table.notes))


@contextmanager
def warnings_with_flags(table: Table) -> Iterator[None]:
    """Add to each warning about columns that are in use the flag that leaves them out."""
    show, names = warnings.showwarning, table._cells.names

    def with_flag(message: Warning | str, *where: Any, **more: Any) -> None:
        text = str(message)
        named = [names.index(name) for name in table.columns if named_column(name) in text]
        if 0 < len(named) < len(table.columns) and not text.startswith("Left out"):
            text += f" To leave {'them' if named[1:] else 'it'} out, pass "
            text += f"--exclude {flag_value(named, names)}."
        show(text, *where, **more)

    with warnings.catch_warnings():
        warnings.showwarning = with_flag
        yield
