"""Ratings whose points are partly put in words, as in "1 - Hate it", 2, 3, 4, "5 - Love it"."""

import re
from collections.abc import Iterable

_POINT = r"(?P<point>[-+−]?[0-9]{1,3})"
_WORDS = r"(?P<words>[^\W\d]\D*?)"
_LINK = r"\s*[-–—=:.)]\s*"
# With only a space beside the number, one small word is likelier a unit or a name: "2 weeks",
# "about 7", "Item 3".
_PHRASE = r"[^\W\d]+\s[^\W\d]\D*?"
_CAPITALISED = r"[^\W\da-z]\D{2,}"
_BARE = re.compile(rf"{_POINT}(?:[.,]0+)?")
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_POINT}{_LINK}{_WORDS}",
        rf"{_POINT}\s*[(\[]{_WORDS}[)\]]",
        rf"[(\[]{_POINT}[)\]]\s*{_WORDS}",
        rf"{_POINT}\s+(?P<words>{_PHRASE}|{_CAPITALISED})",
        rf"{_WORDS}\s*[(\[]{_POINT}[)\]]",
        rf"{_WORDS}(?:\s*[–—=:\n]\s*|\s+-\s+){_POINT}",
        rf"(?P<words>{_PHRASE})\s+{_POINT}",
    )
]
# A spreadsheet turns a range such as 1-3 into "1-Mar".
_MONTH = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
# A scale may end at these though nobody chose the points beside them. "9 = Refused" is no end.
_USUAL_ENDS = {0, 1, 5, 7, 10, 100}
# A scale from 0 to 10 has this many points to put in words.
_MOST_LABELS = 11
# In characters. A longer cell is free text, which is slow to search.
_LONGEST = 120


def labelled_points(answers: Iterable[str], sure: bool) -> dict[str, str]:
    """Among the distinct ``answers`` of a column, map each point of a scale in words to its number.

    The scale is shown by the answers that are bare whole numbers. None is needed if it is ``sure``
    that the column holds numbers.
    """
    bare, labelled, others = [], dict[str, int](), 0
    meanings: dict[int, str] = {}
    for answer in answers:
        if match := _BARE.fullmatch(answer):
            bare.append(_point(match))
            continue
        forms = _FORMS if len(answer) <= _LONGEST else []
        match = next(filter(None, (form.fullmatch(answer) for form in forms)), None)
        if match and not _MONTH.fullmatch(match["words"]):
            labelled[answer], words = _point(match), match["words"].casefold()
            if meanings.setdefault(labelled[answer], words) != words:
                return {}
        else:
            others += 1
        if max(len(meanings), others) > _MOST_LABELS:
            return {}
    scale = {*_USUAL_ENDS, *range(min(bare) - 1, max(bare) + 2)} if bare else set()
    return {answer: str(point) for answer, point in labelled.items() if sure or point in scale}


def _point(match: re.Match[str]) -> int:
    return int(match["point"].replace("−", "-"))
