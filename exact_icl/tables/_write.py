"""The user's rows, written back with new columns."""

import csv
import io
import os
from collections.abc import Mapping, Sequence

import numpy as np

from .._files import replacing
from ._choice import distinct_names
from ._numbers import is_number
from ._records import padded
from ._table import Table


def write_table(
    path: str | os.PathLike[str], table: Table, added: Mapping[str, Sequence | np.ndarray]
) -> None:
    r"""Write every row and column of a table as CSV, with new columns on the right.

    The file appears whole or not at all. It keeps the table's decimal mark, and its delimiter
    if that is a semicolon or a tab. It is UTF-8, with a byte-order mark for Excel unless the
    table was plain UTF-8. Text that a spreadsheet would run as a formula gains a leading
    apostrophe.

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
    layout, width = table._layout, len(table._layout.header)
    plain = "," if table._decimal == "." or layout.delimiter == "," else ";"
    delimiter = layout.delimiter if layout.delimiter in ";\t" else plain
    names = distinct_names([*layout.header, *added])
    header = [*layout.header, *names[width:]] if layout.header_line else names
    new_cells = zip(*added.values(), strict=True)
    rows = (record.cells for kind, record in layout.walk() if kind == "row")
    with replacing(path) as stream:
        encoding = "utf-8" if table._encoding == "utf-8" else "utf-8-sig"
        text = io.TextIOWrapper(stream, encoding, newline="")
        writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        writer.writerow(map(_inert, header))
        for cells, kept in zip(rows, table.kept, strict=True):
            new = [_cell(v, table._decimal) for v in next(new_cells, ())] if kept else []
            # A bad row's surplus cells go last, so that the new columns stay in line.
            surplus = cells[width:] if any(cells[width:]) else []
            row = [*padded(cells, width), *padded(new, len(added)), *surplus]
            writer.writerow(map(_inert, row))
        text.detach()


def _cell(value: object, decimal: str) -> str:
    if value is None or value != value:  # NaN
        return ""
    return f"{value:.6g}".replace(".", decimal) if isinstance(value, float) else str(value)


def _inert(cell: str) -> str:
    return "'" + cell if cell.startswith(("=", "+", "-", "@")) and not is_number(cell) else cell
