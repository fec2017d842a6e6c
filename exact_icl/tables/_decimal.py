"""Which decimal mark a table uses."""

import numpy as np

from .._support.arrays import Floats
from ._cells import Cells
from ._limits import TableError, quoted
from ._numbers import Readings


def settle_decimal(
    readings: dict[int, Readings], cells: Cells, decimal: str | None
) -> tuple[dict[int, Floats], str, list[str]]:
    """Return the values of each column, the table's decimal mark, and any notes on it.

    A column that shows its own mark keeps it. One such as "1,234" follows the other columns.
    """
    votes = {j: 0 if decimal else both.evidence for j, both in readings.items()}
    mark, notes = decimal or ("," if sum(votes.values()) < 0 else "."), []
    if not decimal and not any(votes.values()):
        for j, (point, comma) in readings.items():
            differs = np.flatnonzero(np.abs(point - comma) > 0)
            if len(differs):
                notes = [_doubt(cells, int(differs[0]), j)]
                break
    marks = {j: mark if not vote else "." if vote > 0 else "," for j, vote in votes.items()}
    return {j: readings[j][marks[j] == ","] for j in readings}, mark, notes


def _doubt(cells: Cells, row: int, j: int) -> str:
    """Take the point as the mark where custom allows, and say so; otherwise ask."""
    cell = cells.column(j)[row]
    if cells.delimiter == "," or ("." in cell and cells.delimiter != ";"):
        return (
            f"Read {quoted(cell)} with the point as the decimal mark and the comma for "
            "thousands; --decimal comma reverses that."
        )
    raise TableError(
        f"In {quoted(cell)} on line {cells.lines[row]}, the mark could be for decimals or for "
        "thousands, and no other number settles it. Pass --decimal point or --decimal comma."
    )
