"""What later layers may ask of a clustering or a classifier, beyond their public attributes.

Plots, summaries and commands come here, to ``_readings`` and to ``_combine.tree_of``, and read no
private field. So the fields can change, and these names need not be public.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from .._support.frames import Column
from .._table.features import Feature, level_name
from ._classifier import Classifier, observed
from ._options import Keys, places
from ._result import Clustering


def observed_rows(c: Clustering) -> Ints:
    """Return the rows that were clustered, in order: those with a cell in use or a known class."""
    return np.sort(c._solution.rows)


def known_classes(c: Clustering) -> Ints:
    """Return each row's known class, or −1."""
    return c._known


def component_groups(c: Clustering) -> Ints:
    """Return the group of each of the mixture's components."""
    return c.model._labels


def is_joined(c: Clustering) -> bool:
    """Say whether some group is made of several components."""
    return c._joined


def column_positions(c: Clustering, keys: Keys, option: str) -> list[int]:
    """Return the positions of the columns that an option gives by name or by position."""
    return places(c._frame, keys, option)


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
    if feature.kind != "categories":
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
