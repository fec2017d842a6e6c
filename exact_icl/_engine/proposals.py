"""Bold changes to a region's labels. Each returns candidates to race, as masks (P, groups, m)."""

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Ints, close_gaps
from .cuts import pieces
from .microclusters import VIEWS, agglomerate, oversegment
from .region import Region
from .views import views_of


def split(region: Region, rng: Generator) -> Bools:
    """A piece of the focus becomes a new group."""
    return region.members(np.where(pieces(region, region.z == 0, rng), region.k, region.z))


def transfer(region: Region, rng: Generator) -> Bools:
    """A piece of the focus joins a neighbour."""
    if region.k == 1:
        return split(region, rng)
    piece = pieces(region, region.z == 0, rng)
    one_row = (piece * rng.random(region.m)).argmax(axis=1)
    return region.members(np.where(piece, region.second_best[one_row, None], region.z))


def relocate(region: Region, rng: Generator) -> Bools:
    """The focus scatters or joins a neighbour, and a piece of a neighbour may take its place."""
    if region.k == 1:
        return split(region, rng)
    focus, second = region.z == 0, region.second_best
    # Row 0 has the focus scattered, and row g has it merged with group g.
    destinations = [second, *range(1, region.k)]
    without = np.array([np.where(focus, to, region.z) for to in destinations])
    scatters = rng.integers(2) == 1
    z = without[0] if scatters else without[rng.choice(second[focus])]
    replaced = np.where(pieces(region, z == rng.choice(z), rng), 0, z)
    return region.members(np.vstack([without, replaced]))


def reseed(region: Region, rng: Generator) -> Bools:
    """The region starts again, around as many random rows as it has groups, or one more."""
    views = views_of(region.positions, region.settings, rng)
    u = views.plain if rng.integers(2) else views.sphered
    count = 1 + int(region.n_candidates * region.settings.annealed_share)
    seeds = u.T[rng.integers(region.m, size=(count, region.k + 1))]
    closeness = seeds @ u - (seeds * seeds).sum(axis=2, keepdims=True) / 2
    closeness[::2, -1] = -np.inf  # every other candidate does without the extra group
    return region.anneal(closeness.argmax(axis=1), rng)


def regroup(region: Region, rng: Generator, *, count: int, view: str) -> Bools:
    """The region breaks into small groups, which merge again.

    This finds the splits that pay only when several are made together.
    """
    z = region.k + oversegment(region.positions, count, view, region.settings, rng)
    member = region.members(z[None])
    if region.m > count:  # or each row is a microcluster already
        for _ in range(region.settings.microcluster_passes):
            member = region.reassign(member[:, member[0].any(axis=1)])
    return region.members(agglomerate(region, close_gaps(member[0].argmax(axis=0))))


def regroup_and_anneal(region: Region, rng: Generator) -> Bools:
    """The region is regrouped, and then annealed."""
    count = region.settings.microclusters_per_group * (region.k + 1)
    view = rng.choice([view for view in VIEWS if region.settings.uses(view)])
    return region.anneal(regroup(region, rng, count=count, view=view).argmax(axis=1), rng)


def recombine(region: Region, rng: Generator, *, other: Ints) -> Bools:
    """The region takes another partition's labels, or is rebuilt from what the two agree on."""
    theirs = close_gaps(other[region.rows])
    overlaps = np.unique(region.z * (theirs.max() + 1) + theirs, return_inverse=True)[1]
    return region.members(np.vstack([region.named(theirs), agglomerate(region, overlaps)]))


#: What a visit may propose, in the order in which they take turns.
PROPOSALS = (transfer, regroup_and_anneal, split, relocate, reseed)
