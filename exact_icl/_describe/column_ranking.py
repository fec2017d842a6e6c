"""Which columns tell the groups apart. It needs no model, so tables and plots can all share it."""

from collections.abc import Iterable

import numpy as np

from .._support.arrays import Floats, Ints

# Only this many of the largest groups are compared, since the cost is that of their pairs.
_MOST_GROUPS = 40
# Numbers are cut into bins of equal counts: √(rows for each group) of them, within these limits.
_BINS = 4, 32
# Each group is lent this many rows for each bin, spread as all the rows are, so that a small group
# does not differ from the others by chance.
_LENT = 0.5
# Past this many columns, which no table or plot has room for, each is ranked by itself.
_CHOSEN_IN_TURN = 50
#: Groups are compared on about this many rows.
RANKED_ROWS = 20_000


def sample(z: Ints, size: int) -> Ints:
    """Return all the rows, or about ``size`` at random. Small groups keep more than their share."""
    if len(z) <= size:
        return np.arange(len(z))
    sizes = np.bincount(z)
    chance = np.maximum(size / len(z), size / 4 / len(sizes) / np.maximum(sizes, 1))
    return np.flatnonzero(np.random.default_rng(0).random(len(z)) < chance[z])


def rank_columns(
    columns: Iterable[tuple[Floats, bool]], z: Ints, weights: Floats | None = None
) -> Ints:
    r"""Put columns in order, each the best at parting the groups that earlier ones leave mixed.

    A column is its values, with NaN for a gap, and whether they are the codes of categories. If
    columns are independent within a group, the chance of mistaking a row's group is at most

    .. math:: \sum_{g < h} \sqrt{p_g p_h} \prod_j \rho_{jgh},

    where :math:`\rho_{jgh}` is the Bhattacharyya coefficient of groups g and h in column j. The
    next column is the one that lowers this most. Ties keep their order.
    """
    weights = np.ones(len(z)) if weights is None else weights
    sizes, rows = np.bincount(z, weights), sample(z, RANKED_ROWS)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]
    g, h = np.triu_indices(len(largest), 1)
    z, weights = z[rows], weights[rows]
    alike = np.array(
        [overlaps(values[rows], coded, z, weights, largest)[g, h] for values, coded in columns]
    )
    mixed = np.sqrt(sizes[largest[g]] * sizes[largest[h]])
    left, order = list(np.argsort(alike @ mixed, kind="stable")), list[int]()
    while left and len(order) < _CHOSEN_IN_TURN:
        order.append(left.pop(int((alike @ mixed)[left].argmin())))
        mixed = mixed * alike[order[-1]]
    return np.array(order + left, np.intp)


def _binned(values: Floats, weights: Floats, k: int) -> Ints:
    count = int(np.clip(np.sqrt(weights.sum() / k), *_BINS))
    order, steps = np.argsort(values), np.arange(1, count) * weights.sum() / count
    edges = values[order[np.searchsorted(np.cumsum(weights[order]), steps, "right")]]
    tied = edges[1:][edges[1:] == edges[:-1]]  # a value that fills a bin gets one to itself
    return np.searchsorted(edges, values, "right") + np.searchsorted(tied, values)


def overlaps(values: Floats, coded: bool, z: Ints, weights: Floats, groups: Ints) -> Floats:
    """Return the Bhattacharyya coefficient of each two groups: 1 if alike, and 0 if apart."""
    seen, k = ~np.isnan(values), z.max() + 1
    if not seen.any():
        return np.ones((len(groups),) * 2)
    codes = values[seen] if coded else _binned(values[seen], weights[seen], len(groups))
    bins = np.unique(codes, return_inverse=True)[1]
    width = bins.max() + 1
    counts = np.bincount(z[seen] * width + bins, weights[seen], k * width).reshape(k, width)
    lent = counts + _LENT * width * counts.sum(axis=0) / counts.sum()
    roots = np.sqrt(lent / lent.sum(axis=1, keepdims=True))[groups]
    # A gap tells nothing.
    observed = np.sqrt(counts.sum(axis=1)[groups] / np.bincount(z, weights)[groups])
    return 1 - np.outer(observed, observed) * (1 - roots @ roots.T)
