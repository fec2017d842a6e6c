"""Stata and SPSS files, through pyreadstat, which gives their missing codes as missing cells."""

import io
import re
from collections import Counter
from typing import Any

import numpy as np

from .._support.extras import needs_extra
from ._cells import CATEGORIES, DATES, TEXT, Cells, as_text, gather_columns
from ._levels import exact_levels
from ._limits import TableError, Width, check_shape, library_errors

_SPSS = rb"\$FL[23]@\(#\)"
# Before Stata 13, a file began with its version, its byte order and a 1.
_STATA = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"


def is_stata_or_spss(data: bytes) -> bool:
    return bool(re.match(_STATA, data) or re.match(_SPSS, data))


def read_stata_or_spss(data: bytes, encoding: str | None, width: Width) -> Cells:
    is_spss = re.match(_SPSS, data)
    kind = "SPSS" if is_spss else "Stata"
    with needs_extra(f"Reading this {kind} file", "pyreadstat", "formats"):
        import pyreadstat
    # The value labels come last, and pyreadstat would not miss them.
    if data.startswith(b"<stata_dta>") and b"</stata_dta>" not in data:
        raise TableError("This Stata file is cut short. Download or save it again.")
    read: Any = pyreadstat.read_sav if is_spss else pyreadstat.read_dta
    options = {"encoding": encoding, "output_format": "dict"}
    with library_errors(
        f"This {kind} file is damaged, or its text needs another --encoding. Save it again, or "
        "as CSV."
    ):
        _, meta = read(io.BytesIO(data), metadataonly=True, **options)
        check_shape(meta.number_rows or 0, meta.number_columns, width)
        columns, meta = read(io.BytesIO(data), **options)
    if not meta.number_rows:
        raise TableError(f"This {kind} file has no rows.")
    types = meta.readstat_variable_types
    texts = [_texts(values, types[name]) for name, values in columns.items()]
    cells = gather_columns(list(map(as_text, columns)), [texts])
    for j, (name, values) in enumerate(columns.items()):
        codes = set(texts[j]) - {""}
        labels = _labels(meta.variable_value_labels.get(name, {}), types[name], codes)
        if labels:
            cells.labels[j] = labels
        if labels or types[name] == "string":
            spelt = exact_levels(labels.get(code, code) for code in codes)
            cells.levels[j] = {code: spelt[labels.get(code, code)] for code in codes}
        if types[name] == "string":
            cells.declared[j] = TEXT
        elif labels and len(labels) == len(codes):
            cells.declared[j] = CATEGORIES
        elif not isinstance(next((v for v in values if v is not None), 0), int | float):
            cells.declared[j] = DATES
    return cells


def _texts(values: Any, stored_as: str) -> list[str]:
    if stored_as == "float":  # Stata's default, in which 0.1 would show as 0.10000000149
        values = (v if not isinstance(v, float) else float(str(np.float32(v))) for v in values)
    return [text if text.strip() else "" for text in map(as_text, values)]


def _labels(given: dict[Any, str], stored_as: str, codes: set[str]) -> dict[str, str]:
    """Return the label of each of ``codes`` that has one. Codes that share one stay apart."""
    pairs = zip(_texts(given, stored_as), map(as_text, given.values()), strict=True)
    labels = {code: label.strip() for code, label in pairs if label.strip()}
    uses = Counter([*labels.values(), *(codes - set(labels))])
    return {
        code: label if uses[label] == 1 else f"{label} ({code})"
        for code, label in labels.items()
        if code in codes
    }
