"""The fast search: guess all the groups at once, improve them region by region, and start again."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, cycle, islice

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Ints
from .microclusters import VIEWS
from .polish import polish
from .proposals import PROPOSALS, recombine, regroup
from .region import SAME, Region
from .state import State

#: How often each group has resisted a visit. The key is its term of the ICL, so any change to
#: a group wipes its record, and a later start that finds the same group inherits it.
Failures = defaultdict[float, float]


def search(start: State, rng: Generator) -> State:
    """Return the best partition found from ``start``. No single move or merge improves it."""
    settings, failures = start.problem.settings, Failures(float)
    start = polish(start)  # far outliers leave first
    views = cycle([view for view in VIEWS if settings.uses(view)])
    guesses = (polish(guess(start, view, rng)) for view in views)
    first, second = next(guesses), next(guesses)
    few_rows = len(start.z) <= settings.few_rows
    # Guesses that find nothing prove nothing: the groups may show only in another view.
    guesses_agree = first is not start and abs(first.icl - second.icl) < SAME
    confirmed, needed = 0.0, settings.confirmations(few_rows, guesses_agree)
    best = explore(first, failures, rng)
    most_restarts = round(settings.restarts * needed) if settings.uses("restarts") else 0
    for fresh in islice(chain([second], guesses), most_restarts):
        if few_rows:
            failures.clear()  # guesses here are all alike, so only new visits can confirm anything
        restarted = explore(fresh, failures, rng)
        if abs(restarted.icl - best.icl) < SAME:
            confirmed += 1
        else:
            before = best.icl
            other, best = sorted([best, restarted], key=lambda state: state.icl)
            best = explore(cross(best, other.z, rng), failures, rng)
            confirmed = 0 if best.icl > before else confirmed + settings.lesser_start
        if confirmed >= needed:
            break
    return best


def guess(state: State, view: str, rng: Generator) -> State:
    """Regroup all the rows at once."""
    problem = state.problem
    count = int(np.clip(np.sqrt(len(state.z)), *problem.settings.microclusters))
    propose = partial(regroup, count=max(count, 2 * problem.k_range[0]), view=view)
    return visit(state, np.argsort(-state.sums[:-1, 0]), propose, rng)


def explore(state: State, failures: Failures, rng: Generator) -> State:
    """Visit the region around each group, with each proposal in turn, until all have resisted."""
    problem, settings, gains = state.problem, state.problem.settings, 0
    proposals = cycle([p for p in PROPOSALS if settings.uses(p.__name__)])
    while True:
        start, patience = state, settings.patience(state.k, problem.x.shape[1], gains)
        if all(failures[term] >= patience for term in start.terms[:-1]):
            return state
        for rows in neighbourhoods(start, rng):
            terms = start.terms[start.z[rows]]
            if failures[terms[0]] >= patience:
                continue
            problem.report(f"Searching: K = {state.k}, ICL = {state.icl:.2f}")
            before, state = state, visit(state, state.z[rows], next(proposals), rng)
            if state is not before:
                gains += 1
                continue
            failures[terms[0]] += settings.focus_share
            for term in terms:
                failures[term] += (1 - settings.focus_share) / len(terms)
        if state is not start:
            state = polish(state)


def cross(state: State, other: Ints, rng: Generator) -> State:
    """Borrow from another partition, in each region where the two differ."""
    if not state.problem.settings.uses("recombine"):
        return state
    for rows in neighbourhoods(state, rng):
        if not np.array_equal(state.z == state.z[rows[0]], other == other[rows[0]]):
            state = visit(state, state.z[rows], partial(recombine, other=other), rng)
    return polish(state)


def visit(
    state: State, groups: Ints, propose: Callable[[Region, Generator], Bools], rng: Generator
) -> State:
    """Race proposals for the region of ``groups``, and keep the winner if it is truly better."""
    try:
        with np.errstate(all="raise", under="ignore"):
            region = Region(state, groups)
            winner = region.race(propose(region, rng))
    except (np.linalg.LinAlgError, FloatingPointError):
        return state  # scales too extreme for rough arithmetic; polishing still copes
    return state if winner is None else state.tried(region.rows, region.in_whole(winner))


def neighbourhoods(state: State, rng: Generator) -> Iterator[Ints]:
    """For each group, yield one of its rows, then a row from each of a few neighbours.

    Rows still point to the right place after other moves have renumbered the groups.
    """
    k, most = state.k, state.problem.settings.most_neighbours
    # Two groups are neighbours in so far as each is the second choice of the other's rows.
    links = np.bincount(state.z * (k + 1) + state.best_moves[0], minlength=k * (k + 1))
    links = links.reshape(k, k + 1)[:, :k]
    for g in rng.permutation(k):
        pull = (links[g] + links[:, g] + 1 / len(state.z)) / rng.exponential(size=k)
        pull[g] = np.inf
        yield state.one_row_each[np.argsort(-pull)[: 1 + rng.integers(1, most + 1)]]
