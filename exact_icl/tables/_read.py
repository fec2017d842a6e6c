"""From a file to an array of measurements, with an account of everything left out."""

from collections.abc import Sequence

import numpy as np

from . import _limits
from ._arff import is_arff, read_arff
from ._cells import Cells
from ._choice import choose, position
from ._decimal import settle_decimal
from ._decode import Source, decode, read_bytes
from ._delimiter import split
from ._excel import is_archive, naming_the_sheet, read_sheet
from ._layout import tabulate
from ._levels import known_classes, level_codes, levels, spelling_notes
from ._limits import TableError, Width, check_shape, check_size
from ._notes import cell_notes
from ._parquet import is_parquet, read_parquet
from ._records import records
from ._rows import good_rows
from ._stata_spss import is_stata_or_spss, read_stata_or_spss
from ._table import Table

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
    sheet: str | int | None = None,
    weigh_text: bool = False,
    max_columns: int | None = None,
) -> Table:
    r"""Read a text, ARFF, Excel, Stata, SPSS or Parquet file, working out whatever is not given.

    Parameters
    ----------
    source : path, bytes or binary file
        It may be gzipped. Unpacked, it may have 1 GiB, 10 million rows, 10,000 columns and
        100 million cells. Stata, SPSS and Parquet need the extra ``exact_icl[formats]``.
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
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 1. The default is the first that is
        visible and holds a table. Workbooks need the extra ``exact_icl[excel]``.
    weigh_text : bool
        With ``mixed``, whether to use the columns of text too when they are at least as many as
        the columns of numbers, as ``exact-icl cluster`` does. Names and class labels do not count.
    max_columns : int, optional
        Unless ``columns`` is given, refuse a table of over a million cells without reading its
        rows if it has more columns than this, besides those in ``exclude`` and ``known``.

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
    width = Width(
        max_columns if max_columns and columns is None else _limits.MAX_COLUMNS,
        excluded=sum(len(str(item).split(",")) for item in [*exclude, known] if item is not None),
    )
    cells, mark, write_as = _read_cells(
        read_bytes(source), sheet, encoding, delimiter, _DECIMALS[decimal], header, width
    )
    names = cells.names
    with naming_the_sheet(cells.sheet):
        known_column = None if known is None else position(known, names, "--known")
        choice = choose(cells, columns, exclude, categorical, known_column, mixed, weigh_text)
        values, mark, notes = settle_decimal(choice.numbers, cells, mark)
        kept, row_notes = good_rows(values, cells, skip_bad_rows, mixed)
    classes, class_names = None, dict[int, str]()
    if known_column is not None:
        classes, class_names = known_classes(cells, known_column)
        classes = classes[kept]
    notes += [*cells.notes, *cell_notes(choice.used, values, cells), *row_notes]
    categories = [j for j in choice.used if j not in values]
    for j in categories:
        column = levels(cells, j)
        values[j] = level_codes(column)
        notes += spelling_notes(names[j], column)
    return Table(
        x=np.column_stack([values.pop(j)[kept] for j in choice.used]),
        columns=[names[j] for j in choice.used],
        left_out=choice.left_out,
        kept=kept,
        known=classes,
        class_names=class_names,
        notes=notes,
        categorical=[names[j] for j in categories],
        _cells=cells,
        _decimal=mark,
        _encoding=write_as,
    )


def _read_cells(
    data: bytes,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
    header: int | None,
    width: Width,
) -> tuple[Cells, str | None, str]:
    """Tell the format by its content. Return the cells, any sure decimal mark, and an encoding."""
    if is_archive(data):
        return read_sheet(data, sheet, header, decimal or ".", width), decimal or ".", "utf-8-sig"
    if sheet is not None:
        raise TableError("--sheet applies only to an Excel workbook, and this file is not one.")
    if is_parquet(data):
        return read_parquet(data, width), ".", "utf-8-sig"
    if is_stata_or_spss(data):
        return read_stata_or_spss(data, encoding, width), ".", "utf-8-sig"
    text, write_as, notes = decode(data, encoding)
    if not text or text.isspace():
        raise TableError("The file is empty. It needs a row of numbers for each observation.")
    lines = max(text.count("\n"), text.count("\r") - text.count("\r\n"))
    check_size(lines - 1, _limits.MAX_ROWS, "rows")
    if is_arff(text):
        cells, decimal = read_arff(text, lines, width), "."
    else:
        top = split(text, delimiter, decimal, header or 1)
        check_shape(lines - 1, top.width, width)
        cells = tabulate(records(text, top.delimiter), top, header)
    cells.notes[:0] = notes
    return cells, decimal, write_as
