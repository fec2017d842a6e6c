"""Colours, markers and axes that all the plots share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

# Okabe and Ito's palette, less its faint yellow. Seven colours and eight markers give 56 pairs.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")
#: A legend of more groups cannot be read.
MOST_IN_LEGEND = 12


def colour(g: int) -> str:
    """Return a group's colour. The background, −1, is grey."""
    return COLOURS[g % len(COLOURS)] if g >= 0 else "0.7"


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
