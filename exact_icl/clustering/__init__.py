"""Clustering any table, with the model chosen by the ICL as well as the groups."""

from ._classifier import Classifier
from ._cluster import cluster
from ._columns import ColumnChoice
from ._combine import combined
from ._neighbouring import Curve
from ._result import Clustering
from ._saved import load_model
from ._summary import Group, Summary
from ._uncertainty import Uncertainty
from ._variables import Variable

__all__ = [
    "Classifier",
    "Clustering",
    "ColumnChoice",
    "Curve",
    "Group",
    "Summary",
    "Uncertainty",
    "Variable",
    "cluster",
    "combined",
    "load_model",
]
