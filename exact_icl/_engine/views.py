"""Coordinates in which to look at some rows, when proposing how to divide them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._support.arrays import Floats
from .settings import Settings


class Views(NamedTuple):
    """Some rows in three systems of coordinates, each centred and of shape (axes, rows)."""

    plain: Floats  # the family's own positions
    principal: Floats  # along their principal axes, the longest first
    sphered: Floats  # the same, with unit variance on each


def views_of(positions: Floats, settings: Settings, rng: Generator) -> Views:
    """Return the three views of ``positions``, which has shape (rows, axes)."""
    plain = reduced = np.ascontiguousarray((positions - positions.mean(axis=0)).T)
    if len(plain) > settings.most_axes:
        # Random directions, multiplied by the covariance, turn towards the longest axes.
        directions = plain @ rng.standard_normal((len(positions), settings.most_axes))
        basis = np.linalg.qr(plain @ (plain.T @ directions))[0]
        reduced = basis.T @ plain
    variances, axes = np.linalg.eigh(reduced @ reduced.T / len(positions))
    principal = axes.T[::-1] @ reduced
    floor = np.finfo(float).eps * variances[-1] + np.finfo(float).tiny
    return Views(plain, principal, principal / np.sqrt(np.maximum(variances[::-1, None], floor)))
