"""What a clustering was made from."""

from typing import Any, NamedTuple

from .._support.arrays import Ints
from .._support.frames import Frame
from .._table.columns.options import Options
from ._weights import Weights


class Source(NamedTuple):
    """A table and the options for it, all checked."""

    frame: Frame
    known: Ints
    weights: Weights
    options: Options
    n_clusters: Any
    effort: float
    call: str  # the code that asked for it
