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
    known, alive = np.bincount(z[region.pinned], minlength=k) > 0, np.ones(k, bool)
    # Two known classes must stay apart.
    pairs = np.argwhere(np.triu(~(known & known[:, None]), 1))
    terms, gains = region.terms(sums), np.full((k, k), -np.inf)
    for some in chunks(len(pairs), sums.shape[1]):
        first, second = pairs[some].T
        joined = region.terms(rows.add(sums[first], sums[second]))
        gains[first, second] = joined - terms[first] - terms[second]
    owners, scores = [owner], [terms.sum()]
    for _ in range(k - max(1, known.sum())):
        g, h = divmod(int(gains.argmax()), k)
        scores.append(scores[-1] + gains[g, h])
        owner = np.where(owner == h, g, owner)
        owners.append(owner)
        sums[g], terms[g] = rows.add(sums[g], sums[h]), terms[g] + terms[h] + gains[g, h]
        alive[h], known[g] = False, known[g] or known[h]
        gains[h] = gains[:, h] = gains[g] = gains[:, g] = -np.inf
        partners = alive & ~known if known[g] else alive.copy()
        partners[g] = False
        if partners.any():
            joined = region.terms(rows.add(sums[g], sums[partners]))
            gains[g, partners] = joined - terms[partners] - terms[g]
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
