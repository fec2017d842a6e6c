"""What the commands that read a table share: its flags, the call, and the account of it."""

import argparse
import itertools
import os
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._support.frames import named_column
from .._support.progress import status_line
from .._support.text import printable
from ..tables import Table, read_table
from ..tables._limits import NoSuchColumn, flag_value
from .options import whole

# The flags that are arguments of read_table. A command need not have them all.
_COLUMN_FLAGS = ("columns", "exclude", "categorical", "known")
_READING_FLAGS = ("sheet", "delimiter", "decimal", "header", "encoding", "skip_bad_rows")


def add_column_flags(parser: argparse.ArgumentParser, mixed: bool = False) -> Any:
    """Add the flags that choose columns, and return their group for a command to add to."""
    group = parser.add_argument_group("columns (by name, or by position from 1)")
    add = group.add_argument
    add("--columns", action="append", metavar="A,B", help="the columns to cluster on")
    add("--exclude", action="append", default=[], metavar="A,B", help="columns to leave out")
    if mixed:
        use = "columns of text or codes to use too, as categories"
        add("--categorical", action="append", default=[], metavar="A,B", help=use)
    add("--known", metavar="COLUMN", help="a column of known classes, blank where unknown")
    return group


def add_reading_flags(parser: argparse.ArgumentParser, mixed: bool = False) -> None:
    """Add FILE, and the flags that say how it is written."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a text table, ARFF file or Excel workbook, or - for standard input",
    )
    add = parser.add_argument_group("reading (detected unless given)").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet, by name or by position from 1")
    add("--delimiter", metavar="D", help="a character, or comma, semicolon, tab, space or none")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--header", type=_line, metavar="LINE", help="the header's line number, or none")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    fault = "mistyped" if mixed else "missing or mistyped"
    add(
        "--skip-bad-rows",
        action="store_true",
        help=f"pass over rows with a {fault} number; the output leaves them blank",
    )


def read(args: argparse.Namespace, **options: Any) -> Table:
    """Read FILE as the flags say. ``options`` go to ``read_table``, and overrule the flags."""
    flags = {name: getattr(args, name) for name in _COLUMN_FLAGS + _READING_FLAGS if name in args}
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


def check_destinations(outputs: Mapping[str, Path | None], inputs: Sequence[str | Path]) -> None:
    """Refuse an output, given under its flag, that cannot be written or would destroy a file."""
    paths = {flag: path for flag, path in outputs.items() if path is not None}
    csv = paths.get("--output")
    if csv and (csv.suffix.lower() in (".xlsx", ".xls", ".gz", ".arff") or str(csv) == "-"):
        raise ValueError("--output writes a CSV file. Give it a name that ends in .csv.")
    for first, second in itertools.combinations(paths, 2):
        if paths[first].resolve() == paths[second].resolve():
            raise ValueError(f"{first} and {second} name the same file. Give each its own.")
    for flag, path in paths.items():
        if path.is_dir():
            raise ValueError(f"{flag} {path} is a folder. Name a file in it.")
        if not path.parent.is_dir():
            raise ValueError(f"{flag} {path} is in a folder that does not exist. Create it first.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"{flag} {path} cannot be written. Check its permissions.")
        if path.is_file() and any(os.path.samestat(path.stat(), _stat(i)) for i in inputs):
            raise ValueError(f"{flag} {path} would overwrite the input. Choose another name.")


def _stat(source: str | Path) -> os.stat_result:
    return os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)


def _line(text: str) -> int:
    return 0 if text == "none" else whole(0)(text)
