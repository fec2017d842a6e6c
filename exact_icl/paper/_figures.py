"""The paper's figures, drawn again."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from .. import datasets
from .._support.arrays import Floats, by_first_appearance
from ..model.criterion import icl
from ..plotting import plot_clusters
from .recipes import TRAP_PRIOR

Panel = tuple[str, Floats, np.ndarray]


def panels(items: Sequence[Panel], per_row: int = 3, columns: list[str] | None = None) -> Figure:
    """Draw titled partitions side by side."""
    rows = -(-len(items) // per_row)
    figure = Figure(figsize=(3.8 * min(per_row, len(items)), 3.4 * rows), layout="constrained")
    for place, (title, x, z) in enumerate(items, 1):
        ax = figure.add_subplot(rows, min(per_row, len(items)), place)
        plot_clusters(x, by_first_appearance(z), columns=columns, legend=False, ax=ax)
        ax.set_title(f"{title}, K = {len(np.unique(z))}")
    return figure


def trap() -> Figure:
    """Draw Figure 4.1: the ICL as one point after another leaves the single group."""
    x = datasets.load("trap").x
    items = []
    for moved in range(6):
        z = (np.arange(10) >= 10 - moved).astype(int)
        items.append((f"{moved} moved: ICL = {icl(x, z, TRAP_PRIOR):.2f}", x, z))
    figure = panels(items)
    for ax in figure.axes:
        for ellipse in list(ax.lines):
            ellipse.remove()
        ax.set(xlim=(-4, 4), ylim=(-2, 2), aspect="equal")
    figure.set_figheight(4.8)
    return figure


def hyperparameters() -> Figure:
    """Draw Figure 5.1: two draws from the model, under different τ and ν."""
    items = []
    for side, title in (("left", "τ = 0.1, ν = 2"), ("right", "τ = 0.01, ν = 12")):
        x, labels, _ = datasets.load(f"hyperparameters_{side}")
        items.append((title, x, np.asarray(labels)))
    return panels(items)
