"""A wide table varies in few directions, and in the others all the groups share one noise.

Each column is divided by the deviation of its own noise, and the table is then rotated. A rotation
has a Jacobian of 1, so a row's density is that of its scores on the leading axes, times that of
its residual.
"""

from typing import NamedTuple

import numpy as np

from ..._support.arrays import Floats
from .hidden import Cells
from .tails import LOG_2PI, best_freedom, log_kernel

#: A group's covariance matrix has the square of this many entries, which few groups could fill.
MOST_DIRECTIONS = 20
# Columns that repeat one another would have no noise at all, and so would swamp the rest.
_LEAST_NOISE = 0.1
# Noise and axes are found in turn, as are gaps and scores. Each settles in this many rounds.
_ROUNDS = 3


class Directions(NamedTuple):
    """The leading principal axes of B columns."""

    centre: Floats  # (B,)
    noise: Floats  # (B,): each column's standard deviation about the axes
    axes: Floats  # (B, d), orthonormal
    spread: Floats  # (d,): the standard deviation of the scores on each axis
    residual: float = 1.0  # the squared scale of the rest, in each of its B − d dimensions
    freedom: float = np.inf  # of its Student-t

    def cost(self, n: float) -> float:
        """Return the log of the factor by which n rows narrow the choice of axes."""
        b, d = self.axes.shape
        each = np.log(np.e * (1 + n * self.spread**2 / b)) / 2
        return float(each.sum() * (b - (d + 1) / 2))


def leading_directions(cells: Cells, weights: Floats, count: int | None) -> Directions | None:
    """Find ``count`` axes, or as many as stand out from noise, if any do."""
    n, b = cells.x.shape
    x = np.nan_to_num(cells.x)
    centre = weights @ x / weights.sum()
    x = (x - centre) * np.sqrt(weights / weights.sum())[:, None]
    total = np.maximum((x * x).sum(axis=0), np.finfo(float).eps)
    noise = np.sqrt(total)
    for done in range(_ROUNDS):
        variances, axes = _principal_axes(x / noise)
        count = count or min(_above_noise(variances, n, b), MOST_DIRECTIONS)
        count = min(count, len(variances) - 1)
        if count < 1:
            return None
        axes, variances = axes[:, :count], np.maximum(variances[:count], 1)
        if done < _ROUNDS - 1:
            explained = noise**2 * (axes**2 @ (variances - 1))
            noise = np.sqrt(np.maximum(total - explained, _LEAST_NOISE * total))
    found = Directions(centre, noise, axes, np.sqrt(variances))
    squares = rotated(cells, found)[1]
    freedom, residual = best_freedom(squares, b - count, weights)
    return found._replace(residual=residual, freedom=freedom)


def _principal_axes(x: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues and eigenvectors of xᵀx, the greatest first."""
    if len(x) >= x.shape[1]:
        variances, axes = np.linalg.eigh(x.T @ x)
    else:  # the smaller Gram matrix has the same eigenvalues
        variances, scores = np.linalg.eigh(x @ x.T)
        axes = x.T @ scores
        axes /= np.maximum(np.linalg.norm(axes, axis=0), np.finfo(float).tiny)
    return np.maximum(variances[::-1], 0), axes[:, ::-1]


def _above_noise(variances: Floats, n: int, b: int) -> int:
    """Count the singular values above the threshold of Gavish and Donoho (2014)."""
    ratio = min(n, b) / max(n, b)
    multiple = np.polyval([0.56, -0.95, 1.82, 1.43], ratio)  # their approximation to ω(β)
    return int(np.sum(variances > multiple**2 * np.median(variances)))


def rotated(cells: Cells, directions: Directions) -> tuple[Cells, Floats]:
    """Return the rows' standardised scores, and the expected square of each residual.

    The q of a gap is a Gaussian with its column's noise, around what the axes predict for it.
    """
    centre, noise, axes, spread, *_ = directions
    missing = np.isnan(cells.x)
    x = np.where(missing, 0, (cells.x - centre) / noise)
    for _ in range(_ROUNDS if missing.any() else 0):
        x = np.where(missing, x @ axes @ axes.T, x)
    variance, scores = np.where(missing, 1, cells.variance / noise**2), x @ axes
    squares = np.square(x - scores @ axes.T).sum(axis=1) + variance @ (1 - (axes**2).sum(axis=1))
    entropy = cells.entropy + missing.sum(axis=1) * (LOG_2PI + 1) / 2
    log_jacobian = cells.log_jacobian - ~missing @ np.log(noise) - np.log(spread).sum()
    return Cells(scores / spread, variance, entropy, log_jacobian, axes=axes / spread), squares


def projected(cells: Cells, directions: Directions) -> Cells:
    """Return the scores. The density of the residual, like a Jacobian, is the same in any group."""
    scores, squares = rotated(cells, directions)
    rest, residual = len(directions.noise) - len(directions.spread), directions.residual
    density = log_kernel(squares / residual, rest, directions.freedom) - rest / 2 * np.log(residual)
    return scores._replace(log_jacobian=scores.log_jacobian + density)
