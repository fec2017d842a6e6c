"""The bounds on learned hyperparameters, and the optimisers that the families share."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from ._descent import descend

# Above 1, centres would be expected closer together than the groups are wide.
TAU_BOUNDS = (1e-4, 1.0)
# Of ν − (b − 1). From 5, the prior of a covariance has a finite variance; heavier tails let tiny
# groups peel off dense cores.
LEAST_FREEDOM = 5.0
# At 50, or 10 for each column, the groups already have nearly one shape.
_MOST_FREEDOM, _FREEDOM_PER_COLUMN = 50, 10
# Where the floor on ξ binds, ν may reach this share of n. The prior variance is then about one
# step squared, so a group may be as tight as three levels, but gains nothing by being one.
_FREEDOM_PER_ROW = 0.2
# Of a Dirichlet or Gamma prior, in rows or events: from nearly pure groups to nearly equal ones.
_STRENGTH_BOUNDS = (0.05, 50.0)
# On this grid, a parabola through three finds the best to about 1%.
_LOG_STRENGTHS = np.log(np.geomspace(*_STRENGTH_BOUNDS, 25))
# Keeps a trial step of the optimiser from overflowing.
_ANY_SCALE = (1e-60, 1e60)
# A gain in log evidence too small to go on optimising for, for each entry of a covariance.
_NEGLIGIBLE = 1e-4
#: Models are learned hundreds of times to be compared, and differ by far more than this.
ENOUGH_TO_COMPARE = 0.01


class Scales(NamedTuple):
    """The learned part of a Normal–Wishart prior, or a gradient with respect to it."""

    tau: float
    nu: float
    xi: Floats  # the diagonal


def best_strength(log_evidence: Callable[[float], float], start: float) -> float:
    """Maximise a function of a prior's strength: walk uphill on a grid, then fit a parabola."""
    grid = _LOG_STRENGTHS

    @cache
    def at(i: int) -> float:
        return log_evidence(np.exp(grid[i])) if 0 <= i < len(grid) else -np.inf

    i = int(np.abs(grid - np.log(start)).argmin())
    while (better := max(i, i - 1, i + 1, key=at)) != i:
        i = better
    curvature = 2 * at(i) - at(i - 1) - at(i + 1)
    if not 0 < curvature < np.inf:
        return float(np.exp(grid[i]))
    return float(np.exp(grid[i] + (grid[1] - grid[0]) * (at(i + 1) - at(i - 1)) / (2 * curvature)))


def smallest_xi(step: Floats, n: int, nu: float) -> Floats:
    """Return the floor on ξ's diagonal, for columns recorded to the nearest ``step``.

    A recorded value has probability at most 1, so no group should give it a density above
    1 / step. That needs a variance of step² / 2π, and a group's is at least ξ / (ν + n).
    """
    return (n + nu) * step**2 / (2 * np.pi)


def best_scales(
    evaluate: Callable[[Scales], tuple[float, Scales]],
    start: Scales,
    b: int,
    n: int,
    k: int,
    step: Floats,
    enough: float = 0.0,
) -> Scales:
    """Maximise the log evidence of n rows in k groups, under a Wishart prior in b dimensions.

    ``evaluate`` gives it with its gradient, with respect to log τ, ν and log ξ. A step that
    would gain under ``enough`` is not taken.
    """
    unit = start.xi / start.nu
    # Each variable is scaled by the root of its Fisher information, so that a step along the
    # gradient is nearly Newton's. The data have this share in a group's covariance.
    share = n / (n + k * start.nu)
    of_nu = len(unit) * (b + 1) / 2 * share**2
    scale = np.sqrt(1 + k / 2 * np.array([len(unit), of_nu, *[start.nu * share] * len(unit)]))
    # The floor on ξ grows with n. If ν may too, more rows cannot make the floor cost more.
    coarse = (smallest_xi(step, n, start.nu) > start.xi / 2).any()
    most: float = max(_MOST_FREEDOM, _FREEDOM_PER_COLUMN * b)
    if coarse:
        most = max(most, _FREEDOM_PER_ROW * n)

    def unpack(theta: Floats) -> tuple[Scales, Floats]:
        nu = b - 1 + np.exp(theta[1])
        above_floor = nu * unit * np.exp(theta[2:])
        return Scales(np.exp(theta[0]), nu, smallest_xi(step, n, nu) + above_floor), above_floor

    def loss(theta: Floats) -> tuple[float, Floats]:
        (tau, nu, xi), above_floor = unpack(theta / scale)
        value, by = evaluate(Scales(tau, nu, xi))
        free = above_floor / xi
        by_nu = by.nu + by.xi @ (free / nu + (1 - free) / (n + nu))  # ξ moves with ν
        return -value, -np.concatenate([[by.tau, by_nu * (nu - b + 1)], by.xi * free]) / scale

    above = np.maximum(1 - smallest_xi(step, n, start.nu) / start.xi, 0.1)
    bounds = np.log(np.array([TAU_BOUNDS, (LEAST_FREEDOM, most), *[_ANY_SCALE] * len(unit)]))
    theta = np.log([start.tau, start.nu - b + 1, *above])
    enough = max(enough, _NEGLIGIBLE * b * len(unit))
    low, high = bounds.T * scale
    return unpack(descend(loss, theta * scale, low, high, enough) / scale)[0]
