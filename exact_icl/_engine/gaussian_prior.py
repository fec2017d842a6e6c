"""How ``fit`` learns the paper's prior: which columns it uses, and what it warns of."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.random import Generator

from .._support.arrays import Bools, Floats, Ints
from .._support.checks import LARGEST, column_title
from ..families import Diagonal, Family, Gaussian
from ..families._optimise import LEAST_FREEDOM
from ..model.prior import Prior
from ..search.result import Trace
from .columns import (
    is_discrete,
    is_skewed,
    levels_of,
    originals,
    resolution,
    special_values,
    spread,
)
from .dependence import dependence
from .hyperparameters import learned, maximise, starts
from .polish import polish
from .state import Problem, State

#: The paper's defaults. α is not learned: a few groups say too little about it.
ALPHA, TAU = 4.0, 0.01
# A discrete column with this share of rows at one level has no spread within a group, which
# would reward large groups for being large.
_NEARLY_ALL = 0.9
# Beyond this skewness, either way, the tail of a rating scale is likely to be cut off as a group.
_STRONG_SKEWNESS = 1.0
# From this many columns, a search with diagonal covariances is cheap enough to give a start.
MANY_COLUMNS = 5
# A step costs at least b², so past this many columns the search takes fewer in proportion.
_COSTLY_COLUMNS = 13


class Survey(NamedTuple):
    """What the columns of a table are like."""

    used: Bools
    centre: Floats
    spread: Floats
    step: Floats
    shear: Floats  # see Dependence
    distinct: Ints | None  # one of each row, if some are copies


def survey(x: Floats, names: list[str] | None) -> Survey:
    """Choose the columns to cluster on, and warn of those that the model cannot describe."""
    constant = (x == x[0]).all(axis=0)
    if (tiny := ~constant & (np.ptp(x, axis=0) < 1e10 / LARGEST)).any():
        column = column_title(names, int(tiny.argmax()))
        raise ValueError(f"x varies too little in {column} for its squares to be held. Rescale it.")
    distinct, facts = originals(x), []
    for values in (x if distinct is None else x[distinct]).T:
        levels, counts = levels_of(values)
        commonest = counts.max() / len(values) if is_discrete(counts) else 0.0
        special = [] if commonest else special_values(levels, counts)
        facts.append(
            (spread(values), resolution(levels, counts), commonest, is_skewed(values), special)
        )
    *numbers, specials = zip(*facts, strict=True)
    scale, step, commonest, skewed = map(np.array, numbers)
    nearly_constant = ~constant & (commonest >= _NEARLY_ALL) & (commonest < _NEARLY_ALL).any()
    redundant, shear = dependence(x, scale, step, constant | nearly_constant)
    used = ~(constant | nearly_constant | redundant)

    def warn(mask: Bools, problem: str, detail: Callable[[int], str] = lambda j: "") -> None:
        if mask.any():
            titles = (column_title(names, j) + detail(j) for j in np.flatnonzero(mask).tolist())
            warnings.warn(problem.format(", ".join(titles)), stacklevel=4)

    warn(constant & (len(x) > 1), "Left out of the search for being constant: {}.")
    warn(
        nearly_constant,
        "Left out of the search for being a few levels, one in 90% of rows or more: {}.",
    )
    warn(redundant, "Left out of the search for being a linear function of earlier columns: {}.")
    warn(
        used & (commonest > 0),
        "Few distinct values in {}. A Gaussian mixture describes discrete data poorly: a level "
        "is not counted as a cluster, but the tail of a skewed column may be. Consider leaving "
        "such columns out, or use cluster.",
        lambda j: " (skewed)" if _has_long_tail(x[:, j]) else "",
    )
    warn(
        used & np.array([bool(values) for values in specials]),
        "One value fills many cells in {}. A Gaussian mixture makes clusters of such cells. If "
        "they are zeros, a limit or a code for missing, use cluster, which sees through them.",
        lambda j: f" ({' and '.join(f'{value:g}' for value in specials[j])})",
    )
    warn(
        used & skewed & (commonest == 0),
        "Strong skew in {}. A Gaussian mixture cuts a skewed group into several. Take logs "
        "first, or use cluster, which chooses the transform.",
    )
    if 1 < len(x) <= used.sum():
        warnings.warn(
            "x has no more rows than columns, which is too few to tell clusters from chance. "
            "Reduce the columns first, or use cluster.",
            stacklevel=3,
        )
    return Survey(used, np.median(x, axis=0), scale, step, shear[np.ix_(used, used)], distinct)


def _has_long_tail(values: Floats) -> bool:
    u = (values - values.mean()) / np.ptp(values)  # so that its cube cannot overflow
    return bool(abs(np.mean(u**3)) > _STRONG_SKEWNESS * u.std() ** 3)


def learn_prior(
    x: Floats,
    z: Ints,
    columns: Survey,
    problem_for: Callable[[Floats, Family], Problem],
    rng: Generator,
) -> tuple[Prior, Ints, Trace | None]:
    """Return the learned prior and the labels, with their trace if every column had a say."""
    used, centre, scale, step, shear, distinct = columns
    b = int(used.sum())
    if not b:
        return _widened(None, columns, len(x)), z, None
    y, mu, variance = x if used.all() else x[:, used], centre[used], scale[used] ** 2
    sheared = np.count_nonzero(shear) > b  # it is not the identity
    if sheared:
        y = (y - mu) @ shear
        mu, variance = np.median(y, axis=0), np.array([spread(column) for column in y.T]) ** 2
    nu = b - 1 + LEAST_FREEDOM
    problem = problem_for(
        y, Gaussian(Prior(ALPHA, TAU, mu, nu, np.diag(variance)), step=step[used])
    )
    cheap = replace(problem, family=Diagonal(TAU, mu, LEAST_FREEDOM, variance, step=step[used]))
    if len(x) <= b:
        # With so few rows any division can be made to look tight, so the prior stops here.
        fixed = learned(problem, z)
        found = polish(State.of(fixed, starts(cheap, z, rng)[0].z))
        state = polish(State.of(fixed, z).tried(np.arange(len(z)), found.z))
    else:
        helps = b >= MANY_COLUMNS and problem.settings.uses("cheap start")
        effort = problem.settings.effort * min(1, _COSTLY_COLUMNS / b) ** 2
        costly = replace(problem, settings=problem.settings._replace(effort=effort))
        simpler = cheap if helps else None
        state = maximise(costly, z, rng, learn=True, distinct=distinct, cheap=simpler)
    prior = cast(Gaussian, state.problem.family).prior
    if sheared:  # the shear has determinant 1, so the ICL is the same on either side of it
        back = np.linalg.inv(shear)
        prior = Prior(
            ALPHA, prior.tau, centre[used] + prior.mu @ back, prior.nu, back.T @ prior.xi @ back
        )
    if used.all():
        return prior, state.z, state.trace
    return _widened(prior, columns, len(x)), state.z, None


def _widened(prior: Prior | None, columns: Survey, n: int) -> Prior:
    """Extend a prior to the columns that were left out, so widely that they have little say."""
    used, mu = columns.used, columns.centre.copy()
    # One more degree of freedom for each column leaves the other columns' prior as it was.
    nu = (LEAST_FREEDOM - 1 if prior is None else prior.nu) + (~used).sum()
    xi = np.diag((n + nu) * columns.spread**2)
    if prior is not None:
        mu[used], xi[np.ix_(used, used)] = prior.mu, prior.xi
    return Prior(ALPHA, TAU if prior is None else prior.tau, mu, nu, xi)
