"""Heavy tails, from a hidden scale for each row (Peel and McLachlan, 2000).

A row's precision is multiplied by u, which has the distribution Gamma(f/2, f/2). That turns its
Gaussian into a Student-t with f degrees of freedom. Given the row, u has a Gamma distribution too.
Each function takes rows' squared Mahalanobis distances, and their numbers of observed cells.
"""

from typing import Any

import numpy as np
from scipy.special import gammaln

from ..._support.arrays import Floats

LOG_2PI = np.log(2 * np.pi)
# The degrees of freedom to choose from. At the last, the tails are very nearly a Gaussian's.
_FREEDOMS = np.array([2.0, 3, 4, 6, 9, 15, 30, 100])
# Steps of EM for the unit of the distances, which need only be near enough to rank the freedoms.
_UNIT_ROUNDS = 5


def expected_scale(distance: Floats, observed: Any, freedom: Any) -> Floats:
    """Return E[u]. A row that lies far out is given a low precision."""
    return (freedom + observed) / (freedom + distance)


def log_kernel(distance: Any, observed: Any, freedom: Any) -> Floats:
    """Return the log density of a standard Student-t, or of a Gaussian if f is infinite."""
    if np.all(freedom == np.inf):
        return (distance + observed * LOG_2PI) / -2
    shape = (freedom + observed) / 2
    constant = gammaln(shape) - gammaln(freedom / 2) - observed / 2 * np.log(np.pi * freedom)
    return constant - shape * np.log1p(distance / freedom)


def scale_terms(scale: Floats, observed: Any, freedom: float) -> Floats:
    """Return what u adds to the bound, if its q has this mean and the shape (f + observed) / 2."""
    half, shape = freedom / 2, (freedom + observed) / 2
    constant = half * np.log(half) - gammaln(half) + gammaln(shape) + shape * (1 - np.log(shape))
    return constant + shape * np.log(scale) - half * scale


def best_freedom(distance: Floats, observed: Any, weights: Floats) -> tuple[float, float]:
    """Return the freedom that suits these distances best, and the unit to measure them in."""
    freedom, total, least = _FREEDOMS[:, None], np.sum(weights * observed), np.finfo(float).eps
    unit = np.full(freedom.shape, weights @ distance / total + least)
    for _ in range(_UNIT_ROUNDS):
        scaled = weights * expected_scale(distance / unit, observed, freedom)
        unit = (scaled @ distance / np.sum(scaled * observed, axis=1))[:, None] + least
    scores = log_kernel(distance / unit, observed, freedom) @ weights - total / 2 * np.log(unit.T)
    return float(_FREEDOMS[scores.argmax()]), float(unit[scores.argmax(), 0])
