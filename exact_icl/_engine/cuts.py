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


def pieces(region: Region, rng: Generator) -> Bools:
    """Cut a piece from the focus for each candidate, as masks of shape (P, m)."""
    focus, count = region.z == 0, region.affordable
    views = views_of(region.positions[focus], region.settings, rng)
    orderings = [order for order in ORDERINGS if region.settings.uses(order.__name__)]
    anchors = rng.integers(focus.sum(), size=(len(orderings), ceil(count / len(orderings))))
    stacks = [order(views, some, rng) for order, some in zip(orderings, anchors, strict=True)]
    keys = np.vstack(stacks)[rng.permutation(anchors.size)[:count]]
    below = keys <= random_thresholds(keys, rng)[:, None]
    is_larger_side = below.mean(axis=1, keepdims=True) > 1 / 2
    masks = np.zeros((len(keys), region.m), bool)
    masks[:, focus] = np.where(is_larger_side, ~below, below)
    return masks


def random_thresholds(keys: Floats, rng: Generator) -> Floats:
    """Return a value at which to cut each key, chosen in one of three ways."""
    count, size = keys.shape
    ordered, each, u = np.sort(keys, axis=1), np.arange(count), rng.random(count)
    # A uniform rank favours even splits.
    by_rank = ordered[each, (size * u).astype(np.intp)]
    # A log-uniform number of rows from either end favours small pieces.
    few = ((size / 2) ** u).astype(np.intp)
    near_an_end = ordered[each, np.where(rng.random(count) < 1 / 2, size - few, few) - 1]
    # A uniform value favours the gaps between rows.
    by_value = ordered[:, 0] + u * (ordered[:, -1] - ordered[:, 0])
    ways = by_rank, near_an_end, by_value
    return np.choose(rng.integers(len(ways), size=count), ways)


def ties(region: Region, rng: Generator) -> Bools:
    """Return the rows of a random row's group that share its value, column by column.

    Where one value fills many cells of a column, its rows make a very tight group.
    """
    anchor = rng.integers(region.m)
    group = region.z == region.z[anchor]
    tied = (region.x == region.x[anchor]).T & group
    share = tied.sum(axis=1) / group.sum()
    common = np.flatnonzero((region.settings.tied_share < share) & (share < 1))
    return tied[rng.permutation(common)[: region.affordable]]


def along_a_column(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The value in a random column. No column comes twice until all have had a turn."""
    return views.plain[np.resize(rng.permutation(len(views.plain)), len(anchors))]


def towards_an_outlier(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The position on the line through the mean and a row that is far from it, once sphered."""
    distance = (views.sphered**2).sum(axis=0)
    outliers = (distance * rng.random((len(anchors), len(distance)))).argmax(axis=1)
    return -views.sphered[:, outliers].T @ views.sphered


def around_a_row(views: Views, anchors: Ints, rng: Generator) -> Floats:
    """The squared distance from the anchor, less a constant. These are Algorithm 2's blocks."""
    u = views.plain if rng.integers(2) else views.sphered
    return (u * u).sum(axis=0) - 2 * u[:, anchors].T @ u


ORDERINGS = (along_a_column, towards_an_outlier, around_a_row)
