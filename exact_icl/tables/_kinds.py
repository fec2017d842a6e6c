"""What a column holds: measurements, known classes, or something to leave out."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from .._support.arrays import Floats, Ints
from ._limits import quoted
from ._numbers import is_missing, read_numbers

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}\b|\d{{4}}-\d\d|\d\d?:\d\d"
    rf"|\d\d?[-. ]+{_MONTH}|{_MONTH}[-. ]+\d",
    re.IGNORECASE,
)
_YYYYMMDD = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
_WITH_UNIT = re.compile(r"-?\d[\d.,]*+ [^\d\s]{1,5}")
_ID_WORDS = {"id", "uid", "uuid", "key", "code", "zip", "postcode", "phone"}
# These also name counts and scores, so they mark an ID only if the values look like one.
_SERIAL_WORDS = {"#", "no", "nr", "num", "number", "index", "idx", "row", "serial"}
_SUBJECTS = {
    "subject",
    "patient",
    "sample",
    "case",
    "record",
    "obs",
    "participant",
    "customer",
    "user",
    "specimen",
    "respondent",
}
_LABEL_NAMES = {"label", "labels", "class", "cluster", "group", "target", "species"}
# Fewer spellings than among numbers, since "None", "ND" and "-" can be categories.
_NO_LEVEL = {"", "NA", "na", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "?"}


def reason_by_name(header: list[str], j: int) -> str | None:
    """Return why a column is left out whatever it holds, or None."""
    if (j == 0 and not header[0] and any(header)) or re.fullmatch(
        r"Unnamed: 0.*|\.\.\.1", header[j]
    ):
        return "an unnamed first column, as R and pandas write their row names"
    for pair in (header[j : j + 2], header[max(j - 1, 0) : j + 1]):
        if [name.partition(" (")[0] for name in pair] == ["cluster", "probability"]:
            return "the result of an earlier clustering"
    return None


def reason_to_leave_out(name: str, cells: Sequence[str], values: Floats) -> str | None:
    """Return why a column is not a measurement, or None if it is one."""
    numbers = values[~np.isnan(values)]
    words = [
        cells[i] for i in np.flatnonzero(np.isnan(values)).tolist() if not is_missing(cells[i])
    ]
    if len(words) > len(numbers):
        if 2 * sum(bool(_DATE.match(word)) for word in words[:100]) > len(words[:100]):
            return "dates or times"
        if all(map(_WITH_UNIT.fullmatch, words[:100])):
            return f"text, such as {quoted(words[0])}, which would be a number without its unit"
        return "text" + (f", with {len(numbers):,} of its cells numbers" if len(numbers) else "")
    if not len(numbers):
        return "empty"
    if len(numbers) == len(cells) > 1 and (numbers == numbers[0]).all():
        return "constant"
    if (numbers != np.round(numbers)).any():
        return None
    return _reason_for_integers(name, cells, numbers)


def _reason_for_integers(name: str, cells: Sequence[str], numbers: Floats) -> str | None:
    parts = re.findall(r"#|[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    first, last = (parts[0].lower(), parts[-1].lower()) if parts else ("", "")
    n, distinct = len(numbers), len(np.unique(numbers)) == len(numbers)
    # The count may start again, as at each site of a survey.
    counting = np.mean(np.diff(numbers) == 1) if n >= 3 else 0
    shuffled = distinct and n >= 10 and numbers.max() - numbers.min() == n - 1
    if counting >= 0.9 or shuffled:
        return "row numbers"
    serial = last in _SERIAL_WORDS or last.removesuffix("id") in _SUBJECTS
    numbers_subjects = last in _SERIAL_WORDS and len(parts) == 2 and first in _SUBJECTS
    if last in _ID_WORDS or first == "id" or numbers_subjects:
        return "an ID, by its name"
    if serial and (distinct or counting > 0.5):
        return "an ID, by its name"
    if distinct and any(re.fullmatch(r"0\d+", cell) for cell in cells[:1000]):
        return "an ID, by its leading zeros"
    if {first, last} & {"date", "timestamp", "datetime"} or all(map(_YYYYMMDD.fullmatch, cells)):
        return "dates or times"
    return "class labels, by its name" if name.lower() in _LABEL_NAMES else None


def reason_to_leave_out_text(name: str, cells: Sequence[str]) -> str | None:
    """Return why a column of text is of no use as categories, or None."""
    if len(cells) > 1 and len(set(cells)) == 1:
        return "constant"
    return "class labels, by its name" if name.lower() in _LABEL_NAMES else None


def levels(cells: Sequence[str]) -> list[str | None]:
    """Return each cell as a category, spelt alike whichever program wrote it."""
    level = {cell: _level(cell) for cell in set(cells)}
    return [level[cell] for cell in cells]


def _level(cell: str) -> str | None:
    if cell in _NO_LEVEL:
        return None
    if cell.lower() in ("true", "false"):
        return cell.capitalize()
    # pandas writes whole numbers as 3.0 once their column has a gap.
    return cell[:-2] if re.fullmatch(r"-?\d+[.,]0", cell) else unicodedata.normalize("NFC", cell)


def spelling_notes(name: str, cells: Sequence[str]) -> list[str]:
    """Point out two categories that differ only in case, width or a final stop."""
    seen: dict[str, str] = {}
    for level in filter(None, levels(list(dict.fromkeys(cells)))):
        key = unicodedata.normalize("NFKC", level).casefold().removesuffix(".")
        if seen.setdefault(key, level) != level:
            pair = f"{quoted(seen[key])} and {quoted(level)}"
            return [f"In {quoted(name)}, {pair} are two categories. If they are one, spell it so."]
    return []


def level_codes(cells: Sequence[str]) -> Floats:
    """Number the categories in order of first appearance, with NaN for a missing one."""
    given = levels(cells)
    code = {level: i for i, level in enumerate(filter(None, dict.fromkeys(given)))}
    return np.array([code[level] if level else np.nan for level in given], dtype=float)


def known_classes(cells: Sequence[str]) -> tuple[Ints, dict[int, str]]:
    """Number the classes in a column, with −1 for the blanks, and name them if they are text."""
    given = [c for c in dict.fromkeys(cells) if c not in ("-1", "-1.0")]
    # "None" can be a class, as in a column of treatments.
    given = [c for c in given if c.lower() == "none" or not is_missing(c)]
    values = read_numbers(given).point
    numbered = bool(np.all((values >= 0) & (values < 2**53) & (values == np.round(values))))
    code = dict(zip(given, map(int, values) if numbered else range(len(given)), strict=True))
    classes = np.array([code.get(cell, -1) for cell in cells], dtype=np.intp)
    return classes, {} if numbered else dict(enumerate(given))
