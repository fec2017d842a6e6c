"""What later layers may ask of a clustering or a classifier, beyond their public attributes.

Plots, summaries and commands come here, to ``_readings`` and to ``_combine.tree_of``, and read no
private field. So the fields can change, and these names need not be public.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from .._support.frames import Column
from .._table.columns.features import ROOTS, Feature, level_name, transformed
from .._table.columns.survey import observed
from ._classifier import Classifier
from ._options import Keys, places
from ._result import Clustering
from ._run import clustered


def observed_rows(c: Clustering) -> Ints:
    """Return the rows that were clustered, in order: those with a cell in use or a known class."""
    return np.flatnonzero(c._described)


def known_classes(c: Clustering) -> Ints:
    """Return each row's known class, or −1."""
    return c._source.known


def component_groups(c: Clustering) -> Ints:
    """Return the group of each of the mixture's components."""
    return c.model._labels


def is_joined(c: Clustering) -> bool:
    """Say whether some group is made of several components."""
    return c._joined


def row_weights(c: Clustering) -> Floats:
    """Return the weight of each row, which is 1 unless weights were given."""
    return c._source.weights.values


def counted_weights(c: Clustering) -> Floats:
    """Return the same weights, with 0 for a row that has nothing observed."""
    return np.where(c._described, row_weights(c), 0)


def weights_are_counts(c: Clustering) -> bool:
    """Say whether a row stands for as many rows as its weight, or is one person in a survey."""
    return c._source.weights.are_counts


def reclustered(c: Clustering, weights: Floats, seed: int) -> Clustering:
    """Cluster the same columns with other weights, join the groups as before, and label all."""
    source = c._source
    left_out = {j: "excluded" for j, column in enumerate(c.columns) if column.reason}
    options = source.options._replace(kinds={**source.options.kinds, **left_out})
    source = source._replace(weights=source.weights._replace(values=weights), options=options)
    again, _ = clustered(source, seed)
    if c._joining is None:
        return again
    k, by = c._joining
    return again.combine(k and min(k, again.n_clusters), by=by)


def model_scale(c: Clustering, j: int) -> tuple[Callable, Callable] | None:
    """Return rising functions to a column's transformed scale and back, if it has one."""
    f = next((f for f in c.model._features if f.column == j and f.transform != "none"), None)
    if f is None:
        return None
    if f.transform == "asinh":
        # The axis is straight up to the least value above the origin, so that it wastes no room.
        above = c._solution.whole.model.rows.values[j] - f.origin
        unit = max(f.least, above[above > 0].min()) if (above > 0).any() else f.least
        return lambda x: np.arcsinh((x - f.origin) / unit), lambda y: f.origin + unit * np.sinh(y)
    # Below its range the transform goes on along its tangent, so that every value has a place.
    start, slope = transformed(f._replace(step=0), np.array(f.origin + f.sign * f.least))

    def forward(x: Floats) -> Floats:
        short = np.minimum(f.sign * (x - f.origin) - f.least, 0)
        return f.sign * (transformed(f._replace(step=0), np.asarray(x))[0] + short * slope)

    def back(y: Floats) -> Floats:
        inside = np.maximum(f.sign * np.asarray(y), start)
        u = np.exp(inside) if f.transform == "log" else inside ** ROOTS[f.transform]
        return f.origin + f.sign * (u + (f.sign * y - inside) / slope)

    return forward, back


def column_positions(c: Clustering, keys: Keys, option: str) -> list[int]:
    """Return the positions of the columns that an option gives by name or by position."""
    return places(c._source.frame, keys, option)


class UsedColumn(NamedTuple):
    """A column that new rows must have."""

    name: str
    categorical: bool
    numeric: bool  # whether it holds numbers, or categories whose levels are all numbers


class Schema(NamedTuple):
    """The table that a classifier was made from."""

    names: tuple[str, ...]  # of all its columns
    named: bool  # False if the names only number them
    used: dict[int, UsedColumn]  # by position, in order


def schema_of(model: Classifier) -> Schema:
    features = {feature.column: feature for feature in model._features}
    used = {j: _used_column(model._names[j], features[j]) for j in sorted(features)}
    return Schema(model._names, model._named, used)


def _used_column(name: str, feature: Feature) -> UsedColumn:
    if not feature.levels:
        return UsedColumn(name, categorical=False, numeric=True)
    try:
        numeric = all(level_name(float(level)) == level for level in feature.levels)
    except ValueError:
        numeric = False
    return UsedColumn(name, categorical=True, numeric=numeric)


class Prediction(NamedTuple):
    """What a classifier says of each of m rows."""

    labels: Ints
    probability: Floats  # of that label, or NaN if nothing is observed
    unusual: Bools


def predict_columns(
    model: Classifier, columns: dict[int, Column], false_alarms: float
) -> Prediction:
    """Classify rows whose columns are already matched to their positions in the schema."""
    values = model._recorded(columns)
    shares = model._shares(values)
    probability = np.where(observed(values), shares.max(axis=1), np.nan)
    return Prediction(model._likeliest(shares), probability, model._unusual(values, false_alarms))
