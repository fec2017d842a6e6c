"""Clustering any table, with the model chosen by the ICL as well as the groups."""

from typing import TYPE_CHECKING

from .._support.lazy import on_demand
from ._classifier import Classifier
from ._cluster import cluster
from ._columns import ColumnChoice
from ._combine import combined
from ._neighbouring import Curve
from ._result import Clustering
from ._saved import load_model
from ._stability import Stability
from ._uncertainty import Uncertainty

# The records that ``Clustering.summary`` returns are public here, and defined in a later layer.
if TYPE_CHECKING:
    from .._describe.summary import Group, Summary
    from .._describe.variables import Variable
else:
    __getattr__, __dir__ = on_demand(
        __name__,
        Group=".._describe.summary",
        Summary=".._describe.summary",
        Variable=".._describe.variables",
    )

__all__ = [
    "Classifier",
    "Clustering",
    "ColumnChoice",
    "Curve",
    "Group",
    "Stability",
    "Summary",
    "Uncertainty",
    "Variable",
    "cluster",
    "combined",
    "load_model",
]
