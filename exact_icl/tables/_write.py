"""The user's rows, written back with new columns."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._support.files import replacing
from ._cells import distinct_names
from ._numbers import is_flagged, is_missing, is_number
from ._table import Table

# Spreadsheets start a formula at any of these, and East Asian ones at the wide forms too.
_FORMULA = r'(?:[\s"]*+[=＝]|"*+[-+@－＋＠])'
# In another locale a spreadsheet splits at another character, and then ignores the quotes.
_SEPARATORS = ",;\t|\r\n"
_NEEDS_CARE = re.compile(rf'[{_SEPARATORS}"]|^(?:{_FORMULA}|\s*#)')


def write_table(
    path: str | os.PathLike[str], table: Table, added: Mapping[str, Sequence | np.ndarray]
) -> None:
    r"""Write every row and column of a table as CSV, with new columns on the right.

    The file appears whole or not at all. It keeps the table's decimal mark, and its delimiter
    if that is a semicolon or a tab. It is UTF-8, with a byte-order mark for Excel unless the
    table was plain UTF-8; but text in an encoding that could not be told keeps its bytes. Text
    that a spreadsheet would run as a formula gains a leading apostrophe, also where it follows a
    character at which another locale would split the cell.

    Parameters
    ----------
    path : path
        Where to write.
    table : Table
        From :func:`read_table`.
    added : mapping of str to array_like of shape (n,)
        The new columns, with a value for each row of ``table.x``. None, NaN and skipped rows
        get blanks.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from exact_icl.tables import read_table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "out.csv")
    ...     write_table(path, read_table(b"note,x\n=A1,2.5\nok,3.5"), {"cluster": [0, 1]})
    ...     print(path.read_text(), end="")
    note,x,cluster
    '=A1,2.5,0
    ok,3.5,1
    """
    if any(len(values) != len(table.x) for values in added.values()):
        raise ValueError(f"added must hold {len(table.x)} values for each new column.")
    read = table._cells.delimiter
    delimiter = read if read in ",;\t" else "," if table._decimal == "." else ";"
    encode = codecs.getincrementalencoder(table._encoding)("backslashreplace").encode
    with replacing(path) as stream:
        for row in _rows(table, added):
            line = delimiter.join(_written(cell, delimiter) for cell in row)
            stream.write(encode((line or '""') + "\n"))


def _rows(table: Table, added: Mapping[str, Sequence | np.ndarray]) -> Iterator[list[str]]:
    cells, new_rows = table._cells, zip(*added.values(), strict=True)
    names, width = distinct_names([*cells.given_names, *added]), len(cells.chunks)
    yield names if cells.header is None else [*cells.header, *names[width:]]
    labels = {j: labels for j, labels in cells.labels.items() if j in cells.declared}
    for i, (codes, kept) in enumerate(zip(cells.rows(), table.kept, strict=True)):
        row = list(codes)
        for j in labels:
            row[j] = labels[j].get(row[j], row[j])
        new = next(new_rows, ()) if kept else [None] * len(added)
        # A bad row's surplus cells go last, so that the new columns stay in line.
        surplus = cells.ragged.get(i, [])[width:]
        yield [*row, *(_cell(value, table._decimal) for value in new), *surplus]


def _cell(value: object, decimal: str) -> str:
    if value is None or value != value:  # NaN
        return ""
    return f"{value:.6g}".replace(".", decimal) if isinstance(value, float) else str(value)


def _written(cell: str, delimiter: str) -> str:
    """Disarm and quote a cell. The csv module would quote only for its own delimiter."""
    if not _NEEDS_CARE.search(cell):
        return cell
    bare = cell.strip(" ")
    if is_number(bare) or is_flagged(bare) or is_missing(bare):
        return f'"{cell}"' if re.search(f"[{delimiter}\r\n]", cell) else cell
    others = _SEPARATORS.replace(delimiter, "")
    cell = re.sub(rf"(?<![^{others}])(?={_FORMULA})", "'", cell)
    needs_quotes = _NEEDS_CARE.search(cell)
    return '"' + cell.replace('"', '""') + '"' if needs_quotes else cell
