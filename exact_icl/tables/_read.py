"""From a file to an array of measurements, with an account of everything left out."""

import re
from collections.abc import Sequence

import numpy as np

from . import _limits
from ._cells import Cells, gather, settle_decimal
from ._choice import choose, distinct_names, position
from ._decode import Source, decode, read_bytes
from ._delimiter import detect, sample
from ._kinds import known_classes, level_codes
from ._layout import Layout, find_layout
from ._limits import TableError, check_size, quoted
from ._records import NONE, SPACE
from ._rows import good_rows
from ._table import Table

_DELIMITERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": SPACE,
    "none": NONE,
}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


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
    mixed: bool = False,
    categorical: Sequence[str | int] = (),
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
    mixed : bool
        Whether to accept missing cells and categories. A row with a missing cell is then kept.
        A column of text or Booleans is used if ``columns`` or ``categorical`` names it, or if
        no column of numbers is left.
    categorical : sequence of str or int
        With ``mixed``, more columns to use, as categories even if they hold numbers.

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
    if len(categorical) and not mixed:
        raise TableError("categorical applies only with mixed=True.")
    text, encoding_used = decode(read_bytes(source), encoding)
    layout = _layout_of(text, delimiter, _DECIMALS[decimal], header)
    cells, names = gather(layout), distinct_names(layout.header)
    known_column = None if known is None else position(known, names, "--known")
    choice = choose(cells, layout.header, columns, exclude, categorical, known_column, mixed)
    values, mark, notes = settle_decimal(choice.numbers, cells, layout, _DECIMALS[decimal])
    kept, row_notes = good_rows(values, cells, names, skip_bad_rows, mixed)
    classes, class_names = None, dict[int, str]()
    if known_column is not None:
        classes, class_names = known_classes(cells.column(known_column))
        classes = classes[kept]
    if encoding_used == "cp1252" and not encoding:
        notes.append("Read the text as Windows-1252; --encoding changes that.")
    x = [values[j] if j in values else level_codes(cells.column(j)) for j in choice.used]
    return Table(
        x=np.column_stack(x)[kept],
        columns=[names[j] for j in choice.used],
        left_out=choice.left_out,
        kept=kept,
        known=classes,
        class_names=class_names,
        notes=notes + _layout_notes(layout, cells) + row_notes,
        categorical=[names[j] for j in choice.used if j not in values],
        _layout=layout,
        _cells=cells,
        _decimal=mark,
        _encoding=encoding_used,
    )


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


def _layout_notes(layout: Layout, cells: Cells) -> list[str]:
    notes = [] if layout.header_line else [f"No header: the data start on line {cells.lines[0]}."]
    if layout.delimiter == NONE and (two := re.search(r"(?m)^\d+[, ]\d+$", layout.text[:9999])):
        notes.append(f"Read {quoted(two[0])} as one number; --delimiter can make it two.")
    kinds = {"title": "line(s) above the table", "comment": "comment(s)", "empty": "empty row(s)"}
    counts = [f"{cells.passed_over[k]:,} {kinds[k]}" for k in kinds if cells.passed_over[k]]
    return notes + [f"Passed over {', '.join(counts)}."] * bool(counts)
