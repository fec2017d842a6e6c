"""The fast search under a fixed prior: propose changes region by region, and keep the gains."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._arrays import Floats, Ints
from .._progress import Report
from ._allocation import Allocation
from ._climb import Climb
from ._proposals import mutations, regroupings
from ._region import Region

# The greedy passes that a proposal gets to prove itself.
_PASSES = 10
# A visit refines as many rivals as fit in about this many row-and-group pairs, within bounds.
_WORK, _FEWEST, _MOST = 60_000, 6, 24
# With no more row-and-group pairs than this, every region is the whole problem.
_SMALL = 1500
# A merge that lowers the ICL by less than this is a close call.
_CLOSE_CALL = 15


def search(start: Allocation, effort: float, rng: np.random.Generator, report: Report) -> Climb:
    """Climb from ``start``, and start afresh a few times if the landscape proves rugged."""
    climbs: list[Climb] = []
    for attempt in range(max(1, round(3 * effort))):
        climbs.append(Climb(start))
        guess(climbs[-1], rng)
        gains = explore(climbs[-1], min(effort, effort**0.5), rng, report)
        best = max(climbs, key=lambda climb: climb.now.icl)
        # A first guess that nothing improves is the sign of an easy problem, unless some merge
        # was a close call.
        needed = effort * (2 if best.now.merge_gains().max() > -_CLOSE_CALL else 1)
        if not gains and climbs[-1].now.icl > best.now.icl - 1e-6 and attempt + 1 >= needed:
            break
    return best


def guess(climb: Climb, rng: np.random.Generator) -> None:
    """Make a first guess at all the groups together."""
    climb.polish()  # far outliers leave first, or they would set the region's scale
    now = climb.now
    everything = Region(now, now.within_sight(int(now.groups.size.argmax()), np.arange(now.k)))
    atoms = int(np.clip(np.sqrt(everything.m), 16, 64))
    _try(climb, everything, regroupings(everything, atoms, rng), rng)
    climb.polish()


def explore(climb: Climb, effort: float, rng: np.random.Generator, report: Report) -> int:
    """Search around each group in turn until all have resisted, and count the improvements."""
    # Keyed by a group's share of the ICL, so that any change to it wipes its record.
    failures: dict[float, float] = defaultdict(float)
    gains = 0
    while True:
        start = climb.now
        # More dimensions offer more ways to cut, and each gain suggests that there are others.
        extra = 2 + 0.7 * min(start.x.shape[1], 10) + min(gains / 2, start.k)
        patience = effort * (0.5 + extra / start.k)
        if all(failures[share] >= patience for share in start.shares[:-1]):
            return gains
        for rows in _neighbourhoods(start, rng):
            shares = start.shares[start.z[rows]]
            if failures[shares[0]] >= patience:
                continue
            report(f"Searching: K = {climb.now.k}, ICL = {climb.now.icl:.2f}")
            groups = climb.now.z[rows]
            # A far group would set the region's scale, and blur the rest.
            region = Region(climb.now, climb.now.within_sight(groups[0], np.unique(groups)))
            if _visit(climb, region, rng):
                gains += 1
                continue
            failures[shares[0]] += 0.3
            for share in shares:
                failures[share] += 0.7 / len(shares)
        if climb.now is not start:
            climb.polish()


def split_each(climb: Climb, rng: np.random.Generator, report: Report) -> None:
    """Try a few cuts of each group: a light search, for data too large to explore."""
    tried: set[int] = set()  # a row from each group that has resisted
    while fresh := set(range(climb.now.k)) - set(climb.now.z[list(tried)].tolist()):
        report(f"Splitting: K = {climb.now.k}, ICL = {climb.now.icl:.2f}")
        region = Region(climb.now, np.array([min(fresh)]))
        if not _try(climb, region, mutations(region, 3, rng), rng):
            tried.add(int(region.rows[0]))
    climb.polish()


def _neighbourhoods(now: Allocation, rng: np.random.Generator) -> Iterator[Ints]:
    """For each group, yield one of its rows, then a row from each of a few neighbours.

    Rows still point to the right place after other moves have renumbered the groups.
    """
    k = now.k
    # Two groups are neighbours in so far as each is the second choice of the other's rows.
    links = np.bincount(now.z * (k + 1) + now.best_moves[0], minlength=k * (k + 1))
    links = links.reshape(k, k + 1)[:, :k]
    for g in rng.permutation(k):
        pull = (links[g] + links[:, g] + 1e-3) / rng.exponential(size=k)
        pull[g] = np.inf
        span = k if len(now.z) * k <= _SMALL else rng.integers(2, 5)
        yield now.one_row_each[np.argsort(-pull)[:span]]


def _visit(climb: Climb, region: Region, rng: np.random.Generator) -> bool:
    """Try one of three kinds of change in ``region``: regrouped, annealed or greedy."""
    b = len(region.u)
    count = int(np.clip(_WORK / (region.m * (region.k + 1) * (1 + b * b / 100)), _FEWEST, _MOST))
    kind = rng.choice(["regrouped", "annealed", "greedy"], p=[0.15, 0.6, 0.25])
    if kind == "regrouped":
        return _try(climb, region, regroupings(region, 3 * region.k + 6, rng), rng)
    if kind == "greedy":
        return _try(climb, region, mutations(region, count, rng), rng)
    heat = 2 ** rng.uniform(-0.1, 1.4) * np.linspace(1, 0.3, 5 + min(b, 20) // 2)
    rivals = np.vstack([region.z, mutations(region, 2 * count // 5, rng)])
    return _try(climb, region, rivals, rng, heat)


def _try(
    climb: Climb, region: Region, rivals: Ints, rng: np.random.Generator, heat: Floats | tuple = ()
) -> bool:
    z, promising = region.refine(rivals, _PASSES, rng, heat)
    return promising and climb.attempt(region.rows, region.in_whole(z))
