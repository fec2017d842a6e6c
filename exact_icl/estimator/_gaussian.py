"""The estimator for :func:`exact_icl.fit` and its posterior."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.utils.validation import check_is_fitted, validate_data

from .._support.arrays import Floats
from .._support.checks import as_data, column_names
from .._support.frames import has_typed_columns, is_keyed
from .._support.parallel import Workers
from ..fitting import fit
from ..model.posterior import Posterior
from ..model.prior import Prior
from ._base import Clusterer


class ExactICL(Clusterer):
    """Gaussian mixture clustering that chooses the number of clusters by the exact ICL.

    Parameters
    ----------
    prior : Prior, optional
        The hyperparameters. By default they are learned from the data.
    n_clusters, effort, n_init, workers
        As for :func:`exact_icl.fit`.
    random_state : int, Generator, RandomState or None
        The seed or the source of random numbers. None is NumPy's global source, which
        ``numpy.random.seed`` sets.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        The group of each fitted row. ``predict`` on the same rows can differ.
    n_clusters_ : int
        K.
    icl_ : float
        The exact ICL of ``labels_`` under ``prior_``.
    prior_ : Prior
        The prior that was given or learned.
    posterior_ : Posterior
        The groups' sizes, means and covariances.
    n_features_in_ : int
        b.
    feature_names_in_ : ndarray of shape (b,)
        The column names, if fitted on a DataFrame.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> model = ExactICL().fit(datasets.load("faithful").x)
    >>> model.n_clusters_, model.predict([[4.5, 80], [2, 55]])
    (2, array([0, 1]))
    """

    def __init__(
        self,
        prior: Prior | None = None,
        *,
        n_clusters: int | tuple[int, int] | range | None = None,
        effort: float = 1.0,
        n_init: int = 1,
        workers: Workers = 1,
        random_state: Any = 0,
    ) -> None:
        self.prior = prior
        self.n_clusters = n_clusters
        self.effort = effort
        self.n_init = n_init
        self.workers = workers
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None, *, known: ArrayLike | None = None) -> Self:
        """Cluster the rows of ``X``, with :func:`exact_icl.fit`.

        If it fails, the estimator is left unfitted, even if it was fitted before.

        Parameters
        ----------
        X : array_like of shape (n, b)
            One observation in each row.
        y : ignored
            Present for scikit-learn's conventions. Pass known classes as ``known``.
        known : array_like of shape (n,), optional
            A class of 0 or more for some rows, and −1 for the rest.

        Returns
        -------
        self

        Examples
        --------
        >>> ExactICL().fit([[0.0], [0.3], [9.0], [9.5]], known=[1, -1, 0, -1]).labels_
        array([1, 1, 0, 0])
        """
        options = {
            name: getattr(self, name) for name in ("n_clusters", "effort", "n_init", "workers")
        }
        with self._unfitted_on_failure():
            data = self._checked(X, reset=True)
            result = fit(data, self.prior, known=known, rng=self._seed(), **options)
            self.posterior_ = Posterior(data, result.labels, result.prior)
        self.labels_, self.n_clusters_ = result.labels.copy(), result.n_clusters
        self.icl_, self.prior_ = result.icl, result.prior
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return the most probable group of each row, under the posterior predictive.

        Parameters
        ----------
        X : array_like of shape (m, b)
            New rows.

        Returns
        -------
        ndarray of shape (m,)

        Examples
        --------
        >>> ExactICL().fit([[0.0], [0.3], [1.0]]).predict([[0.5]])
        array([0])
        """
        data = self._checked(X)
        return self.posterior_.predict(data)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Return each row's membership probabilities, in the order of the sorted labels.

        Parameters
        ----------
        X : array_like of shape (m, b)
            New rows.

        Returns
        -------
        ndarray of shape (m, K)

        Examples
        --------
        >>> ExactICL().fit([[0.0], [0.3], [1.0]]).predict_proba([[0.5]])
        array([[1.]])
        """
        data = self._checked(X)
        return self.posterior_.predict_proba(data)

    def score_samples(self, X: ArrayLike) -> Floats:
        """Return each row's log density under the posterior predictive mixture.

        Parameters
        ----------
        X : array_like of shape (m, b)
            New rows.

        Returns
        -------
        ndarray of shape (m,)

        Examples
        --------
        >>> int(ExactICL().fit([[0.0], [0.3], [1.0]]).score_samples([[50], [0.5]]).argmax())
        1
        """
        data = self._checked(X)
        return self.posterior_.log_density(data)

    def score(self, X: ArrayLike, y: Any = None) -> float:
        """Return the mean of :meth:`score_samples`.

        Parameters
        ----------
        X : array_like of shape (m, b)
            New rows.
        y : ignored
            Present for scikit-learn's conventions.

        Returns
        -------
        float

        Examples
        --------
        >>> model = ExactICL().fit([[0.0], [0.3], [1.0]])
        >>> model.score([[0.5]]) > model.score([[50]])
        True
        """
        return float(self.score_samples(X).mean())

    def sample(self, n_samples: int = 1) -> tuple[Floats, np.ndarray]:
        """Draw new rows from the posterior predictive mixture, using ``random_state``.

        Parameters
        ----------
        n_samples : int
            The number of rows.

        Returns
        -------
        X : ndarray of shape (n_samples, b)
            The rows, in random order.
        y : ndarray of shape (n_samples,)
            The group that each came from.

        Examples
        --------
        >>> X, y = ExactICL().fit([[0.0], [0.3], [1.0]]).sample(4)
        >>> X.shape, y
        ((4, 1), array([0, 0, 0, 0]))
        """
        check_is_fitted(self)
        return self.posterior_.sample(n_samples, rng=self._seed())

    def _checked(self, X: Any, reset: bool = False) -> Any:
        """Apply scikit-learn's checks, then ours, which locate a bad cell and keep the names."""
        if not reset:
            check_is_fitted(self)
        if has_typed_columns(X):
            as_data(X, "X")  # first, or dates would be converted or get an obscure error
        if is_keyed(X):
            return self._checked_by_name(X, reset)
        try:
            array = validate_data(self, X, reset=reset, dtype=np.float64, ensure_all_finite=False)
        except ValueError as error:
            if "could not convert" in str(error) and not sparse.issparse(X):
                as_data(X, "X")
            raise
        dates = getattr(getattr(X, "dtype", None), "kind", None) in ("m", "M")
        data = X if column_names(X) or np.ma.isMaskedArray(X) or dates else array
        as_data(data, "X")
        return data
