"""Colours, markers and axes that all the plots share."""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D

# Okabe and Ito's palette, less its faint yellow.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")
#: A legend of more groups cannot be read.
MOST_IN_LEGEND = 12
#: Past eight groups and a background, colour and shape alone do not tell them apart.
MOST_BY_COLOUR = 9
_BACKGROUND = "0.7"
# Colours repeat after this many groups. It shares no factor with the number of markers.
_MOST_COLOURS = 255
# Colours are chosen between these lightnesses: darker ones pass for black, and paler ones fade.
_LIGHTNESS = 0.4, 0.85


def colour(g: int) -> str:
    """Return a group's colour. The background, −1, is grey."""
    if g < 0:
        return _BACKGROUND
    return COLOURS[g] if g < len(COLOURS) else _palette()[g % _MOST_COLOURS]


@cache
def _palette() -> list[str]:
    """Extend the colours, each time with the one that looks least like any before it."""
    grid = np.array(list(itertools.product(np.linspace(0, 0.9, 12), repeat=3)))
    lightness = _appearance(grid)[:, 0]
    grid = grid[(lightness > _LIGHTNESS[0]) & (lightness < _LIGHTNESS[1])]
    looks, palette = _appearance(grid), list(COLOURS)
    taken = _appearance(np.array([to_rgb(each) for each in (*COLOURS, _BACKGROUND)]))
    nearest = np.linalg.norm(looks[:, None] - taken, axis=2).min(axis=1)
    while len(palette) < _MOST_COLOURS:
        best = nearest.argmax()
        palette.append(to_hex(grid[best]))
        nearest = np.minimum(nearest, np.linalg.norm(looks - looks[best], axis=1))
    return palette


def _appearance(rgb: np.ndarray) -> np.ndarray:
    """Return colours in Ottosson's Oklab space, where distance follows what the eye sees."""
    to_cones = [[0.412, 0.536, 0.051], [0.212, 0.681, 0.107], [0.088, 0.282, 0.630]]
    to_lab = [[0.210, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]]
    return np.cbrt(rgb**2.2 @ np.transpose(to_cones)) @ np.transpose(to_lab)


def marker(g: int) -> str:
    return MARKERS[g % len(MARKERS)] if g >= 0 else "o"


def list_groups(
    ax: Axes, names: Sequence[str], sizes: Any, beside: bool, styles: Sequence[int] = ()
) -> None:
    """Add a legend of the groups and their sizes, unless there are too many."""
    if len(names) <= MOST_IN_LEGEND:
        styles = styles or range(len(names))
        keys = [Line2D([], [], ls="", c=colour(g), marker=marker(g)) for g in styles]
        words = [f"{name} ({size})" for name, size in zip(names, sizes, strict=True)]
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
        ax.legend(keys, words, title="group (size)", fontsize="small", frameon=False, **place)


def axes_or_new(
    ax: Any, shape: tuple[int, int] = (1, 1), size: tuple[float, float] = (6.4, 4.2), **options: Any
) -> Any:
    """Return the given axes after checking their number, or make new ones."""
    if ax is None:
        import matplotlib.pyplot as plt  # only here, so that given axes need no backend

        return plt.subplots(*shape, figsize=size, layout="constrained", **options)[1]
    count = shape[0] * shape[1]
    if np.size(ax) != count:
        raise ValueError(f"ax must hold {count} axes, not {np.size(ax)}. Try plt.subplots{shape}.")
    return np.ravel(ax)[0] if count == 1 else np.reshape(ax, shape).squeeze()
