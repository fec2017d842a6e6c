"""What a column holds: measurements, or something to leave out."""

import re
from collections.abc import Sequence

import numpy as np

from .._support.arrays import Floats
from ._limits import quoted
from ._numbers import is_missing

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


def reason_by_name(header: list[str], j: int) -> str | None:
    """Return why a column is left out whatever it holds, or None."""
    if (j == 0 and not header[0] and any(header)) or re.fullmatch(
        r"Unnamed: 0.*|\.\.\.1|__index_level_\d+__", header[j]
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


def is_like_names(column: Sequence[str | None]) -> bool:
    """Say whether there are levels for over half the cells, so that most cannot recur."""
    given = list(filter(None, column))
    return not given or 2 * len(set(given)) > len(given)
