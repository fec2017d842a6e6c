"""A table that has been read."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from ._cells import Cells
from ._choice import position
from ._levels import levels
from ._limits import TableError, quoted
from ._numbers import mistyped, read_numbers


@dataclass(frozen=True, eq=False)
class Table:
    r"""The data in a file. A table of numbers can be passed wherever an array ``x`` is expected.

    Attributes
    ----------
    x : ndarray of shape (n, b)
        The columns in use, for the rows that were kept. In a mixed table a missing cell is NaN,
        and categories are numbered from 0.
    columns : list of str
        Their names. A column without one is called "column 1" and so on.
    left_out : dict of str to str
        Why each other column is not used.
    kept : ndarray of bool, of shape (rows in the file,)
        False for each row that ``skip_bad_rows`` passed over and, unless the table is mixed,
        for each row whose cells are all empty.
    known : ndarray of shape (n,), or None
        The classes in the ``known`` column, with −1 for its blanks.
    class_names : dict of int to str
        The name of each known class, if they are text.
    notes : list of str
        What else was skipped or assumed, in sentences.
    categorical : list of str
        Those of ``columns`` that hold categories. Only a mixed table has any.

    Examples
    --------
    >>> from exact_icl.tables import read_table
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
    categorical: list[str]
    _cells: Cells = field(repr=False)
    _decimal: str = field(repr=False)
    _encoding: str = field(repr=False)  # to write it in

    @cached_property
    def _in_x(self) -> dict[str, int | None]:
        """The place in ``x`` of each column in use, or None if ``x`` has only its codes."""
        places = {name: i for i, name in enumerate(self.columns)}
        return places | dict.fromkeys(self.categorical)

    def column(self, name: str | int, *, text: bool | None = None) -> np.ndarray:
        r"""Return any column of the file, in use or left out, for the rows that were kept.

        Parameters
        ----------
        name : str or int
            Its name, or its position in the file from 1.
        text : bool, optional
            True for text, or False for numbers. The default is text for a categorical column,
            and for any that holds something other than numbers and missing cells.

        Returns
        -------
        ndarray of shape (n,)
            Floats with NaN where missing, or objects: a str, or None where missing. So that
            files from different programs agree, "TRUE" is given as "True", and "3.0" as "3",
            unless the file declares both. A Stata or SPSS column gives its value labels as text,
            and its codes as numbers.

        Raises
        ------
        TableError
            If there is no such column, or ``text`` is False and a cell is not a number.

        Examples
        --------
        >>> from exact_icl.tables import read_table
        >>> table = read_table(b"name,mass\nio,8.9\n,4.8\ntitan,", mixed=True)
        >>> table.column("mass"), table.column("name")
        (array([8.9, 4.8, nan]), array(['io', None, 'titan'], dtype=object))
        >>> table.column("mass", text=True)
        array(['8.9', '4.8', None], dtype=object)
        """
        names, places = self._cells.names, self._cells.places
        j = places[name] if name in places else position(name, names, "The request")
        place = self._in_x.get(names[j])
        if place is not None and not text:
            return self.x[:, place].copy()
        is_categorical = names[j] in self._in_x and place is None
        if text is None and (is_categorical or j in self._cells.declared):
            text = True
        if not text:
            cells = self._cells.column(j)
            both = read_numbers(cells, sure=text is False)
            values = both[both.evidence < 0 if both.evidence else self._decimal == ","]
            bad = mistyped(cells, values) & self.kept
            if not bad.any():
                return values[self.kept]
            if text is not None:
                row = int(bad.argmax())
                raise TableError(
                    f"Line {self._cells.lines[row]}, column {j + 1} ({quoted(names[j])}): "
                    f"{quoted(cells[row])} is not a number. Mend it, or leave the cell empty."
                )
        return np.array(levels(self._cells, j), dtype=object)[self.kept]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if self.categorical:
            raise TypeError(
                f"{quoted(self.categorical[0])} holds categories, which are not measurements. "
                "Leave it out, or take the columns one by one with Table.column."
            )
        return np.array(self.x, dtype=dtype) if copy else np.asarray(self.x, dtype=dtype)
