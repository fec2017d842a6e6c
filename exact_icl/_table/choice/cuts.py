"""Ways to cut a group in two. Each takes its rows' centred positions, and marks one side."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from ..._support.arrays import Bools, Floats, Ints
from ..columns.rows import Rows

Cut: TypeAlias = Callable[[Floats, Floats], Bools]

# Steps of the power method, and then of k-means. A cut is only a start, so it need not settle.
_POWER_STEPS, _K_MEANS_STEPS = 6, 3
# The shortest axes of a wide table hold only noise, and are dear to find.
_MOST_AXES = 32
# An outlier counts as only this many of a group's deviations out, so that squares stay finite.
_FARTHEST = 1e30


def across_its_length(u: Floats, weights: Floats) -> Bools:
    """Cut the longest principal axis, and let k-means move the cut to a gap."""
    return _two_means(u, weights, u @ longest_axis(u, weights) > 0)


def longest_axis(u: Floats, weights: Floats) -> Floats:
    """Return the first principal axis of centred rows: roughly, if there are many columns."""
    if u.shape[1] <= _MOST_AXES:
        return np.linalg.eigh((u.T * weights) @ u)[1][:, -1]
    axis = u[np.argmax(np.einsum("ij,ij->i", u, u))]
    for _ in range(_POWER_STEPS):
        axis = (weights * (u @ axis)) @ u
        axis /= np.abs(axis).max() or 1
    return axis


def where_it_is_flattest(u: Floats, weights: Floats) -> Bools:
    """Cut the column or principal axis with the least kurtosis, as values in clumps have."""
    # A column of indicators is always in clumps, which says nothing of the other columns.
    is_graded = ((u > u.min(axis=0)) & (u < u.max(axis=0))).mean(axis=0) > 1 / 2
    graded = u[:, is_graded]
    if is_graded.any():
        u = graded
    share = weights / weights.sum()
    scaled = u * np.sqrt(share)[:, None]
    if u.shape[1] > _MOST_AXES:
        basis = np.linalg.qr(scaled.T @ (scaled @ scaled[:: 1 + len(u) // _MOST_AXES].T))[0]
        axes = basis @ np.linalg.eigh((scaled @ basis).T @ (scaled @ basis))[1]
    else:
        axes = np.linalg.eigh(scaled.T @ scaled)[1]
    views = np.hstack([u @ axes, graded])
    squares = views * views
    variance = share @ squares
    varies = variance > np.sqrt(np.finfo(float).eps) * variance.max()
    kurtosis = share @ np.square(squares / np.where(varies, variance, 1))
    along = views[:, [np.where(varies, kurtosis, np.inf).argmin()]]
    return _two_means(along, weights, along[:, 0] > 0)


def around_its_core(u: Floats, weights: Floats) -> Bools:
    """Cut off the row that lies furthest out, with any that are nearer to it than to the rest."""
    distance = np.einsum("ij,ij->i", u, u)
    return _two_means(u, weights, distance == distance.max())


def in_half(u: Floats, weights: Floats) -> Bools:
    """Cut the rows by their order alone."""
    return np.arange(len(u)) >= len(u) // 2


def at_random(rng: Generator) -> Cut:
    """Cut between two rows that are drawn at random."""

    def cut(u: Floats, weights: Floats) -> Bools:
        first, second = u[rng.choice(len(u), 2, p=weights / weights.sum())]
        return _two_means(u, weights, (u - (first + second) / 2) @ (first - second) > 0)

    return cut


def _two_means(u: Floats, weights: Floats, side: Bools) -> Bools:
    total = weights.sum()
    for _ in range(_K_MEANS_STEPS):
        if not 0 < np.count_nonzero(side) < len(side):
            break
        # The rows are centred, so the sums of the two sides are opposite.
        member = weights * side
        axis, size = member @ u, member.sum()
        rest = max(total - size, total * np.finfo(float).eps)
        side = u @ axis > (axis @ axis) * (1 / size - 1 / rest) / 2
    return side


def cut_up(labels: Ints, positions: Floats, table: Rows, cut: Cut, most: int) -> Ints:
    """Cut every group, and then the widest pieces again, until there are ``most``.

    Known rows stay where they are.
    """
    labels, k, weights = labels.copy(), int(labels.max()) + 1, table.weights
    positions = np.clip(positions, -_FARTHEST, _FARTHEST)

    def centred(rows: Ints) -> tuple[float, Ints, Floats]:
        u, w = positions.take(rows, axis=0), weights[rows]
        u -= (w / w.sum()) @ u
        return float(w @ np.einsum("ij,ij->i", u, u)), rows, u

    def halves(rows: Ints, u: Floats) -> list[Ints]:
        side = cut(u, weights[rows])
        if table.n_classes:
            known = table.known[rows] >= 0
            side = (~side if 2 * side[known].sum() > known.sum() else side) & ~known
        return [rows[~side], rows[side]] if 0 < np.count_nonzero(side) < len(side) else []

    # A piece is measured only when one must be chosen, as the last ones are never cut.
    waiting = [(np.inf, *centred(np.flatnonzero(labels == g))[1:]) for g in range(k)]
    unmeasured: list[Ints] = []
    while k < most:
        if not waiting or waiting[0][0] < np.inf:
            waiting += [centred(rows) for rows in unmeasured]
            unmeasured = []
        if not waiting:
            break
        _, rows, u = waiting.pop(max(range(len(waiting)), key=lambda i: waiting[i][0]))
        if len(rows) > 1 and (pieces := halves(rows, u)):
            labels[pieces[1]], k = k, k + 1
            unmeasured += pieces
    return labels
