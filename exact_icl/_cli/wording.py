"""What ``cluster`` says of its arguments and rows, reworded for flags and the lines of a file."""

import ast
import re

import numpy as np

from ..tables import Table
from ..tables._limits import flag_value

_OPTIONS = (
    "n_clusters|categorical|counts|numeric|ordinal|transform|special|limits|directions|heavy_tails"
    "|weights|survey_weights"
)


def with_flags(text: str, table: Table, given: list[str]) -> str:
    """Reword a note or an error of a call that was ``given`` these of the table's columns."""
    names = table._cells.names

    def to_paste(match: re.Match[str]) -> str:
        key = ast.literal_eval(match[2])
        j = names.index(key if isinstance(key, str) else given[key])
        return f"pass --{match[1]} {flag_value([j], names)}."

    def line(match: re.Match[str]) -> str:
        return f"on line {np.array(table._cells.lines)[table.kept][int(match[1])]}"

    text = re.sub(r"ask for (\d+) clusters", r"pass --n-clusters \1", text)
    text = re.sub(r"at row (\d+), counting from 0", line, text)
    text = re.sub(
        rf"(^|in both |out of | and |it as |them as )({_OPTIONS})(?=[ .])",
        lambda match: match[1] + "--" + match[2].replace("_", "-"),
        text,
    )
    return re.sub(r"pass (exclude|weights)=(\d+|'.*'|\".*\")\.$", to_paste, text)
