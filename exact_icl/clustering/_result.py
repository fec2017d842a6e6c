"""What ``cluster`` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, frozen
from .._frames import Frame
from .._learning.table.features import recorded
from .._learning.table.solve import Solution
from ._classifier import Classifier
from ._columns import ColumnChoice


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """The groups in a table, and the model that was chosen for it.

    Attributes
    ----------
    labels : ndarray of shape (n,)
        Groups are numbered from 0 by falling size, except that known classes keep their
        numbers. A row in the background, or with nothing observed, has −1.
    icl : float
        The log of the joint density of the labels and of the cells in use, in the table's own
        units, at the learned hyperparameters.
    exact : bool
        Whether ``icl`` is the exact ICL. If not, it is a lower bound, and a note says why.
    columns : tuple of ColumnChoice
        What was done with each column.
    notes : tuple of str
        What else a reader should know, in sentences.
    overlapping : int or None
        If the answer is one group, the number of overlapping groups that describe the rows
        clearly better, if there is one.
    model : Classifier
        What labels new rows.

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> c = cluster(datasets.load("faithful").x)
    >>> c.n_clusters, c.sizes, c.background
    (2, array([175,  97]), False)
    """

    labels: Ints
    icl: float
    exact: bool
    columns: tuple[ColumnChoice, ...]
    notes: tuple[str, ...]
    overlapping: int | None
    model: Classifier
    _frame: Frame
    _known: Ints
    _solution: Solution

    def __repr__(self) -> str:
        figure = "icl" if self.exact else "bound"
        return f"Clustering(n_clusters={self.n_clusters}, {figure}={self.icl:.2f})"

    @property
    def groups(self) -> Ints:
        """The K labels, in order. They are 0 to K − 1 unless known classes have others."""
        return self.model.groups

    @property
    def n_clusters(self) -> int:
        """K. The background is not counted."""
        return len(self.groups)

    @property
    def sizes(self) -> Ints:
        """The number of rows in each group, of shape (K,)."""
        return np.unique(self.labels[self.labels >= 0], return_counts=True)[1]

    @property
    def covariance(self) -> str:
        """Either "full", if some numbers are correlated within a group, or "diagonal"."""
        return "full" if any(column.correlated for column in self.columns) else "diagonal"

    @property
    def background(self) -> bool:
        """Whether the model has a background, for rows that fit no group."""
        return self.model._mixture.ranges is not None

    @cached_property
    def probabilities(self) -> Floats:
        """Each row's probability of being in each group, of shape (n, K).

        What a row lacks of 1 is its probability of being in no group. The groups' sums are held
        fixed, so doubt about K is not included.
        """
        columns, known = self._frame.columns, self._known
        values = [recorded(f, columns[f.column].values) for f in self.model._features]
        shares = self.model._shares(values)[:, :-1]
        shares[known >= 0] = self.labels[known >= 0, None] == self.groups
        return frozen(shares)

    def predict(self, table: Any) -> Ints:
        """Label new rows, with :meth:`Classifier.predict`.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).predict([[4.5, 80], [2, None]])
        array([0, 1])
        """
        return self.model.predict(table)

    def predict_proba(self, table: Any) -> Floats:
        """Return new rows' probabilities, with :meth:`Classifier.predict_proba`.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).predict_proba([[4.5, 80]]).round(3)
        array([[1., 0.]])
        """
        return self.model.predict_proba(table)
