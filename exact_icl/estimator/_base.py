"""scikit-learn's rules for seeds, copies and failed fits."""

import copy
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_random_state

from .._support.frames import column_names
from .._support.parallel import Workers


class Clusterer(ClusterMixin, BaseEstimator):
    workers: Workers
    random_state: Any

    def __sklearn_clone__(self) -> Self:
        # Cloning copies each parameter, but an executor can only be shared.
        serial = copy.copy(self)
        serial.workers = 1
        twin = super(Clusterer, serial).__sklearn_clone__()
        twin.workers = self.workers
        return twin

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        try:
            pickle.dumps(self.workers)
        except Exception:  # an executor stays behind in this process; no result depends on it
            state["workers"] = 1
        return state

    def _seed(self) -> Any:
        if self.random_state is None or isinstance(self.random_state, np.random.RandomState):
            return check_random_state(self.random_state).randint(2**31 - 1)
        return self.random_state

    def _checked_by_name(self, X: Any, reset: bool) -> Any:
        """Note the columns of a dict or of records, which scikit-learn cannot count.

        Their order means nothing, so new ones are left for the model to match by name.
        """
        if reset:
            names = column_names(X) or []
            self.n_features_in_, self.feature_names_in_ = len(names), np.array(names, object)
        return X

    @contextmanager
    def _unfitted_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            # To scikit-learn, any such attribute means fitted, and its own checks set some.
            for name in [name for name in vars(self) if name.endswith("_")]:
                delattr(self, name)
            raise
