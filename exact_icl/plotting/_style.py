"""Colours, markers and axes that all the plots share."""

from typing import Any

import numpy as np

# Okabe and Ito's palette, less its faint yellow. Seven colours and eight markers give 56 pairs.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")


def colour(g: int) -> str:
    return COLOURS[g % len(COLOURS)]


def marker(g: int) -> str:
    return MARKERS[g % len(MARKERS)]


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
