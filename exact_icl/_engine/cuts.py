"""Ways to cut a piece from a group: at a threshold on one column, or where its values tie."""

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Floats
from .region import Region


def pieces(region: Region, rng: Generator) -> Bools:
    """Cut a piece from the focus for each candidate, as masks of shape (P, m)."""
    focus, positions = region.z == 0, region.positions
    # No column comes twice until all have had a turn.
    columns = np.resize(rng.permutation(positions.shape[1]), region.affordable)
    keys = positions[focus].T[columns]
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
