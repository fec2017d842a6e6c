"""Bold changes to a region's labels, for refinement to start from."""

import numpy as np

from .._arrays import Floats, Ints, close_gaps
from ._pieces import pick, pieces
from ._region import SAME, Region


def mutations(region: Region, count: int, rng: np.random.Generator) -> Ints:
    """Return ``count`` changed labellings: a third at random, the rest the pick of many."""
    rivals = _mutate(region, (2 if len(region.u) <= 3 else 3) * count, rng)
    gain = region.scores(rivals) - region.incumbent[0]
    moved = (rivals != region.z).sum(axis=1)
    # Before refinement nearly every change is a loss, and a large change a large loss.
    promise = gain / np.clip(moved, 1, region.m - moved + 1) ** rng.uniform(0.5, 1.1)
    promise[: count // 3] = np.inf
    promise[np.abs(gain) < SAME] = -np.inf
    return rivals[np.argsort(-promise)[:count]]


def _mutate(region: Region, count: int, rng: np.random.Generator) -> Ints:
    """Return ``count`` labellings, each changed in one of five ways.

    A piece of a group becomes a new group; a piece joins a neighbour; a group dissolves and
    a piece of another takes its place; a group dissolves; or two do. A dissolved group's rows
    scatter to their second-best groups, or all go to one.
    """
    z, k, second = region.z, region.k, region.incumbent[1]
    odds = np.array([30, 20 * (k > 1), 40 * (k > 1), 6 * (k > 1), 10 * (k > 2)])
    kind = rng.choice(5, size=count, p=odds / odds.sum())  # in the order of the docstring
    transfer, dissolve, cut = kind == 1, kind >= 2, kind < 3

    doomed = rng.integers(k, size=count)
    leaving = (z == doomed[:, None]) & dissolve[:, None]
    merge = rng.random((count, 1)) < 0.6
    rivals = np.where(leaving, np.where(merge, second[pick(leaving, rng), None], second), z)

    # A core with its halo, or a chain of groups, comes apart only two groups at a time.
    twice = (kind == 4)[:, None]
    other = rivals[np.arange(count), pick(rivals != doomed[:, None], rng), None]
    rivals = np.where(twice & (rivals == other), second[pick(leaving, rng), None], rivals)

    # Large groups are cut more often: each cut is of the group that holds a random row.
    parent = rivals == rivals[np.arange(count), rng.integers(region.m, size=count), None]
    piece = pieces(region, parent, rng) & cut[:, None]
    home = np.where(transfer, second[pick(piece, rng)], np.where(dissolve, doomed, k))
    return np.where(piece, home[:, None], rivals)


def regroupings(region: Region, u: Floats, atoms: int, rng: np.random.Generator) -> Ints:
    """Shatter the region into small groups, and put them together again.

    This finds the splits that pay only when several are made together. The pieces are round
    in the coordinates ``u``, of shape (any, m).
    """
    z = np.where(region.pinned, region.z, region.n_known + _voronoi(u, atoms, rng))
    if region.m > atoms:
        z = region.refine(z[None], 3, rng)[0]
    return _agglomerate(region, close_gaps(z))


def _agglomerate(region: Region, z: Ints) -> Ints:
    """Merge the groups of ``z`` greedily down to one, and return the best few levels."""
    k = z.max() + 1

    def share(sums: Floats) -> Floats:
        size, d = region.size_and_d(sums)
        return region.terms.of_group(np.minimum(size, region.m), d)

    sums = region.sums(z == np.arange(k)[:, None])
    shares, owner = share(sums), np.arange(k)
    allowed = np.triu(np.ones((k, k), bool), 1) & (owner >= region.n_known)
    joined = np.zeros((k, k))
    for g in range(k - 1):
        joined[g, g + 1 :] = share(sums[g] + sums[g + 1 :])
    levels = [(shares.sum() + region.of_count(k), owner)]
    while allowed.any():
        gains = np.where(allowed, joined - shares - shares[:, None], -np.inf)
        g, h = divmod(gains.argmax(), k)
        sums[g] += sums[h]
        sums[h], shares[g], shares[h] = 0, joined[g, h], 0
        allowed[h] = allowed[:, h] = False
        owner = np.where(owner == h, g, owner)
        left = np.flatnonzero(owner == np.arange(k))
        joined[g, left] = joined[left, g] = share(sums[g] + sums[left])
        levels.append((shares.sum() + region.of_count(k - len(levels)), owner))
    levels.sort(key=lambda level: -level[0])
    return np.array([close_gaps(owner[z]) for _, owner in levels[:4]])


def _voronoi(u: Floats, k: int, rng: np.random.Generator) -> Ints:
    """Assign the columns of ``u`` to ``k`` of their number, spread out as in k-means++."""
    z, nearest = np.zeros(u.shape[1], np.intp), np.full(u.shape[1], np.inf)
    seed = rng.integers(len(z))
    for g in range(k):
        distance = ((u - u[:, seed, None]) ** 2).sum(axis=0)
        z[distance < nearest] = g
        nearest = np.minimum(nearest, distance)
        total = np.cumsum(nearest)
        seed = np.searchsorted(total, rng.random() * total[-1])
    return z
