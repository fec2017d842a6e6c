"""The estimator for :func:`exact_icl.cluster`."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted, validate_data

from .._support.arrays import Floats, Ints
from .._support.frames import as_frame, column_names, has_typed_columns, is_keyed, one_row_as_table
from .._support.parallel import Workers
from ..clustering import cluster
from ..clustering._options import Keys
from ..clustering._weights import checked_weights
from ._base import Clusterer


class TableICL(Clusterer):
    """Clustering of any table, with the number of clusters and the model chosen by the ICL.

    Cells may be missing, and columns may hold text.

    Parameters
    ----------
    n_clusters, categorical, counts, numeric, ordinal, exclude, covariance, transformation, \
special, relevant, background, limits, heavy_tails, dependence, directions, effort, n_init, workers
        As for :func:`exact_icl.cluster`. Its ``transform`` is ``transformation`` here, since
        scikit-learn keeps that name for a method.
    random_state : int, Generator, RandomState or None
        As for :class:`ExactICL`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        The group of each fitted row, or −1 for a row in none.
    n_clusters_ : int
        K.
    icl_ : float
        The ICL of ``labels_``, or a lower bound on it.
    clustering_ : Clustering
        The whole result, with its summary and plots. It keeps a copy of the rows.
    n_features_in_ : int
        b.
    feature_names_in_ : ndarray of shape (b,)
        The column names, if fitted on a data frame, a dict of columns or a list of records.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> model = TableICL().fit(datasets.load("faithful").x)
    >>> model.n_clusters_, model.predict([[4.5, np.nan], [2, 55]])
    (2, array([0, 1]))
    """

    def __init__(
        self,
        n_clusters: int | tuple[int, int] | range | None = None,
        *,
        categorical: Keys = None,
        counts: Keys = None,
        numeric: Keys = None,
        ordinal: Keys = None,
        exclude: Keys = None,
        covariance: str | None = None,
        transformation: Any = None,
        special: Any = None,
        relevant: Any = None,
        background: bool | None = None,
        limits: bool | None = None,
        heavy_tails: bool | None = None,
        dependence: bool | None = None,
        directions: int | None = None,
        effort: float = 1.0,
        n_init: int = 1,
        workers: Workers = 1,
        random_state: Any = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.categorical = categorical
        self.counts = counts
        self.numeric = numeric
        self.ordinal = ordinal
        self.exclude = exclude
        self.covariance = covariance
        self.transformation = transformation
        self.special = special
        self.relevant = relevant
        self.background = background
        self.limits = limits
        self.heavy_tails = heavy_tails
        self.dependence = dependence
        self.directions = directions
        self.effort = effort
        self.n_init = n_init
        self.workers = workers
        self.random_state = random_state

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        known: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> Self:
        """Cluster the rows of ``X``, with :func:`exact_icl.cluster`.

        If it fails, the estimator is left unfitted, even if it was fitted before.

        Parameters
        ----------
        X : table of n rows and b columns
        y : ignored
            Present for scikit-learn's conventions. Pass known classes as ``known``.
        known : array_like of shape (n,), optional
            A class of 0 or more for some rows, and −1 for the rest.
        sample_weight : array_like of shape (n,), optional
            The number of rows that each row stands for, like ``weights`` in
            :func:`exact_icl.cluster`. ``fit_predict`` takes it too.

        Returns
        -------
        self

        Examples
        --------
        >>> TableICL().fit([[0.0], [0.3], [9.0], [9.5]], known=[1, -1, 0, -1]).labels_
        array([1, 1, 0, 0])
        """
        options = self.get_params(deep=False)
        options["transform"] = options.pop("transformation")
        del options["random_state"]
        with self._unfitted_on_failure():
            table = self._checked(X, reset=True)
            weights = _checked_weights(table, sample_weight)
            c = cluster(table, known=known, weights=weights, rng=self._seed(), **options)
        self.clustering_, self.labels_ = c, c.labels.copy()
        self.n_clusters_, self.icl_ = c.n_clusters, c.icl
        return self

    def predict(self, X: Any) -> Ints:
        """Return the most probable group of each row, or −1 for a row in none.

        Parameters
        ----------
        X : table of m rows and b columns

        Returns
        -------
        ndarray of shape (m,)

        Examples
        --------
        >>> TableICL().fit([[0.0], [0.3], [1.0]]).predict([[0.5], [np.nan]])
        array([ 0, -1])
        """
        table = self._checked(X)
        return self.clustering_.predict(table)

    def predict_proba(self, X: Any) -> Floats:
        """Return each row's probability of being in each group.

        Parameters
        ----------
        X : table of m rows and b columns

        Returns
        -------
        ndarray of shape (m, K)
            What a row lacks of 1 is its probability of being in no group.

        Examples
        --------
        >>> TableICL().fit([[0.0], [0.3], [1.0]]).predict_proba([[0.5]])
        array([[1.]])
        """
        table = self._checked(X)
        return self.clustering_.predict_proba(table)

    def score_samples(self, X: Any) -> Floats:
        """Return each row's :meth:`~exact_icl.clustering.Classifier.log_density`.

        Parameters
        ----------
        X : table of m rows and b columns

        Returns
        -------
        ndarray of shape (m,)
            The log predictive density of the row's observed cells.

        Examples
        --------
        >>> near, far = TableICL().fit([[0.0], [0.3], [1.0]]).score_samples([[0.5], [9.0]])
        >>> bool(near > far)
        True
        """
        table = self._checked(X)
        return self.clustering_.log_density(table)

    def score(self, X: Any, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """Return the mean of :meth:`score_samples`. Larger is better.

        Two models can be compared only if they use the same columns, and take the same cells for
        numbers and the same for categories.

        Parameters
        ----------
        X : table of m rows and b columns
        y : ignored
        sample_weight : array_like of shape (m,), optional
            The weight of each row in the mean.

        Returns
        -------
        float

        Examples
        --------
        >>> from exact_icl import datasets
        >>> x = datasets.load("faithful").x
        >>> round(TableICL().fit(x[::2]).score(x[1::2]))
        -4
        """
        table = self._checked(X)
        density = self.clustering_.log_density(table)
        return float(np.average(density, weights=_checked_weights(table, sample_weight)))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _checked(self, X: Any, reset: bool = False) -> Any:
        """Apply scikit-learn's checks, but keep each column's type."""
        if not reset:
            check_is_fitted(self)
            X = one_row_as_table(X, self.clustering_.model.columns)
        if is_keyed(X):
            return self._checked_by_name(X, reset)
        if has_typed_columns(X) or column_names(X):
            return validate_data(self, X, reset=reset, skip_check_array=True)
        array = validate_data(self, X, reset=reset, dtype=None, ensure_all_finite="allow-nan")
        return X if isinstance(X, list | tuple | np.ma.MaskedArray) else array


def _checked_weights(table: Any, sample_weight: ArrayLike | None) -> Floats | None:
    if sample_weight is None:
        return None
    return checked_weights(np.asarray(sample_weight), as_frame(table, "X"), "sample_weight")
