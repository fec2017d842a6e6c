"""The fast search under a fixed prior: propose changes region by region, and keep the gains."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from .._arrays import Floats, Ints
from .._progress import Report
from ._allocation import Allocation
from ._climb import Climb
from ._pieces import across_layers
from ._proposals import mutations, regroupings
from ._region import Region

# Rival labellings of a region, and the temperatures at which to anneal them.
Plan = tuple[Ints, Floats | tuple]
# The greedy passes that a proposal gets to prove itself.
_PASSES = 10
# A visit refines as many rivals as fit in about this many row-and-group pairs, within bounds.
_WORK, _MOST = 60_000, 24
# With no more row-and-group pairs than this, every region is the whole problem.
_SMALL = 600
# With fewer groups than this, one wrong group is much of the answer, and worth extra care.
_MANY = 7
# With no more rows than this, fresh starts are cheap, and a doubtful result gets two more.
_FEW_ROWS = 100
# A merge that lowers the ICL by less than this is a close call.
_CLOSE_CALL = 15


def search(start: Allocation, effort: float, rng: np.random.Generator, report: Report) -> Climb:
    """Climb from ``start``, and start afresh a few times if the landscape proves rugged."""
    climbs: list[Climb] = []
    spare = 2 if len(start.z) <= _FEW_ROWS else 0
    for attempt in range(max(1, round((3 + spare) * effort))):
        climbs.append(Climb(start))
        guess(climbs[-1], rng, sphered=attempt % 3 == 2)
        explored = any(abs(c.now.icl - climbs[-1].now.icl) < 1e-6 for c in climbs[:-1])
        patience = min(effort, effort**0.5) / (1 + explored * (1 + 2 * spare))
        gains = explore(climbs[-1], patience, rng, report)
        best = max(climbs, key=lambda climb: climb.now.icl)
        # A first guess that nothing improves is the sign of an easy problem, unless merging two
        # of its few groups was a close call. Otherwise the best must be found again, and in many
        # dimensions, where traps are deep, twice more.
        if gains:
            needed = spare + (2 if start.x.shape[1] <= 5 else 3)
        else:
            close_call = best.now.k < _MANY and best.now.merge_gains.max() > -_CLOSE_CALL
            needed = 2 + spare if close_call else 1
        if sum(climb.now.icl > best.now.icl - 1e-6 for climb in climbs) >= needed * effort:
            break
    return best


def guess(climb: Climb, rng: np.random.Generator, sphered: bool = False) -> None:
    """Make a first guess at all the groups together."""

    def propose(region: Region) -> Plan:
        atoms = int(np.clip(np.sqrt(region.m), 16, 64))
        return regroupings(region, region.a[1:] if sphered else region.u, atoms, rng), ()

    def slice_up(region: Region) -> Plan | None:
        position = across_layers(region)
        return None if position is None else (regroupings(region, position, 24, rng), ())

    climb.polish()  # far outliers leave first
    _visit(climb, climb.now.largest_first, propose, rng)
    # Thin layers defeat round pieces, and are left in a few large groups.
    while climb.now.k < _MANY and _visit(climb, climb.now.largest_first[:1], slice_up, rng):
        pass
    climb.polish()


def explore(climb: Climb, effort: float, rng: np.random.Generator, report: Report) -> int:
    """Search around each group in turn until all have resisted, and count the improvements."""
    # Keyed by a group's share of the ICL, so that any change to it wipes its record.
    failures: dict[float, float] = defaultdict(float)
    (n, b), gains = climb.now.x.shape, 0
    effort *= max(1, min(150 / n, 3))  # with few rows, visits are cheap and optima are close
    while True:
        start = climb.now
        # More dimensions offer more ways to cut, and each gain suggests that there are others.
        extra = 1 + 0.8 * min(b, 10) + min(gains / 2, start.k)
        patience = effort * (0.4 + extra / start.k)
        if all(failures[share] >= patience for share in start.shares[:-1]):
            return gains
        for rows in _neighbourhoods(start, rng):
            shares = start.shares[start.z[rows]]
            if failures[shares[0]] >= patience:
                continue
            report(f"Searching: K = {climb.now.k}, ICL = {climb.now.icl:.2f}")
            if _visit(climb, climb.now.z[rows], lambda region: _any_plan(region, rng), rng):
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
        group = np.array([min(fresh)])
        if not _visit(climb, group, lambda region: (mutations(region, 3, rng), ()), rng):
            tried.add(int(climb.now.one_row_each[group[0]]))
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


def _any_plan(region: Region, rng: np.random.Generator) -> Plan:
    """Choose one of three kinds of change: regrouped, annealed or greedy."""
    b = len(region.u)
    work, fewest = _WORK * min(1, b / 5) ** 1.5, min(2 + b, 10)  # few dimensions offer few cuts
    count = int(np.clip(work / (region.m * (region.k + 1) * (1 + b * b / 100)), fewest, _MOST))
    kind = rng.choice(["regrouped", "annealed", "greedy"], p=[0.15, 0.6, 0.25])
    if kind == "regrouped":
        # Pieces that are round in the prior's shape, in the region's own, or slices.
        slices = across_layers(region) if rng.random() < 1 / 3 else None
        u = slices if slices is not None else region.u if rng.random() < 0.6 else region.a[1:]
        return regroupings(region, u, 3 * region.k + 6, rng), ()
    if kind == "greedy":
        return mutations(region, count, rng), ()
    heat = 2 ** rng.uniform(0.2, 1.6) * np.linspace(1, 0.3, 4 + int(0.8 * min(b, 30)))
    return np.vstack([region.z, mutations(region, 1 + count // 3, rng)]), heat


def _visit(
    climb: Climb, groups: Ints, propose: Callable[[Region], Plan | None], rng: np.random.Generator
) -> bool:
    """Refine proposals for the region around the first of ``groups``, and try the best."""
    # A far group would set the region's scale, and blur the rest.
    near = climb.now.within_sight(groups[0], np.unique(groups))
    try:
        with np.errstate(all="raise", under="ignore"):
            region = Region(climb.now, near)
            if (plan := propose(region)) is None:
                return False
            z, promising = region.refine(plan[0], _PASSES, rng, plan[1])
    except (np.linalg.LinAlgError, FloatingPointError):
        return False  # scales too extreme for rough arithmetic; the exact climb still copes
    return promising and climb.attempt(region.rows, region.in_whole(z))
