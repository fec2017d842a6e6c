"""Empirical Bayes: alternate between the best partition and the best prior."""

from typing import NamedTuple

import numpy as np

from .._arrays import Bools, Floats, Ints
from .._progress import Report
from ..model.prior import Prior
from ._allocation import Allocation
from ._climb import Climb
from ._explore import explore, guess, search
from ._hyperparameters import LEAST_FREEDOM, best_prior, smallest_xi

# The paper's defaults. α is not learned: a few groups say too little about it.
_ALPHA, _TAU = 4.0, 0.01
# The alternation has many fixed points, so it starts from wide, middling and narrow groups.
_OMEGAS = (1.0, 0.1, 0.01)
# Gains in ICL too small to refit the prior for, and too small to search again for.
_SETTLED, _EXPLORED = 0.05, 3.0


class Columns(NamedTuple):
    """Each column's median, robust standard deviation and resolution."""

    centre: Floats
    spread: Floats
    step: Floats


class Candidate(NamedTuple):
    """A prior, and a partition that is a local optimum under it."""

    prior: Prior
    now: Allocation


def starting_prior(columns: Columns, n: int, omega: float) -> Prior:
    """Return the paper's kind of prior, on robust scales and within the bounds."""
    nu = len(columns.centre) - 1 + LEAST_FREEDOM
    xi = np.maximum(omega * columns.spread**2, smallest_xi(columns.step, n, nu))
    return Prior(_ALPHA, _TAU, columns.centre, nu, np.diag(xi))


def learn(
    x: Floats,
    z: Ints,
    pinned: Bools,
    columns: Columns,
    effort: float,
    rng: np.random.Generator,
    report: Report,
) -> tuple[Prior, Climb]:
    """Return the learned prior, and a climb under it from ``z`` to the best partition found."""

    def settle(prior: Prior, z: Ints) -> Candidate:
        return alternate(x, z, pinned, prior, columns.step)

    def first_guess(prior: Prior, sphered: bool = False) -> Climb:
        climb = Climb(Allocation.of(x, z, pinned, prior))
        guess(climb, rng, sphered)
        return climb

    def deepen(candidate: Candidate, effort: float) -> Candidate:
        while True:
            climb = Climb(candidate.now)
            if not explore(climb, effort, rng, report):
                return candidate
            candidate = settle(candidate.prior, climb.now.z)
            if candidate.now.icl < climb.now.icl + _EXPLORED:
                return candidate

    report("Learning the prior")
    priors = [starting_prior(columns, len(x), omega) for omega in _OMEGAS]
    found = [settle(priors[0], z)]
    if len(x) <= x.shape[1]:
        # With so few rows any division can be made to look tight, so the prior stops here.
        return found[0].prior, search(
            Allocation.of(x, z, pinned, found[0].prior), effort, rng, report
        )
    found += [settle(prior, first_guess(prior).now.z) for prior in priors * max(1, round(effort))]
    # Where columns are correlated, groups can be thin in a direction that no column shows. The
    # prior fitted to the undivided data has each column's spread *given* the others.
    thin = columns._replace(spread=np.sqrt(np.diag(found[0].prior.xi) / found[0].prior.nu))
    if (thin.spread < columns.spread / 2).any():
        prior = starting_prior(thin, len(x), _OMEGAS[-1])
        found.append(settle(prior, first_guess(prior, sphered=True).now.z))
    found.sort(key=lambda candidate: -candidate.now.icl)
    best = deepen(found[0], effort)
    others = [other for other in found if other.now.icl < found[0].now.icl - _SETTLED]
    if others and (other := deepen(others[0], effort / 2)).now.icl > best.now.icl:
        best = other

    # A trace is scored under one prior, so the last climb is a fresh one that may end in a jump.
    climb = first_guess(best.prior)
    climb.attempt(np.arange(len(x)), best.now.z)
    return best.prior, climb


def alternate(x: Floats, z: Ints, pinned: Bools, prior: Prior, step: Floats) -> Candidate:
    """Fit the prior to the partition and polish the partition, in turn, until both settle."""
    while True:
        prior = best_prior(x, z, prior, step)
        climb = Climb(Allocation.of(x, z, pinned, prior))
        before = climb.now.icl
        climb.polish()
        z = climb.now.z
        if climb.now.icl < before + _SETTLED:
            return Candidate(prior, climb.now)


def widened(prior: Prior | None, used: Bools, centre: Floats, spread: Floats, n: int) -> Prior:
    """Extend a prior to the columns that were left out, so widely that they have little say."""
    # One more degree of freedom for each column leaves the other columns' prior as it was.
    nu = (LEAST_FREEDOM - 1 if prior is None else prior.nu) + (~used).sum()
    xi = (n + nu) * spread**2
    if prior is None:
        return Prior(_ALPHA, _TAU, centre, nu, np.diag(xi))
    xi[used] = np.diag(prior.xi)
    return Prior(prior.alpha, prior.tau, centre, nu, np.diag(xi))
