"""Weka's ARFF files, which declare the name and the type of each column.

``scipy.io.arff`` is not used: it refuses string attributes, sparse rows and categories beyond
ASCII, and it does not say on which line a fault lies.
"""

import re
from collections.abc import Iterator

from ._cells import CATEGORIES, DATES, TEXT, Cells, gather
from ._levels import exact_levels
from ._limits import TableError, Width, check_shape, quoted
from ._records import LINE, Record, record

_IN_QUOTES = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"{_IN_QUOTES}|%.*|[,{{}}\t]|[^\s,{{}}%]+")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
# Why a column of each type is not a measurement.
_TYPES = {"numeric": "", "real": "", "integer": "", "{": CATEGORIES, "string": TEXT, "date": DATES}
_MISSING = "?"


def is_arff(text: str) -> bool:
    return bool(re.match(r"(?:\s|%[^\r\n]*+)*+@relation[ \t]", text, re.IGNORECASE))


def read_arff(text: str, line_count: int, width: Width) -> Cells:
    lines = _tokens(text)
    names, reasons, defaults = list[str](), list[str](), list[str]()
    nominal: dict[int, list[str]] = {}
    for line, tokens in lines:
        keyword, *rest = _without_tabs(tokens)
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
        if rest[1] == "{":
            inside = [token for token in tokens[tokens.index("{") + 1 :] if token != "}"]
            # As in a row, a space may part two values or lie within one.
            nominal[len(names)] = _values(inside, spaces_part="," not in inside)
            nominal[len(names)] += _values(inside, spaces_part=True)
        # A sparse row leaves out its zeros, and the zero of a nominal type is its first value.
        defaults.append(nominal.get(len(names), ["0"])[0])
        names.append(_unquoted(rest[0]))
        reasons.append(_TYPES[rest[1].lower()])
    else:
        raise TableError("This ARFF file has no @data line. Check that it is whole.")
    check_shape(line_count - line, len(names), width)
    rows = (_row(line, tokens, defaults) for line, tokens in lines)
    cells = gather(rows, names, len(names), ",")
    cells.declared.update((j, reason) for j, reason in enumerate(reasons) if reason)
    for j in [j for j, reason in cells.declared.items() if reason != DATES]:
        column = cells.written(j)
        found, declared = set(column) - {_MISSING, ""}, set(nominal.get(j, ())) - {_MISSING}
        cells.levels[j] = exact_levels(found | declared)
        if j in nominal and (strays := found - declared):
            row = next(i for i, cell in enumerate(column) if cell in strays)
            cells.notes.append(
                f"Line {cells.lines[row]} has {quoted(column[row])}, which {quoted(names[j])} "
                "does not declare. It was taken for another category."
            )
    return cells


def _tokens(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the tokens of each line that is more than a comment."""
    for line, match in enumerate(LINE.finditer(text), 1):
        if tokens := [token for token in _TOKEN.findall(match[1].strip()) if token[0] != "%"]:
            yield line, tokens


def _without_tabs(tokens: list[str]) -> list[str]:
    return [token for token in tokens if token != "\t"]


def _row(line: int, tokens: list[str], defaults: list[str]) -> Record:
    if "{" in tokens[1:]:
        raise TableError(
            f"Line {line} gives its row a weight, which is not read. Make the weights a numeric "
            "attribute, and name it to exact-icl cluster with --weights."
        )
    if tokens[0] != "{":
        cells = _values(tokens, spaces_part=True)
        if len(cells) > len(defaults) and "," in tokens:  # some files leave New York unquoted
            cells = _values(tokens, spaces_part=False)
        return record(line, cells)
    tokens = _without_tabs(tokens)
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


def _values(tokens: list[str], spaces_part: bool) -> list[str]:
    """Split at commas and tabs, and perhaps at spaces. Only two commas leave an empty value."""
    values, previous = [""], ","
    for token in tokens:
        if token == ",":
            values.append("")
        elif token == "\t":
            pass
        elif not values[-1]:
            values[-1] = _value(token)
        elif spaces_part or previous == "\t":
            values.append(_value(token))
        else:
            values[-1] += " " + _value(token)
        previous = token
    return values


def _value(token: str) -> str:
    """Remove the quotes, unless they are all that tells a value from a missing one."""
    value = _unquoted(token)
    return f"'{value}'" if value != token and value.strip() in (_MISSING, "") else value


def _unquoted(token: str) -> str:
    if token[0] in "'\"" and re.fullmatch(_IN_QUOTES, token):
        return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), token[1:-1])
    return token
