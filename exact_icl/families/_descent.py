"""Minimising a smooth function within bounds, by projected limited-memory BFGS.

SciPy's L-BFGS-B wakes BLAS's threads at every step. On a busy machine, waiting for them took
several times as long as the rest of a fit.
"""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats

# The customary values: the steps to remember, and Wolfe's shares for the fall and for the slope.
_MEMORY, _ENOUGH_FALL, _STILL_STEEP = 10, 1e-4, 0.9
# A length is scaled by this factor, up to this many times: enough to span six powers of ten.
_FACTOR, _TRIES = 3, 13

Loss = Callable[[Floats], tuple[float, Floats]]


class _Point(NamedTuple):
    at: Floats
    value: float
    gradient: Floats


def descend(loss: Loss, start: Floats, low: Floats, high: Floats, enough: float) -> Floats:
    """Go downhill until a step gains, or promises, under ``enough``.

    ``loss`` gives a value and its gradient.
    """

    def point(at: Floats) -> _Point:
        at = np.clip(at, low, high)
        return _Point(at, *loss(at))

    here = point(start)
    steps: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    while True:
        free = np.where(here.gradient > 0, here.at > low, here.at < high)
        direction = _direction(here.gradient, steps, free)
        if -here.gradient @ direction < enough:
            return here.at
        there = _along(point, here, direction)
        if not here.value - there.value >= enough:  # so that a gain of NaN stops it too
            return there.at
        steps.appendleft((there.at - here.at, there.gradient - here.gradient))
        here = there


def _direction(gradient: Floats, steps: Iterable[tuple[Floats, Floats]], free: Bools) -> Floats:
    """Return Newton's step in the free variables, for the curvature that the last steps showed."""
    direction, used = -gradient * free, []
    for s, y in steps:
        s, y = s * free, y * free
        if (curvature := s @ y) > 0:
            share = s @ direction / curvature
            direction -= share * y
            used.append((s, y, curvature, share))
    if used:
        _, y, curvature, _ = used[0]
        direction *= curvature / (y @ y)
    for s, y, curvature, share in reversed(used):
        direction += (share - y @ direction / curvature) * s
    return direction


def _along(point: Callable[[Floats], _Point], here: _Point, direction: Floats) -> _Point:
    """Shorten the step until it gains, or lengthen it while the slope stays steep."""
    best, length = here, 1.0
    for _ in range(_TRIES if direction.any() else 0):
        there = point(here.at + length * direction)
        step = there.at - here.at
        slope = float(here.gradient @ step)
        if there.value < min(best.value, here.value + _ENOUGH_FALL * slope):
            best = there
            if length < 1 or there.gradient @ step > _STILL_STEEP * slope:
                break
            length *= _FACTOR
        elif best is not here:
            break
        else:
            length /= _FACTOR
    return best
