"""Axes on which a column is drawn as the model sees it, and labelled in its own units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullFormatter

from .._support.arrays import Floats

_TICKS = 7
# A tick may move by this share of the space between ticks, to reach a round number.
_SLACK = 0.3
# Zeros that are off the scale are drawn this share of its length beyond the other values.
_ZERO_GAP = 0.12


class Scale(NamedTuple):
    """A rising function of a column, and its inverse."""

    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]


LINEAR, LOG = Scale(np.asarray, np.asarray), Scale(np.log, np.exp)


def extended(scale: tuple[Callable, Callable], values: Floats, zeros: bool = False) -> Scale:
    """Make a monotone function rise, and go on in a straight line past the ends of the values.

    An axis has margins, where a root or a shifted log need not be defined. With ``zeros``, the
    line is as steep as it takes to set 0 a little apart.
    """
    forward, inverse = scale
    ends = np.array([np.nanmin(values), np.nanmax(values)])
    images = forward(ends)
    if images[0] == images[1]:
        return LINEAR
    sign = np.sign(images[1] - images[0])
    images = sign * images
    slope = np.ptp(images) / np.ptp(ends)
    if zeros and (distance := abs(np.clip(0, *ends))):
        slope = _ZERO_GAP * np.ptp(images) / distance

    def there(x: Floats) -> Floats:
        inside = np.clip(x, *ends)
        return sign * forward(inside) + (x - inside) * slope

    def back(y: Floats) -> Floats:
        inside = np.clip(y, *images)
        return inverse(sign * inside) + (y - inside) / slope

    return Scale(there, back)


def set_scale(ax: Axes, name: str, scale: Scale, drawn: Floats) -> None:
    """Put the axis "x" or "y" on a scale. ``drawn`` are the points, after its forward function."""
    if scale is LINEAR or not len(drawn):
        return
    axis, setter = (ax.xaxis, ax.set_xscale) if name == "x" else (ax.yaxis, ax.set_yscale)
    if scale is LOG:
        setter("log")
        low, high = np.log10(axis.get_view_interval())
        ticks = LogLocator(subs=(1, 3) if high - low < 3 else (1,))
        axis.set_major_locator(ticks if high - low > 1 else MaxNLocator(5))
    else:
        setter("function", functions=scale)
        if np.ptp(drawn):
            axis.set_major_locator(FixedLocator(_round_ticks(scale, drawn.min(), drawn.max())))
    axis.set_major_formatter("{x:.10g}")
    axis.set_minor_formatter(NullFormatter())


def _round_ticks(scale: Scale, low: float, high: float) -> list[float]:
    """Return the roundest numbers that lie at nearly even steps along a scale."""
    step, ticks = (high - low) / _TICKS, []
    for place in low + step * (np.arange(_TICKS) + 0.5):
        least, most = scale.inverse(place + step * np.array([-_SLACK, _SLACK]))
        if least < most:
            # The first of these units that has a multiple in the range gives the roundest.
            power = np.ceil(np.log10(max(abs(least), abs(most))))
            units = np.outer(10 ** (power - np.arange(17)), [1, 0.5]).ravel()
            multiples = np.ceil(least / units) * units
            ticks.append(float(multiples[(multiples <= most).argmax()]) + 0)
    zero = float(scale.forward(np.zeros(1))[0])
    if low <= zero <= high:
        return [
            0,
            *(tick for tick in ticks if abs(scale.forward(np.array(tick)) - zero) > step / 2),
        ]
    return ticks
