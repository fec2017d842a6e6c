"""What labels new rows: the chosen model and the sums of its groups, with none of the old rows."""

import os
import reprlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import softmax

from .._support.arrays import Bools, Floats, Ints
from .._support.checks import as_real
from .._support.defaults import FALSE_ALARMS
from .._support.frames import Column, as_frame, is_missing
from .._table.features import Feature, cells_of, check_numbers, factorised, recorded
from .._table.mixture import Mixture
from ..families._arithmetic import chunks
from ._unusual import unclamped, unlike_all

#: The label of a row that is in no group.
NO_GROUP = -1
# In spreads from a column's centre. Farther values are taken as this, so that squares stay finite.
_FARTHEST = 1e100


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
            position if either table has no names. Cells may be missing.

        Returns
        -------
        ndarray of shape (m,)
            −1 for a row that has nothing observed, or that the background suits best.

        Warns
        -----
        UserWarning
            For levels that were not in the clustered table. They count as missing.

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

    def unusual(self, table: Any, *, false_alarms: float = FALSE_ALARMS) -> Bools:
        """Mark the rows that are unlike every group.

        A row is marked if its p-value is below ``false_alarms`` under the predictive
        distribution of every component. Only its observed cells count, in the columns that bear
        on the groups. A background is no group. :doc:`/howto/new-rows` gives the method.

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

    def _shares(self, values: list[Floats]) -> Floats:
        """Return the probability of each group, and last of none, from recorded values."""
        labels = np.append(self._labels, NO_GROUP)
        joins = labels[:, None] == np.append(self.groups, NO_GROUP)
        shares = np.empty((len(values[0]), joins.shape[1]))
        for rows, x in self._batches(values, lambda *some: cells_of(*some).x):
            shares[rows] = softmax(self._mixture.log_joint(x), axis=0).T @ joins
        shares[~observed(values)] = joins[-1]
        return shares

    def _likeliest(self, shares: Floats) -> Ints:
        return np.append(self.groups, NO_GROUP)[shares.argmax(axis=1)]

    def _unusual(self, values: list[Floats], rate: float) -> Bools:
        batches = self._batches(values, unclamped)
        return np.concatenate([unlike_all(self._mixture, x, rate) for _, x in batches])

    def _batches(
        self, values: list[Floats], convert: Callable[..., Floats]
    ) -> Iterator[tuple[slice, Floats]]:
        """Yield some rows at a time, in the model's units."""
        # Each column costs a step in Python, so a batch needs many rows however wide it is.
        for rows in chunks(len(values[0]), 8):
            with np.errstate(over="ignore"):
                x = convert(self._features, [column[rows] for column in values])
            yield rows, np.clip(x, -_FARTHEST, _FARTHEST, out=x)

    def _matched(self, table: Any) -> dict[int, Column]:
        """Return the new table's columns, by their places in the old."""
        frame = as_frame(table, "The table")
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

    def _recorded(self, columns: dict[int, Column]) -> list[Floats]:
        """Return each feature's values, after checking them, and warn of unseen levels."""
        values, unseen = [], []
        for feature in self._features:
            column = columns[feature.column]
            if feature.kind != "categories":
                column = _as_numbers(column)
                check_numbers(column, feature.kind)
            else:
                if new := _unseen(feature, column):
                    unseen.append(f"{column.name!r} has {reprlib.repr(new)}")
                feature = feature._replace(missing=())  # a code is no level, even as text
            values.append(recorded(feature, column.values))
        if unseen:
            warnings.warn(
                f"Levels that the model has not seen count as missing: {'; '.join(unseen)}.",
                stacklevel=3,
            )
        return values


def observed(values: list[Floats]) -> Bools:
    """Find the rows that have a value for some feature."""
    seen = np.zeros(len(values[0]), bool)
    for column in values:
        seen |= ~np.isnan(column)
    return seen


def _as_numbers(column: Column) -> Column:
    if column.kind == "numbers":
        return column
    if not is_missing(column.values).all():
        raise ValueError(
            f"Column {column.name!r} holds {column.kind}, but the model has numbers there. "
            "Convert it to numbers."
        )
    return Column(column.name, "numbers", np.full(len(column.values), np.nan))


def _unseen(feature: Feature, column: Column) -> list[str]:
    expected = {*feature.levels, *factorised(np.array(feature.missing, float))[0]}
    return [name for name in factorised(column.values)[0] if name not in expected]
