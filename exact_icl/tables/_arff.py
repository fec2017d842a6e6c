"""Weka's ARFF files, which declare the name and the type of each column.

``scipy.io.arff`` is not used: it refuses string attributes, sparse rows and categories beyond
ASCII, and it does not say on which line a fault lies.
"""

import re
from collections.abc import Iterator

from . import _limits
from ._cells import Cells, gather
from ._limits import TableError, check_size, quoted
from ._records import LINE, Record, record

_IN_QUOTES = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"{_IN_QUOTES}|%.*|[,{{}}]|[^\s,{{}}%]+")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
# Why a column of each type is not a measurement.
_TYPES = {
    "numeric": "",
    "real": "",
    "integer": "",
    "{": "categories, as the file declares",
    "string": "text",
    "date": "dates or times",
}


def is_arff(text: str) -> bool:
    return bool(re.match(r"(?:\s|%[^\r\n]*+)*+@relation[ \t]", text, re.IGNORECASE))


def read_arff(text: str, line_count: int) -> Cells:
    lines = _tokens(text)
    names, reasons, defaults = list[str](), list[str](), list[str]()
    for line, (keyword, *rest) in lines:
        if keyword.lower() == "@data" and names:
            break
        if keyword.lower() == "@relation":
            continue
        if keyword.lower() != "@attribute" or len(rest) < 2:
            raise TableError(
                f"Line {line} of this ARFF file should be @attribute with a name and a type, "
                "or @data after the attributes. Mend it."
            )
        if rest[1].lower() not in _TYPES:
            raise TableError(
                f"Line {line} declares the type {quoted(rest[1])}. Only numeric, nominal, string "
                "and date attributes make a table, so remove it or change its type."
            )
        names.append(_value(rest[0]))
        reasons.append(_TYPES[rest[1].lower()])
        # A sparse row leaves out its zeros, and the zero of a nominal type is its first value.
        defaults.append(_value(rest[2]) if rest[1] == "{" and len(rest) > 2 else "0")
    else:
        raise TableError("This ARFF file has no @data line. Check that it is whole.")
    check_size((line_count - line) * len(names), _limits.MAX_CELLS, "cells")
    rows = (_row(line, tokens, defaults) for line, tokens in lines)
    cells = gather(rows, names, len(names), ",")
    cells.declared.update((j, reason) for j, reason in enumerate(reasons) if reason)
    return cells


def _tokens(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the tokens of each line that is more than a comment."""
    for line, match in enumerate(LINE.finditer(text), 1):
        if tokens := [token for token in _TOKEN.findall(match[1]) if token[0] != "%"]:
            yield line, tokens


def _row(line: int, tokens: list[str], defaults: list[str]) -> Record:
    if "{" in tokens[1:]:
        raise TableError(f"Line {line} gives its row a weight, which cannot be used. Remove it.")
    if tokens[0] != "{":
        return record(line, _dense(tokens))
    cells, pairs = defaults.copy(), [token for token in tokens[1:-1] if token != ","]
    places = [int(p) if re.fullmatch("[0-9]{1,9}", p) else len(cells) for p in pairs[::2]]
    if tokens[-1] != "}" or len(pairs) % 2 or max(places, default=0) >= len(cells):
        raise TableError(
            f"Line {line} should be a sparse row such as {{0 2.5, 3 a}}, with positions from 0 "
            f"to {len(cells) - 1}. Mend it."
        )
    for place, token in zip(places, pairs[1::2], strict=True):
        cells[place] = _value(token)
    return record(line, cells)


def _dense(tokens: list[str]) -> list[str]:
    """Split at the commas, or at white space on a line that has none."""
    if "," not in tokens:
        return list(map(_value, tokens))
    cells = [""]
    for token in tokens:
        if token == ",":
            cells.append("")
        elif cells[-1]:
            cells[-1] += " " + _value(token)
        else:
            cells[-1] = _value(token)
    return cells


def _value(token: str) -> str:
    if token[0] in "'\"" and re.fullmatch(_IN_QUOTES, token):
        return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), token[1:-1])
    return token
