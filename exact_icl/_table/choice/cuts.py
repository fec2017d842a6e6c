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
    for _ in range(_K_MEANS_STEPS):
        if side.all() or not side.any():
            break
        member = np.array([side, ~side]) * weights
        first, second = member @ u / member.sum(axis=1, keepdims=True)
        side = u @ (first - second) > (first @ first - second @ second) / 2
    return side


def cut_up(labels: Ints, positions: Floats, table: Rows, cut: Cut, most: int) -> Ints:
    """Cut every group, and then the widest pieces again, until there are ``most``.

    Known rows stay where they are.
    """
    labels, k, weights = labels.copy(), int(labels.max()) + 1, table.weights
    positions = np.clip(positions, -_FARTHEST, _FARTHEST)

    def centred(g: int) -> tuple[float, Ints, Floats]:
        rows = np.flatnonzero(labels == g)
        if len(rows) < 2:
            return 0.0, rows, positions[rows]
        u = positions[rows] - weights[rows] @ positions[rows] / weights[rows].sum()
        return float(weights[rows] @ np.einsum("ij,ij->i", u, u)), rows, u

    waiting = [(np.inf, *centred(g)[1:]) for g in range(k)]
    while waiting and k < most:
        _, rows, u = waiting.pop(int(np.argmax([scatter for scatter, _, _ in waiting])))
        if len(rows) < 2:
            continue
        side, parent = cut(u, weights[rows]), labels[rows[0]]
        known = table.known[rows] >= 0
        if 2 * side[known].sum() > known.sum():
            side = ~side
        side &= ~known
        if side.any() and not side.all():
            labels[rows[side]], k = k, k + 1
            waiting += [centred(parent), centred(k - 1)]
    return labels
