"""What ``cluster`` returns."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Bools, Floats, Ints, Seed, frozen
from .._support.checks import as_rng
from .._support.parallel import Workers
from .._table.choice.solve import Solution
from .._table.columns.features import recorded
from ..families._arithmetic import chunks
from ._classifier import Classifier
from ._columns import ColumnChoice
from ._combine import combined
from ._neighbouring import Curve, curve
from ._options import Keys
from ._source import Source
from ._uncertainty import Uncertainty, uncertainty

if TYPE_CHECKING:
    from .._describe.summary import Summary
    from ._stability import Stability

# A resample costs up to as much as the fit, so a report, which has them unasked, takes only a few.
RESAMPLES, REPORT_RESAMPLES = 20, 4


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
    _source: Source
    _solution: Solution
    _place: Ints  # of each row among the solution's distinct rows, or −1
    _components: Ints  # of each row, or −1
    _described: Bools  # the rows that have a cell in use, or a known class
    _joining: tuple[int | None, str] | None = None  # the arguments of ``combine``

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
    def sizes(self) -> np.ndarray:
        """The number of rows in each group, of shape (K,), or the sum of their weights."""
        grouped, weights = self.labels >= 0, self._source.weights.values
        sizes = np.bincount(np.searchsorted(self.groups, self.labels[grouped]), weights[grouped])
        return sizes if (weights % 1).any() else sizes.astype(np.intp)

    @property
    def covariance(self) -> str:
        """Either "full", if some numbers are correlated within a group, or "diagonal"."""
        return "full" if any(column.correlated for column in self.columns) else "diagonal"

    @property
    def background(self) -> bool:
        """Whether the model has a background, for rows that fit no group."""
        return self.model._mixture.background

    @property
    def degrees_of_freedom(self) -> float:
        """Those of the Student-t of correlated numbers, or infinity if the groups are Gaussian."""
        return min(block.freedom for block in self.model._mixture.blocks)

    @property
    def directions(self) -> int:
        """The number of principal axes along which the groups differ, or 0 if none are used."""
        found = self._solution.whole.model.directions
        return 0 if found is None else len(found.spread)

    @cached_property
    def probabilities(self) -> Floats:
        """Each row's probability of being in each group, of shape (n, K).

        What a row lacks of 1 is its probability of being in no group. The groups' sums are held
        fixed, so doubt about K is not included.
        """
        return frozen(self._shares(slice(None))[:, :-1])

    @cached_property
    def confidence(self) -> Floats:
        """The probability of each row's own label, of shape (n,). For −1 it is that of no group."""
        own = np.where(self.labels < 0, -1, np.searchsorted(self.groups, self.labels))
        result = np.empty(len(own))
        for rows in chunks(len(own), 8):  # in batches, so that memory does not grow with K
            result[rows] = np.take_along_axis(self._shares(rows), own[rows, None], 1)[:, 0]
        return frozen(result)

    @cached_property
    def bch_weights(self) -> Floats:
        r"""Weights for relating the groups to another variable, of shape (n, K).

        Means by label are biased towards each other, since some labels are wrong. The mean of
        ``y`` in group g without that bias is ``np.average(y, weights=c.bch_weights[:, g])``
        (Bolck, Croon and Hagenaars, 2004). With labels :math:`z_i`, probabilities
        :math:`p_{ig}` and row weights :math:`w_i`, row i is :math:`w_i` times row :math:`z_i` of
        the inverse of the classification matrix

        .. math:: D_{gh} = \sum_{i : z_i = h} w_i p_{ig} \Big/ \sum_i w_i p_{ig}.

        So the row weights are already included. Some weights are negative, and a row with nothing
        observed has zeros. See :doc:`/howto/outcomes`.

        Raises
        ------
        ValueError
            If the matrix cannot be inverted, because the labels hardly tell some groups apart.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).bch_weights.sum(axis=0).round()
        array([175.,  97.])
        """
        from ._classification import bch_weights  # it imports this module

        return frozen(bch_weights(self))

    def _shares(self, rows: slice) -> Floats:
        columns, features = self._source.frame.columns, self.model._features
        known = np.isin(self._source.known[rows], self.groups)
        values = {f.column: recorded(f, columns[f.column].values[rows]) for f in features}
        shares = self.model._shares(values)
        shares[known] = self.labels[rows][known, None] == np.append(self.groups, -1)
        return shares

    @property
    def _call(self) -> str:
        """The code that made it."""
        if self._joining is None:
            return self._source.call
        k, by = self._joining
        arguments = ([] if k is None else [str(k)]) + ([] if by == "dip" else [f"by={by!r}"])
        return f"{self._source.call}.combine({', '.join(arguments)})"

    @property
    def _joined(self) -> bool:
        return self.n_clusters < len(self.model._labels)

    @cached_property
    def _summary(self) -> "Summary":
        from .._describe.summary import summarise

        return summarise(self)

    def summary(self, *, full: bool = False, stability: "Stability | bool" = False) -> "Summary":
        """Say what the rows of each group hold, in the table's own units.

        It opens with a few plain sentences, and ends with the ICL. Columns that were left out with
        ``exclude`` are tabulated against the groups.

        Parameters
        ----------
        full : bool
            Whether it prints every variable, and not only the most telling. Its records always
            hold them all.
        stability : Stability or bool
            What :meth:`stability` returned, or True to call it, so as to say which groups are
            stable.

        Returns
        -------
        Summary

        Examples
        --------
        >>> from exact_icl import cluster
        >>> mass = [3.1, 3.4, 2.9, 3.3, 3.0, 9.2, 9.9, 9.5, 9.4]
        >>> cluster({"mass": mass, "site": list("aaaabbbbb")}, exclude="site").summary()
        2 groups in 9 rows.
          Group 0 (5 rows, 56%) has low mass (about 3.10).
          Group 1 (4 rows, 44%) has high mass (about 9.45).
        The stability of the groups has not been checked.
        <BLANKLINE>
        group                             0                  1
        rows                        5 (56%)            4 (44%)
        mean probability               1.00               1.00
        <BLANKLINE>
        mass              3.10 [3.00, 3.30]  9.45 [9.35, 9.60]
        <BLANKLINE>
        Set aside, and not used to find the groups
        site = a                          4                  0
        site = b                          1                  4
        <BLANKLINE>
        Numbers are medians [with quartiles].
        <BLANKLINE>
        The relative entropy is ...
        """
        from .._describe.summary import with_stability

        summary = replace(self._summary, _full=full)
        if stability is False:
            return summary
        return with_stability(summary, self.stability() if stability is True else stability)

    def stability(
        self,
        *,
        resamples: int = RESAMPLES,
        rng: Seed = 0,
        workers: Workers = 1,
        progress: bool = False,
    ) -> "Stability":
        r"""Measure how well each group comes back when random halves of the rows are clustered.

        Each half is clustered from the start with the same options, joined as this clustering was,
        and used to label all the rows. A group :math:`A` then scores the Jaccard index of its best
        match, :math:`\max_B |A \cap B| / |A \cup B|` (Hennig, 2007). Rows whose class is known are
        in every resample. See :doc:`/howto/stability`.

        Parameters
        ----------
        resamples : int
            The number of halves. Each can take as long as the clustering did.
        rng, workers, progress
            As in :func:`~exact_icl.fit`. The result does not depend on ``workers``.

        Returns
        -------
        Stability

        Raises
        ------
        ValueError
            If half of the rows are too few for the options, such as ``n_clusters``.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).stability(resamples=2).jaccard > 0.9
        array([ True,  True])
        """
        from ._stability import stability  # it imports this module

        return stability(self, resamples, rng, workers, progress)

    def plot(self, *, columns: Keys = None, ax: Any = None) -> Any:
        """Draw the groups, with :func:`~exact_icl.plotting.plot_groups`, and return the axes.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).plot(columns=[1, 0]).get_xlabel()
        'x1'
        """
        from ..plotting import plot_groups

        return plot_groups(self, columns=columns, ax=ax)

    def icl_curve(self, *, rng: Seed = 0) -> Curve:
        """Score up to three values of K on each side of the answer, under the chosen model.

        Each partition comes from its neighbour by one merge or split, and then single moves, so a
        full search could score higher. The evidence has a say in K too, so the answer need not be
        at the peak. Over 10,000 rows, a sample is scored. After :meth:`combine`, K counts the
        components.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> curve = cluster(datasets.load("faithful").x).icl_curve()
        >>> curve.n_clusters, int(curve.n_clusters[curve.icl.argmax()])
        (array([1, 2, 3, 4, 5]), 2)
        """
        return curve(self._solution, as_rng(rng))

    def uncertainty(
        self,
        *,
        sweeps: int | None = None,
        rng: Seed = 0,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Uncertainty:
        """Find the posterior over partitions, under the chosen model.

        It is exact up to 14 rows, and otherwise sampled. Whatever is hidden in a row, such as a gap
        among correlated numbers, is first drawn once from its own group. That would hold a doubtful
        row in its group, so such rows are left out, as are copies and rows in the background. After
        :meth:`combine`, it is still about the components.

        Parameters
        ----------
        sweeps, rng, workers, progress
            As in :func:`~exact_icl.sampling.sample_partitions`, whose warnings it also gives.

        Returns
        -------
        Uncertainty

        Examples
        --------
        >>> from exact_icl import cluster
        >>> print(cluster([0.1, 1.2, 2.4, 19.3, 20.1, 21.6]).uncertainty())
        The most probable number of groups is 2, with probability ...
        """
        return uncertainty(self, as_rng(rng), sweeps=sweeps, workers=workers, progress=progress)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        title: str = "Clustering",
        code: str | None = None,
        uncertainty: Uncertainty | None = None,
        stability: "Stability | bool" = True,
    ) -> None:
        """Write one HTML page, which needs no other file and no network.

        It holds the summary, the groups' stability, the pictures, the ICL against K, and what was
        done with each column.

        Parameters
        ----------
        path : path
            Where to write. The file appears whole or not at all.
        title : str
            The page's heading.
        code : str, optional
            What the page quotes as having made the clustering. By default, the call of
            :func:`~exact_icl.cluster`, with its options and seed.
        uncertainty : Uncertainty, optional
            From :meth:`uncertainty`, to add to the page.
        stability : Stability or bool
            What :meth:`stability` returned, or False to leave it out. By default four halves are
            clustered, which takes up to about four times as long as the clustering did.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from exact_icl import cluster
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "report.html")
        ...     cluster([0.1, 1.2, 2.4, 19.3, 20.1, 21.6]).report(path)
        ...     print(path.read_text("utf-8")[:15])
        <!doctype html>
        """
        from .._describe.report import write_report  # it loads Matplotlib

        write_report(path, self, title, code or self._call, uncertainty, stability)

    def combine(self, k: int | None = None, *, by: str = "dip") -> "Clustering":
        """Join groups until ``k`` are left, with :func:`combined`. The default chooses k.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).combine(1).sizes
        array([272])
        """
        return combined(self, k, by=by)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, with :meth:`Classifier.save`, for :func:`load_model` to read.

        Examples
        --------
        >>> import tempfile
        >>> from exact_icl import cluster, datasets
        >>> from exact_icl.clustering import load_model
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     cluster(datasets.load("faithful").x).save(f"{folder}/model.json")
        ...     load_model(f"{folder}/model.json").predict([[2, 50]])
        array([1])
        """
        self.model.save(path)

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

    def log_density(self, table: Any) -> Floats:
        """Return new rows' log predictive density, with :meth:`Classifier.log_density`.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> typical, odd = cluster(datasets.load("faithful").x).log_density([[4.5, 80], [2, 95]])
        >>> bool(typical > odd)
        True
        """
        return self.model.log_density(table)
