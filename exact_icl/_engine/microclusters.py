"""Breaking rows into many small groups, the *microclusters*, and putting those together again."""

import numpy as np
from numpy.random import Generator

from .._support.arrays import Floats, Ints, close_gaps
from ..families._arithmetic import chunks
from .region import Region
from .settings import Settings
from .views import views_of

#: The small groups are round in the family's positions or in sphered ones, or are thin slices.
VIEWS = ("plain", "sphered", "slices")


def oversegment(
    positions: Floats, count: int, view: str, settings: Settings, rng: Generator
) -> Ints:
    """Label the rows with up to ``count`` compact groups."""
    views = views_of(positions, settings, rng)
    if view != "slices":
        return _voronoi(getattr(views, view), count, rng)
    # Values in several clumps have a lower kurtosis than a Gaussian's, so slice where it is least.
    axes = np.vstack([views.principal, views.plain])
    squares = np.square(axes)
    variance = squares.mean(axis=1)
    varies = variance > np.finfo(float).eps * variance.max()
    kurtosis = np.square(squares / np.where(varies, variance, 1)[:, None]).mean(axis=1)
    return _voronoi(axes[[np.where(varies, kurtosis, np.inf).argmin()]], count, rng)


def agglomerate(region: Region, z: Ints) -> Ints:
    """Merge the groups of ``z`` greedily down to one, and return the best few levels."""
    k, rows = z.max() + 1, region.arithmetic
    sums, owner = rows.sums(z == np.arange(k)[:, None]), np.arange(k)
    known = np.isin(owner, z[region.pinned])
    allowed = np.triu(~(known & known[:, None]), 1)
    terms, joined = region.terms(sums), np.zeros((k, k))
    for some in chunks(allowed.sum(), sums.shape[1]):
        first, second = np.argwhere(allowed)[some].T
        joined[first, second] = region.terms(rows.add(sums[first], sums[second]))
    owners, scores = [owner], [terms.sum()]
    while allowed.any():
        g, h = divmod(np.where(allowed, joined - terms - terms[:, None], -np.inf).argmax(), k)
        sums[g], terms[g], terms[h] = rows.add(sums[g], sums[h]), joined[g, h], 0
        allowed[h] = allowed[:, h] = False
        if known[h]:  # g now holds a known class, which must stay apart from the others
            known[g], allowed[g, known], allowed[known, g] = True, False, False
        owner = np.where(owner == h, g, owner)
        left = np.flatnonzero(owner == np.arange(k))
        joined[g, left] = joined[left, g] = region.terms(rows.add(sums[g], sums[left]))
        owners.append(owner)
        scores.append(terms.sum())
    best = np.argsort(-(np.array(scores) + region.of_count(k - np.arange(len(scores)))))
    return np.array(
        [region.named(close_gaps(owners[i])[z]) for i in best[: region.settings.levels]]
    )


def _voronoi(u: Floats, k: int, rng: Generator) -> Ints:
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
