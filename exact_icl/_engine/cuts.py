"""Ways to cut a piece from a group: order its rows by some key, and take those that come first."""

from typing import NamedTuple

import numpy as np

from .._arrays import Bools, Floats, Ints
from .region import Region
from .settings import Settings


class Views(NamedTuple):
    """Some rows in three systems of coordinates, each centred and of shape (axes, rows)."""

    plain: Floats  # the family's own positions
    principal: Floats  # along their principal axes, the longest first
    sphered: Floats  # the same, with unit variance on each


def views_of(positions: Floats, settings: Settings, rng: np.random.Generator) -> Views:
    plain = reduced = np.ascontiguousarray((positions - positions.mean(axis=0)).T)
    if len(plain) > settings.most_axes:  # a randomised projection, which keeps the long axes
        sketch = plain @ (
            plain.T @ (plain @ rng.standard_normal((plain.shape[1], settings.most_axes)))
        )
        reduced = np.linalg.qr(sketch)[0].T @ plain
    variances, axes = np.linalg.eigh(reduced @ reduced.T / plain.shape[1])
    principal = axes.T[::-1] @ reduced
    floor = np.finfo(float).eps * variances[-1] + np.finfo(float).tiny
    return Views(plain, principal, principal / np.sqrt(np.maximum(variances[::-1, None], floor)))


def along_a_column(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    return views.plain[rng.integers(len(views.plain), size=len(rows))]


def along_a_principal_axis(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    return views.principal[(rng.geometric(1 / 2, len(rows)) - 1) % len(views.principal)]


def towards_a_row(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    return -views.plain[:, rows].T @ views.plain


def towards_an_outlier(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    radius = (views.sphered**2).sum(axis=0)
    far = (radius * rng.random((len(rows), len(radius)))).argmax(axis=1)
    return -views.sphered[:, far].T @ views.sphered


def around_a_row(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    u = views.plain if rng.integers(2) else views.sphered
    return (u * u).sum(axis=0) - 2 * u[:, rows].T @ u


def core_or_rim(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    return np.tile((views.sphered**2).sum(axis=0), (len(rows), 1))


def slab(views: Views, rows: Ints, rng: np.random.Generator) -> Floats:
    key = along_a_column(views, rows, rng)
    return np.abs(key - key[np.arange(len(rows)), rows, None])


ORDERINGS = (
    along_a_column,
    along_a_principal_axis,
    towards_a_row,
    towards_an_outlier,
    around_a_row,
    core_or_rim,
    slab,
)


def pieces(region: Region, parent: Bools, rng: np.random.Generator) -> Bools:
    """Cut a piece from the rows in ``parent`` for each rival, as masks of shape (P, m)."""
    views, size = views_of(region.positions[parent], region.settings, rng), parent.sum()
    count = region.n_rivals
    orderings = [f for f in ORDERINGS if region.settings.uses(f.__name__)]
    rows = rng.integers(size, size=(len(orderings), -(-count // len(orderings))))
    key = np.vstack([f(views, some, rng) for f, some in zip(orderings, rows, strict=True)])
    key = key[rng.permutation(len(key))[:count]]
    ordered, each, u = np.sort(key, axis=1), np.arange(count), rng.random(count)
    any_rank = ordered[each, (size * u).astype(np.intp)]
    near_an_end = ordered[
        each, ((size / 2) ** u).astype(np.intp) * rng.choice([-1, 1], count) % size - 1
    ]
    any_value = ordered[:, 0] + u * (ordered[:, -1] - ordered[:, 0])  # which favours the gaps
    limit = np.choose(rng.integers(3, size=count), [any_rank, near_an_end, any_value])
    piece = key <= limit[:, None]
    masks = np.zeros((count, region.m), bool)
    masks[:, parent] = piece ^ (2 * piece.sum(axis=1, keepdims=True) > size)
    return masks
