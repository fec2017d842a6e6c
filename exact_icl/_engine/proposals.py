"""Bold changes to a region's labels. Each returns candidates to race, as masks (P, groups, m)."""

from itertools import cycle

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Ints, close_gaps
from .cuts import pieces, ties
from .microclusters import VIEWS, agglomerate, oversegment
from .region import Region

# What becomes of each piece in turn. Transfers succeed about twice as often as the others.
_FATES = ("transfer", "split", "transfer", "replace")


def recut(region: Region, rng: Generator) -> Bools:
    """A piece of the focus joins a neighbour, forms a new group, or takes a neighbour's place."""
    z, second = region.z, region.second_best
    # Or the whole focus goes: its rows scatter to their second choices, or join one neighbour.
    candidates = [np.where(z == 0, to, z) for to in (second, *range(1, region.k))]
    if region.settings.uses("ties"):
        candidates += [np.where(piece, region.k, z) for piece in ties(region, rng)]
    for piece, fate in zip(pieces(region, rng), cycle(_FATES)):
        if fate == "split" or region.k == 1:
            candidates.append(np.where(piece, region.k, z))
        elif fate == "transfer":
            one_row = (piece * rng.random(region.m)).argmax()
            candidates.append(np.where(piece, second[one_row], z))
        else:
            neighbour = rng.integers(1, region.k)
            scattered = np.where(z == neighbour, second, z)
            candidates.append(np.where(piece, neighbour, scattered))
    return region.members(np.array(candidates))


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


#: What a visit may propose, in the order in which they take turns. Recutting costs half as much.
PROPOSALS = (recut, regroup_and_anneal, recut)
