"""From a file to an array of measurements, with an account of everything left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._arrays import Bools, Floats, Ints
from . import _limits
from ._cells import Cells, evidence, gather, settle_decimal
from ._decode import Source, decode, read_bytes
from ._delimiter import detect, sample
from ._kinds import known_classes, reason_by_name, reason_to_leave_out
from ._layout import Layout, find_layout
from ._limits import TableError, check_size, quoted
from ._numbers import Readings, read_numbers
from ._records import NONE, SPACE
from ._rows import good_rows

_DELIMITERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": SPACE,
    "none": NONE,
}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


@dataclass(frozen=True, eq=False)
class Table:
    r"""The measurements in a file. It can be passed wherever an array ``x`` is expected.

    Attributes
    ----------
    x : ndarray of shape (n, b)
        The columns in use, for the rows that were kept.
    columns : list of str
        Their names. A column without one is called "column 1" and so on.
    left_out : dict of str to str
        Why each other column is not used.
    kept : ndarray of bool, of shape (rows in the file,)
        False for each row that ``skip_bad_rows`` passed over.
    known : ndarray of shape (n,), or None
        The classes in the ``known`` column, with −1 for its blanks.
    class_names : dict of int to str
        The name of each known class, if they are text.
    notes : list of str
        What else was skipped or assumed, in sentences.

    Examples
    --------
    >>> read_table(b"name,mass\nio,8.9\neuropa,4.8").left_out
    {'name': 'text'}
    """

    x: Floats
    columns: list[str]
    left_out: dict[str, str]
    kept: Bools
    known: Ints | None
    class_names: dict[int, str]
    notes: list[str]
    _layout: Layout = field(repr=False)
    _decimal: str = field(repr=False)
    _encoding: str = field(repr=False)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.x, dtype=dtype) if copy else np.asarray(self.x, dtype=dtype)


def read_table(
    source: Source,
    *,
    columns: Sequence[str | int] | None = None,
    exclude: Sequence[str | int] = (),
    known: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Table:
    r"""Read a text table, working out whatever is not given.

    Parameters
    ----------
    source : path, bytes or binary file
        Up to 1 GiB, 10 million rows, 10,000 columns and 100 million cells.
    columns : sequence of str or int, optional
        The columns to use, by name or by position from 1. The default is every column of
        numbers that is not a constant, a date, a row number, an ID or a class label.
    exclude : sequence of str or int
        Columns not to use.
    known : str or int, optional
        The column of known classes. Its blanks, NA and −1 are unknown.
    delimiter : str, optional
        A character, or "comma", "semicolon", "tab", "space" or "none".
    decimal : {"point", "comma"}, optional
        The decimal mark.
    header : int, optional
        The line of the header, from 1, or 0 if there is none.
    encoding : str, optional
        Any that Python knows. UTF-8, UTF-16, UTF-32 and Windows-1252 are detected.
    skip_bad_rows : bool
        Whether to pass over rows with a missing or mistyped number, and not raise an error.

    Returns
    -------
    Table

    Raises
    ------
    TableError
        If the file is not a table, is too large, is ambiguous, or has a bad row.

    Examples
    --------
    >>> read_table(b"mass;radius\n8,9;1.821,6\n4,8;1.560,8").x
    array([[   8.9, 1821.6],
           [   4.8, 1560.8]])
    """
    if decimal not in _DECIMALS:
        raise TableError(f"--decimal must be point or comma, not {decimal!r}.")
    text, encoding_used = decode(read_bytes(source), encoding)
    layout = _layout_of(text, delimiter, _DECIMALS[decimal], header)
    cells, names = gather(layout), _distinct_names(layout.header)
    known_column = None if known is None else _position(known, names, "--known")
    readings, left_out = _choose(cells, layout, names, columns, exclude, known_column)
    values, mark, notes = settle_decimal(readings, cells, layout, _DECIMALS[decimal])
    kept, row_notes = good_rows(values, cells, names, skip_bad_rows)
    classes, class_names = None, dict[int, str]()
    if known_column is not None:
        classes, class_names = known_classes(cells.column(known_column))
        classes = classes[kept]
    if encoding_used == "cp1252" and not encoding:
        notes.append("Read the text as Windows-1252; --encoding changes that.")
    notes += _layout_notes(layout, cells) + row_notes
    x, used = np.column_stack(list(values.values()))[kept], [names[j] for j in values]
    return Table(x, used, left_out, kept, classes, class_names, notes, layout, mark, encoding_used)


def _layout_of(text: str, delimiter: str | None, decimal: str | None, header: int | None) -> Layout:
    if not text or text.isspace():
        raise TableError("The file is empty. It needs a row of numbers for each observation.")
    check_size(text.count("\n") - 1, _limits.MAX_ROWS, "rows")
    if delimiter is None:
        return find_layout(text, detect(text, decimal), header)
    character = _DELIMITERS.get(delimiter, delimiter)
    if len(character) != 1 or character in '"\r\n':
        raise TableError(
            "--delimiter must be one character, or comma, semicolon, tab, space or none, "
            f"not {delimiter!r}."
        )
    return find_layout(text, sample(text, character), header)


def _distinct_names(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, given in enumerate(header, 1):
        name = given or f"column {position}"
        while name in names:
            name += f" ({position})"
        names[name] = None
    return list(names)


def _position(wanted: str | int, names: list[str], flag: str) -> int:
    if wanted in names:
        return names.index(str(wanted))
    if re.fullmatch("[0-9]{1,6}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    shown = ", ".join(map(quoted, names[:20])) + ", …" * (len(names) > 20)
    raise TableError(
        f"{flag} names {quoted(str(wanted))}, but the columns are {shown}. "
        f"Give a name, or a position from 1 to {len(names)}."
    )


def _positions(wanted: Sequence[str | int], names: list[str], flag: str) -> list[int]:
    """Find columns. An item that is not itself a name may list several, with commas."""
    items = [wanted] if isinstance(wanted, str) else wanted
    split = [[item] if item in names else map(str.strip, str(item).split(",")) for item in items]
    return list(dict.fromkeys(_position(part, names, flag) for parts in split for part in parts))


def _choose(
    cells: Cells,
    layout: Layout,
    names: list[str],
    columns: Sequence[str | int] | None,
    exclude: Sequence[str | int],
    known: int | None,
) -> tuple[dict[int, Readings], dict[str, str]]:
    """Return the numbers of each column to use, and the reason for leaving out each other."""
    wanted = range(len(names)) if columns is None else _positions(columns, names, "--columns")
    reasons = dict.fromkeys(set(range(len(names))) - set(wanted), "not chosen")
    if columns is None:
        reasons = {j: why for j in wanted if (why := reason_by_name(layout.header, j))}
    reasons |= dict.fromkeys(_positions(exclude, names, "--exclude"), "excluded")
    if known is not None:
        reasons[known] = "the known classes"
    readings = {}
    for j in wanted:
        if j in reasons:
            continue
        column = cells.column(j)
        both = read_numbers(column)
        reason = reason_to_leave_out(layout.header[j], column, both[evidence(both) < 0])
        # A file of one column can only mean that column.
        if reason and columns is None and len(names) > 1:
            reasons[j] = reason
        else:
            readings[j] = both
    left_out = {names[j]: reasons[j] for j in sorted(reasons)}
    if not readings:
        why = "; ".join(f"{quoted(name)}: {why}" for name, why in list(left_out.items())[:10])
        raise TableError(f"No column is left to cluster ({why}). Choose some with --columns.")
    return readings, left_out


def _layout_notes(layout: Layout, cells: Cells) -> list[str]:
    notes = [] if layout.header_line else [f"No header: the data start on line {cells.lines[0]}."]
    if layout.delimiter == NONE and (two := re.search(r"(?m)^\d+[, ]\d+$", layout.text[:9999])):
        notes.append(f"Read {quoted(two[0])} as one number; --delimiter can make it two.")
    kinds = {"title": "line(s) above the table", "comment": "comment(s)", "empty": "empty row(s)"}
    counts = [f"{cells.passed_over[k]:,} {kinds[k]}" for k in kinds if cells.passed_over[k]]
    return notes + [f"Passed over {', '.join(counts)}."] * bool(counts)
