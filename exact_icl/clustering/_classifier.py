"""What labels new rows: the chosen model and the sums of its groups, with none of the old rows."""

import os
import reprlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import softmax

from .._support.arrays import Bools, Floats, Ints
from .._support.checks import as_real
from .._support.defaults import FALSE_ALARMS
from .._support.frames import Column, as_frame, one_row_as_table
from .._table.columns.features import Feature, Values
from .._table.columns.survey import observed
from .._table.criterion.mixture import Mixture
from ._new_rows import recorded_rows
from ._unusual import unlike_all

#: The label of a row that is in no group.
NO_GROUP = -1
# New rows are worked through in batches of about this many cells of all components.
_BATCH = 2**22


@dataclass(frozen=True, eq=False, repr=False)
class Classifier:
    r"""The posterior predictive mixture of a :class:`Clustering`.

    A new row :math:`x` joins group :math:`g` with probability proportional to

    .. math:: (\alpha + n_g)\, f(x \mid x_g),

    where :math:`f` is the predictive density of the cells that are observed in its relevant
    columns. Get one from ``Clustering.model`` or :func:`load_model`.

    Attributes
    ----------
    class_names : dict of int to str
        The names of the known classes, by label, if the model was saved with any.

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> model = cluster(datasets.load("faithful").x).model
    >>> model.predict([[4.5, 80], [2, None], [None, None]])
    array([ 0,  1, -1])
    """

    _names: tuple[str, ...]  # of all the table's columns
    _named: bool  # False if the names only number them
    _features: tuple[Feature, ...]
    _mixture: Mixture
    _labels: Ints  # of each of the mixture's components
    class_names: dict[int, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Classifier({len(self.groups)} group(s), {len(self.columns)} column(s))"

    @property
    def groups(self) -> Ints:
        """The labels of the K groups, in the order of the columns of probabilities."""
        return np.unique(self._labels)

    @property
    def columns(self) -> list[str]:
        """The names of the columns that new rows must have."""
        return [self._names[j] for j in self._places]

    def predict(self, table: Any) -> Ints:
        """Return the most probable group of each row.

        Parameters
        ----------
        table : table of m rows
            As for :func:`~exact_icl.cluster`. Columns match by name, in any order, or by
            position if either table has no names. Cells may be missing. One row may also be a
            pandas series, or a dict of cells.

        Returns
        -------
        ndarray of shape (m,)
            −1 for a row that has nothing observed, or that the background suits best.

        Warns
        -----
        UserWarning
            For levels that were not in the clustered table. They count as missing, unless only
            their case or their outer spaces differ from one level that was.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).model.predict([[1.9, 50]])
        array([1])
        """
        return self._likeliest(self._shares(self._recorded(self._matched(table))))

    def predict_proba(self, table: Any) -> Floats:
        """Return each row's probability of being in each group.

        Parameters
        ----------
        table : table of m rows
            As for :meth:`predict`.

        Returns
        -------
        ndarray of shape (m, K)
            What a row lacks of 1 is its probability of being in no group.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).model.predict_proba([[1.9, 50]]).round(3)
        array([[0., 1.]])
        """
        return self._shares(self._recorded(self._matched(table)))[:, :-1]

    def log_density(self, table: Any) -> Floats:
        r"""Return the log predictive density of each row's observed cells, in the table's units.

        .. math:: \log \sum_g \frac{\alpha + n_g}{K\alpha + n}\, f(x \mid x_g)

        It covers every column in use, and is a lower bound where a cell is a rating or lies beyond
        a limit, or is a gap in a model with directions. A model that was saved as version 1 covers
        only its relevant columns. Two models can be compared only if they take the same cells for
        numbers, and the same for categories.

        Parameters
        ----------
        table : table of m rows
            As for :meth:`predict`.

        Returns
        -------
        ndarray of shape (m,)
            0 for a row that has nothing observed.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).model.log_density([[4.3, 80]]).round()
        array([-3.])
        """
        values = self._recorded(self._matched(table))
        density = np.concatenate([self._mixture.log_density(v) for v in self._batches(values)])
        return np.where(observed(values), density, 0.0)

    def unusual(self, table: Any, *, false_alarms: float = FALSE_ALARMS) -> Bools:
        """Mark the rows that are unlike every group.

        A row is marked if its p-value is below ``false_alarms`` under the predictive
        distribution of every component. Its observed cells count, in every column that the model
        uses. A background is no group. :doc:`/howto/new-rows` gives the method.

        Parameters
        ----------
        table : table of m rows
            As for :meth:`predict`.
        false_alarms : float
            If the model is right, at most this share of a group's new rows are marked.

        Returns
        -------
        ndarray of bool, of shape (m,)

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).model.unusual([[2, 55], [2, 95], [None, 95]])
        array([False,  True, False])
        """
        if as_real(false_alarms, "false_alarms") >= 1:
            raise ValueError(f"false_alarms must be a share below 1, not {false_alarms!r}.")
        return self._unusual(self._recorded(self._matched(table)), false_alarms)

    def save(
        self, path: str | os.PathLike[str], *, class_names: Mapping[int, str] | None = None
    ) -> None:
        """Write the model as JSON, whole or not at all, for :func:`load_model` to read.

        The file holds sums, not rows, as :doc:`/reference/model-format` describes.

        Parameters
        ----------
        path : path
            Where to write.
        class_names : mapping of int to str, optional
            Names for some of the groups. The default is those that the model has.

        Examples
        --------
        >>> import tempfile
        >>> from exact_icl import cluster, datasets
        >>> from exact_icl.clustering import load_model
        >>> model = cluster(datasets.load("faithful").x).model
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     model.save(f"{folder}/model.json", class_names={0: "long", 1: "short"})
        ...     load_model(f"{folder}/model.json").class_names
        {0: 'long', 1: 'short'}
        """
        from ._saved import save_model  # which needs this class

        own = {g: name for g, name in self.class_names.items() if g in self.groups}
        save_model(path, self, own if class_names is None else class_names)

    @property
    def _places(self) -> list[int]:
        return sorted({feature.column for feature in self._features})

    def _component_shares(self, values: Values) -> Floats:
        """Return the probability of each component, and last of none, from recorded values."""
        joint = np.hstack([self._mixture.log_joint(some) for some in self._batches(values)])
        shares = softmax(joint, axis=0).T
        shares[~observed(values)] = np.arange(len(joint)) == len(self._labels)
        return shares

    def _shares(self, values: Values) -> Floats:
        """Return the probability of each group, and last of none."""
        joins = np.append(self._labels, NO_GROUP)[:, None] == np.append(self.groups, NO_GROUP)
        return np.vstack([self._component_shares(some) @ joins for some in self._batches(values)])

    def _likeliest(self, shares: Floats) -> Ints:
        return np.append(self.groups, NO_GROUP)[shares.argmax(axis=1)]

    def _unusual(self, values: Values, rate: float) -> Bools:
        return np.concatenate([unlike_all(self._mixture, v, rate) for v in self._batches(values)])

    def _batches(self, values: Values) -> Iterator[Values]:
        step = 1 + _BATCH // (len(self._features) * (len(self._labels) + 1))
        for start in range(0, len(values[self._places[0]]), step):
            yield {j: column[start : start + step] for j, column in values.items()}

    def _matched(self, table: Any) -> dict[int, Column]:
        """Return the new table's columns, by their places in the old."""
        frame = as_frame(one_row_as_table(table, self.columns), "The table")
        names = [column.name for column in frame.columns]
        if tuple(names) == self._names or not (frame.named and self._named):
            if len(names) == len(self._places):
                return dict(zip(self._places, frame.columns, strict=True))
            if len(names) != len(self._names):
                raise ValueError(
                    f"The table has {len(names)} column(s), but the model was made from "
                    f"{len(self._names)}. Give the same columns, and one row for each observation."
                )
            return dict(enumerate(frame.columns))
        if absent := [name for name in self.columns if name not in names]:
            raise ValueError(
                f"The table lacks the column(s) {reprlib.repr(absent)}, which the model uses. "
                "Rename them, or add them with every cell missing."
            )
        for name in self.columns:
            if names.count(name) > 1 or self._names.count(name) > 1:
                raise ValueError(
                    f"Several columns are called {name!r}. Rename them, or give all the columns "
                    "in their first order."
                )
        return {j: frame.columns[names.index(self._names[j])] for j in self._places}

    def _recorded(self, columns: dict[int, Column]) -> Values:
        return recorded_rows(self._features, columns)
