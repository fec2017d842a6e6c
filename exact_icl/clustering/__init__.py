"""Clustering any table, with the model chosen by the ICL as well as the groups."""

from ._classifier import Classifier
from ._cluster import cluster
from ._columns import ColumnChoice
from ._combine import combined
from ._result import Clustering
from ._saved import load_model

__all__ = ["Classifier", "Clustering", "ColumnChoice", "cluster", "combined", "load_model"]
