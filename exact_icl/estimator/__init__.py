"""scikit-learn estimators, for :func:`exact_icl.fit` and :func:`exact_icl.cluster`."""

from .._support.extras import needs_sklearn

with needs_sklearn("exact_icl.estimator"):
    import sklearn.base  # noqa: F401

from ._gaussian import ExactICL
from ._table import TableICL

__all__ = ["ExactICL", "TableICL"]
