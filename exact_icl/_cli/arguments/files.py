"""The flags that say how to read a table, and the checks on where output may go."""

import argparse
import itertools
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .common import whole

_NOT_CSV = (".xlsx", ".xls", ".gz", ".arff", ".dta", ".sav", ".zsav", ".parquet")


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
        help="a text, ARFF, Excel, Stata, SPSS or Parquet file, or - for standard input",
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


def check_destinations(outputs: Mapping[str, Path | None], inputs: Sequence[str | Path]) -> None:
    """Refuse an output, given under its flag, that cannot be written or would destroy a file."""
    paths = {flag: path for flag, path in outputs.items() if path is not None}
    csv = paths.get("--output")
    if csv and (csv.suffix.lower() in _NOT_CSV or str(csv) == "-"):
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
