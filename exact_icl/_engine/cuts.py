"""Ways to cut a piece from a group: order its rows by some key, then cut that order in two.

An *ordering* makes several keys at once, of shape (keys, rows). It is given one random row for
each key, its *anchor*, which it may use as a point of reference.
"""

from math import ceil

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Floats, Ints
from .region import Region
from .views import Views, views_of


def pieces(region: Region, parent: Bools, rng: Generator) -> Bools:
    """Cut a piece from the rows in ``parent`` for each candidate, as masks of shape (P, m)."""
    keys = random_keys(region, parent, rng)
    below = keys <= random_thresholds(keys, rng)[:, None]
    is_larger_side = below.mean(axis=1, keepdims=True) > 1 / 2
    masks = np.zeros((len(keys), region.m), bool)
    masks[:, parent] = np.where(is_larger_side, ~below, below)
    return masks


def random_keys(region: Region, parent: Bools, rng: Generator) -> Floats:
    """Return a key for each candidate, with the orderings used about equally often."""
    views, count = views_of(region.positions[parent], region.settings, rng), region.n_candidates
    orderings = [order for order in ORDERINGS if region.settings.uses(order.__name__)]
    anchors = rng.integers(parent.sum(), size=(len(orderings), ceil(count / len(orderings))))
    keys = [order(views, some, rng) for order, some in zip(orderings, anchors, strict=True)]
    return np.vstack(keys)[rng.permutation(anchors.size)[:count]]


def random_thresholds(keys: Floats, rng: Generator) -> Floats:
    """Return a value at which to cut each key, chosen in one of three ways."""
    count, size = keys.shape
    ordered, each, u = np.sort(keys, axis=1), np.arange(count), rng.random(count)
    # A uniform rank favours even splits.
    by_rank = ordered[each, (size * u).astype(np.intp)]
    # A log-uniform number of rows from either end favours small pieces.
    few = ((size / 2) ** u).astype(np.intp)
    near_an_end = ordered[each, np.where(rng.choice([True, False], count), size - few, few) - 1]
    # A uniform value favours the gaps between rows.
    by_value = ordered[:, 0] + u * (ordered[:, -1] - ordered[:, 0])
    ways = by_rank, near_an_end, by_value
    return np.choose(rng.integers(len(ways), size=count), ways)


def along_a_column(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The value in a random column."""
    return views.plain[rng.integers(len(views.plain), size=len(anchors))]


def along_a_principal_axis(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The position on a principal axis. Each is half as likely as the next longer one."""
    return views.principal[(rng.geometric(1 / 2, len(anchors)) - 1) % len(views.principal)]


def towards_a_row(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The position on the line from the anchor through the mean."""
    return -views.plain[:, anchors].T @ views.plain


def towards_an_outlier(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The same in the sphered view, from a row chosen for its large Mahalanobis distance."""
    distance = (views.sphered**2).sum(axis=0)
    outliers = (distance * rng.random((len(anchors), len(distance)))).argmax(axis=1)
    return -views.sphered[:, outliers].T @ views.sphered


def around_a_row(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The squared distance from the anchor, less a constant. These are Algorithm 2's blocks."""
    u = views.plain if rng.integers(2) else views.sphered
    return (u * u).sum(axis=0) - 2 * u[:, anchors].T @ u


def core_or_rim(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The squared Mahalanobis distance from the mean, which parts a dense core from its halo."""
    return np.tile((views.sphered**2).sum(axis=0), (len(anchors), 1))


def slab(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The distance from the anchor in one random column, which finds thin layers and ties."""
    values = along_a_column(views, anchors, rng)
    return np.abs(values - values[np.arange(len(anchors)), anchors, None])


ORDERINGS = (
    along_a_column,
    along_a_principal_axis,
    towards_a_row,
    towards_an_outlier,
    around_a_row,
    core_or_rim,
    slab,
)
