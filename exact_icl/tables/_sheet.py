"""What openpyxl does not tell of a sheet that it streams: merges, formulas and hidden cells."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import iterparse

from . import _limits
from ._limits import TableError, check_size, listed
from ._records import NONE, padded

_SAVE_AGAIN = "open the workbook in a spreadsheet program, and save it again"


class Merge(NamedTuple):
    """A range of merged cells, counted from 1 with both ends included."""

    left: int
    top: int
    right: int
    bottom: int


def inspect(sheet: Any) -> tuple[list[Merge], list[str]]:
    """Return the merged ranges and some notes, or refuse a formula that has no saved value."""
    from openpyxl.utils import range_boundaries

    merges, empty, zeros, formulas, hidden = [], [], [], 0, False
    with sheet._get_source() as source:  # there is no public way to the sheet's XML
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]
            if tag == "mergeCell":
                merges.append(Merge(*range_boundaries(element.get("ref"))))
            elif tag in ("row", "col"):
                hidden |= element.get("hidden") in ("1", "true")
                element.clear()
            elif tag == "c" and element.find(element.tag[:-1] + "f") is not None:
                place, value = element.get("r", "?"), element.findtext("{*}v")
                is_text = element.get("t") == "str"
                if not value and not (is_text and value == "") and element.find("{*}is") is None:
                    raise TableError(
                        f"Cell {place} holds a formula whose value was not saved. To have it "
                        f"worked out, {_SAVE_AGAIN}."
                    )
                formulas += 1
                if value == "":
                    empty.append(place)
                elif value == "0":
                    zeros.append(place)
    # A program that cannot work formulas out saves empty text or 0 for each.
    doubtful = empty + zeros if len(empty) + len(zeros) == formulas else empty
    notes = []
    if doubtful:
        notes.append(
            f"The formula(s) in {listed(doubtful, 3)} were saved as empty or 0. If they should "
            f"have other values, {_SAVE_AGAIN}."
        )
    if hidden:
        notes.append("The sheet's hidden rows or columns were read too.")
    return merges, notes


def unmerged(rows: list[str], merges: list[Merge]) -> list[str]:
    """Copy the value of each range to all its cells. A row is its cells joined by ``NONE``."""
    rows, size = rows.copy(), 0
    width = max(row.count(NONE) for row in rows) + 1
    for left, top, right, bottom in merges:
        if top > len(rows) or left > width:
            continue
        value = padded(rows[top - 1].split(NONE), width)[left - 1]
        copies = [value] * (min(right, width) - left + 1)
        for i in range(top - 1, min(bottom, len(rows))):
            cells = padded(rows[i].split(NONE), width)
            cells[left - 1 : right] = copies
            rows[i] = NONE.join(cells).rstrip(NONE)
            size += len(value) * len(copies)
            check_size(size, _limits.MAX_BYTES, "bytes")
    return rows
