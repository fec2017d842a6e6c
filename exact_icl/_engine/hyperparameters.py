"""Learning any family's hyperparameters, by maximising the ICL over them as well as the labels."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle, islice

import numpy as np
from numpy.random import Generator

from .._support.arrays import Ints, close_gaps
from .large import extend, group_outliers, sample
from .microclusters import oversegment
from .polish import polish
from .search import Failures, explore, guess, search
from .state import Problem, State

# A gain in ICL too small to learn the hyperparameters again for, and to search again for.
_SETTLED, _EXPLORED = 0.05, 3.0
# Starts differ by far more than this for each row, so it is near enough for comparing them.
_ROUGHLY = 0.01
# The starts to settle. One learning step ranks them well, but the leader can still be overtaken.
_FINALISTS = 2
# But once they are polished, not by a start that is this far behind for each row.
_HOPELESS = 2.0
# The alternation has many fixed points. So it starts from the hyperparameters that suit many
# narrow groups, thin layers, groups shaped like the whole, and a few wide groups.
_STARTS = [("plain", 16), ("slices", 8), ("sphered", 8), ("plain", 3)]


def maximise(
    problem: Problem,
    z: Ints,
    rng: Generator,
    *,
    learn: bool,
    distinct: Ints | None = None,
    cheap: Problem | None = None,
) -> State:
    """Search from the labels ``z``, on a sample first if there are many rows.

    Hyperparameters are learned from the ``distinct`` rows alone. ``cheap`` is the same problem
    under a simpler family, whose groups give the search one more start.
    """
    n, size = len(z), problem.settings.sample
    rows = sample(np.arange(n) if distinct is None else distinct, z, size, rng)
    part = problem.of_rows(rows)
    if learn:
        hints = [] if cheap is None else [starts(cheap.of_rows(rows), z[rows], rng)[0].z]
        found = explore_and_learn(best_start(part, z[rows], rng, hints), rng)
        # A trace is scored under one family, so the last climb is a fresh one, then a jump.
        fresh = State.of(found.problem, z[rows])
        if _starts_afforded(part):
            fresh = guess(fresh, "plain", rng)
        found = polish(fresh.tried(np.arange(len(rows)), found.z))
    else:
        found = search(State.of(part, z[rows]), rng)
    if len(rows) == n:
        return found
    problem = replace(problem, family=found.problem.family)
    z, log_density = extend(found, rows, problem, z)
    if learn and distinct is None:
        problem = learned(problem, z)
    state = polish(State.of(problem, z))
    if distinct is not None:
        log_density[np.setdiff1d(np.arange(n), distinct)] = np.inf  # copies are no outliers
    return group_outliers(state, log_density, rng) if len(rows) >= size else state


def learned(problem: Problem, z: Ints) -> Problem:
    """Return the problem with the hyperparameters that suit ``z`` best."""
    return replace(problem, family=problem.family.learn(problem.x, z))


def settle(problem: Problem, z: Ints, enough: float = _SETTLED) -> State:
    """Learn the hyperparameters and polish the labels in turn, until neither gains ``enough``."""
    last = -np.inf
    while True:
        start = State.of(learned(problem, z), z)
        state = polish(start, enough)
        if state.icl < max(start.icl, last) + enough:
            return state
        problem, z, last = state.problem, state.z, state.icl


def starts(problem: Problem, z: Ints, rng: Generator, hints: Iterable[Ints] = ()) -> list[State]:
    """Return ``z``, each hint and several guesses, each with its own family, best first."""
    problem.report("Learning the prior")
    found = [State.of(learned(problem, labels), labels) for labels in (z, *hints)]
    positions = problem.family.positions(problem.x)
    for view, count in islice(cycle(_STARTS), _starts_afforded(problem)):
        pieces = close_gaps(oversegment(positions, count, view, problem.settings, rng))
        first = guess(State.of(learned(problem, pieces), z), view, rng)
        if not any(_same(first.z, state.z) for state in found):
            found.append(State.of(learned(first.problem, first.z), first.z))
    return sorted(found, key=lambda state: -state.icl)


def best_start(problem: Problem, z: Ints, rng: Generator, hints: Iterable[Ints] = ()) -> State:
    """Settle the most promising starts roughly, and return the best."""
    enough = _ROUGHLY * len(z)
    found = [polish(state, enough) for state in starts(problem, z, rng, hints)[:_FINALISTS]]
    least = max(state.icl for state in found) - _HOPELESS * len(z)
    settled = (settle(s.problem, s.z, enough) for s in found if s.icl >= least)
    return max(settled, key=lambda state: state.icl)


def explore_and_learn(state: State, rng: Generator) -> State:
    """Explore and settle in turn, until learning no longer changes the problem much."""
    while True:
        explored = explore(state, Failures(float), rng)
        state = settle(explored.problem, explored.z)
        if state.icl < explored.icl + max(_EXPLORED, _ROUGHLY * len(state.z)):
            return polish(state)


def _starts_afforded(problem: Problem) -> int:
    return int(len(_STARTS) * problem.settings.effort)


def _same(first: Ints, second: Ints) -> bool:
    """Say whether two labellings make the same partition."""
    distinct_pairs = len(np.unique(first * len(first) + second))
    return distinct_pairs == first.max() + 1 == second.max() + 1
