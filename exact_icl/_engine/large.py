"""Many rows: search on a sample, then carry its groups over to the rest."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .._support.arrays import Floats, Ints
from ..families._arithmetic import chunks
from .polish import polish
from .search import guess
from .state import Problem, State


def sample(rows: Ints, z: Ints, size: int, rng: Generator) -> Ints:
    """Return ``rows``, or a sample of them, together with one row from each group of ``z``."""
    chosen = rows if len(rows) <= size else rng.choice(rows, size, replace=False)
    return np.union1d(chosen, np.unique(z, return_index=True)[1])


def extend(found: State, rows: Ints, problem: Problem, z: Ints) -> tuple[Ints, Floats]:
    """Label every row from the groups ``found`` among ``rows``. Known rows keep their ``z``.

    Also return how well each row fits its group.
    """
    problem.report("Assigning all the rows")
    whole = problem.family.arithmetic(problem.x)
    sums = whole.take(rows).totals(found.z)
    labels, log_density = np.empty(len(z), np.intp), np.empty(len(z))
    for some in chunks(len(z), max(found.k, problem.x.shape[1])):
        fits = whole.take(some).predictive(sums) + np.log(problem.alpha + sums[:, :1])
        labels[some], log_density[some] = fits.argmax(axis=0), fits.max(axis=0)
    labels[problem.pinned], labels[rows] = z[problem.pinned], found.z
    return labels, log_density


def group_outliers(state: State, log_density: Floats, rng: Generator) -> State:
    """Look among the rows that fit worst for groups too small to have shown in the sample."""
    problem, settings = state.problem, state.problem.settings
    worst = np.argsort(log_density)[: int(settings.sample * settings.outlier_share)]
    worst = worst[~problem.pinned[worst]]
    if not (len(worst) and settings.uses("outliers")):
        return state
    alone = replace(problem.of_rows(worst), k_range=(1, len(worst)))
    z = guess(State.of(alone, np.zeros(len(worst), np.intp)), "plain", rng).z
    for g in range(z.max() + 1):
        state = state.tried(worst[z == g], np.full(np.count_nonzero(z == g), state.k))
    return polish(state)
