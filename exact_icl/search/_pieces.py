"""Ways to cut a piece from a group."""

import numpy as np

from .._arrays import Bools, Floats, Ints
from ._region import Region


def pick(mask: Bools, rng: np.random.Generator) -> Ints:
    """Return a random true position in each row of ``mask``."""
    return (mask * rng.random(mask.shape[1], dtype=np.float32)).argmax(axis=1)


def pieces(region: Region, parent: Bools, rng: np.random.Generator) -> Bools:
    """Cut a piece from each set of rows in ``parent``: those lowest in some ordering."""
    count, size = len(parent), parent.sum(axis=1)
    key, straight = _orderings(region, parent, rng)
    key = np.where(parent, key, np.inf)
    ordered = np.sort(key, axis=1)[:, : size.max()]
    large = rng.random(count) < 0.6
    take = np.where(large, size * rng.uniform(0.15, 0.7, count), (size / 2) ** rng.random(count))
    take = np.maximum(take, 1).astype(np.intp)
    at_gap = straight & (size > 2) & (rng.random(count) < 0.7)
    if at_gap.any():
        take[at_gap] = _natural_cuts(ordered[at_gap], size[at_gap], rng)
    piece = key <= ordered[np.arange(count), take - 1, None]
    other_side = (2 * take > size) ^ (rng.random(count) < 0.25)
    return (piece ^ (other_side & straight)[:, None]) & parent


def _orderings(region: Region, parent: Bools, rng: np.random.Generator) -> tuple[Floats, Bools]:
    """Return a sort key for each parent's rows, and whether it runs along a straight line.

    Every key is c aᵀA⁻¹a + c′|u|² + wᵀa, with A the parent's own matrix and u a row measured
    against the prior.
    """
    count, a, u, b = len(parent), region.a, region.u, len(region.u)
    each, sums = np.arange(count), region.sums(parent)
    inverse = region.inverse(sums)
    radius = region.quadratic(inverse)
    row = pick(parent, rng)
    far_row = (parent * radius * rng.uniform(0.3, 1, region.m)).argmax(axis=1)

    mean = sums[:, 1:, 0] / sums[:, :1, 0]
    scatter = sums[:, 1:, 1:] - sums[:, 1:, :1] * mean[:, None]
    scatter = region.to_prior @ scatter @ region.to_prior.T
    odds = np.append(np.ones(7), [max(1, min(b / 3, 3))] * 2)  # many columns need more tries
    kind = rng.choice(9, size=count, p=odds / odds.sum())
    axis = np.zeros((count, b))
    rank = np.minimum(rng.geometric(0.6, count), b)[kind == 6]
    axis[kind == 6] = np.linalg.eigh(scatter[kind == 6])[1][np.arange(len(rank)), :, -rank]

    def along(direction: Floats) -> Floats:
        return np.column_stack([np.zeros(count), direction @ region.to_prior])

    def towards(rows: Ints) -> Floats:
        return np.einsum("pij,jp->pi", inverse, a[:, rows])

    column = along(np.eye(b)[rng.integers(b, size=count)])
    nowhere = np.zeros((count, b + 1))
    c, c_prime, w = zip(
        (-1, 0, nowhere),  # the rim
        (1, 0, nowhere),  # the core
        (1, 0, -2 * towards(row)),  # around a row, in the parent's shape
        (0, 1, -2 * along(u[:, row].T)),  # around a row, in the prior's shape
        (0, 0, -towards(far_row)),  # towards an outlying row
        (0, 0, along(u[:, row].T - mean @ region.to_prior.T)),  # towards any row
        (0, 0, along(axis)),  # a principal axis
        (0, 0, column),  # a column
        (0, 0, column),  # a slab across a column, around a row: see below
        strict=True,
    )
    key = np.array(w)[kind, each] @ a
    key += np.array(c)[kind, None] * radius + np.array(c_prime)[kind, None] * (u * u).sum(axis=0)
    slab = kind == 8
    key[slab] = np.abs(key - key[each, row, None])[slab]
    return key, (kind >= 4) & ~slab


def _natural_cuts(ordered: Floats, size: Ints, rng: np.random.Generator) -> Ints:
    """Return how many of each row's first ``size`` sorted values best form a Gaussian apart."""
    values = np.where(np.isfinite(ordered), ordered - ordered[:, :1], 0)
    values /= np.maximum(values.max(axis=1, keepdims=True), 1e-300)
    first, second = np.cumsum(values, axis=1), np.cumsum(values**2, axis=1)
    # Cuts to try: evenly spaced, and crowded towards both ends, where outliers lie.
    n = size[:, None]
    near_end = (n / 16) ** np.linspace(0, 1, 8)
    places = np.hstack([n * np.linspace(0, 1, 41)[1:-1], near_end, n - near_end])
    cuts = np.clip(places, 1, n - 1).astype(np.intp)
    each = np.arange(len(size))[:, None]
    left = cuts, first[each, cuts - 1], second[each, cuts - 1]
    right = n - cuts, first[:, -1:] - left[1], second[:, -1:] - left[2]
    variance = np.maximum(second[:, -1:] - first[:, -1:] ** 2 / n, 1e-12) / n
    # Charging the full entropy would always cut a lone row from an unclear parent.
    charge = 2 * rng.random(n.shape)
    cost = sum(
        (m + 2) * np.log((np.abs(squares - total**2 / m) + variance) / (m + 2))
        - charge * m * np.log(m)
        for m, total, squares in (left, right)
    )
    return cuts[each[:, 0], np.argmin(cost, axis=1)]


def across_layers(region: Region) -> Floats | None:
    """Return the rows' positions along an axis on which they may lie in layers, if there is one."""

    def standard(rows: Floats) -> Floats:
        return rows / np.maximum(rows.std(axis=-1, keepdims=True), 1e-100)

    u = region.u - region.u.mean(axis=1, keepdims=True)
    principal = [np.linalg.eigh(v @ v.T)[1].T @ v for v in (standard(u), u)]
    axes = standard(np.vstack([u, *principal]))
    # Values in several clumps have a lower kurtosis than a Gaussian's 3.
    kurtosis = np.where(axes.any(axis=1), (np.square(axes) ** 2).mean(axis=1), np.inf)
    if kurtosis.min() > 2.3:
        return None
    # A slight tilt towards the longest axis blurs thin layers, so find the sharpest angle: the
    # one at which the sorted values are most tightly bunched.
    flat, longest = axes[kurtosis.argmin()], axes[-1]
    plane = np.array([flat, standard(longest - flat * np.mean(flat * longest))])
    angles = np.linspace(-1, 1, 33)
    turns = np.column_stack([np.cos(angles), np.sin(angles)])
    ordered = np.sort(turns @ plane[:, :: 1 + region.m // 1000], axis=1)
    bunching = np.log(np.diff(ordered[:, ::4], axis=1) + 1e-3).sum(axis=1)
    return turns[[bunching.argmin()]] @ plane
