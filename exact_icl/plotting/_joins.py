"""The tree in which a clustering's components are joined."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._support.arrays import Floats
from .._support.text import counted
from ..clustering import Clustering
from ..clustering._access import component_groups
from ..clustering._combine import EMPTY, GAP, Tree, joined_by, tree_of
from ._style import axes_or_new, colour

_SHARES = {"100%": 1, "50%": 0.5, "20%": 0.2, "5%": 0.05, "1%": 0.01, "0.1% or less": 0.001}
# Past this many components the figure widens, by the inches that one upright label needs.
_MANY, _INCHES_EACH = 25, 0.12


def plot_joins(c: Clustering, *, ax: Axes | None = None) -> Axes:
    """Draw the tree that :func:`~exact_icl.clustering.combined` cuts.

    Each leaf is a component, labelled with its group in ``c``. Branches meet at the density
    between them, as a share of the lower peak. If ``c`` was joined by the ICL, they meet at the
    ICL that has been lost so far. Known classes never meet.

    Parameters
    ----------
    c : Clustering
        The dashed line shows where it was cut or, if nothing is joined in it, where it would be
        cut by default.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> plot_joins(cluster(datasets.load("faithful").x)).get_legend().get_texts()[0].get_text()
    'the default cut: 2 groups'
    """
    labels = component_groups(c)
    count = len(labels)
    made = count - c.n_clusters
    by = joined_by(c) if made else "dip"
    tree = tree_of(c, by)
    n_joins = made or tree.natural_joins()
    axes = axes_or_new(ax, size=joins_size(count))
    heights, ticks, measure = _dips(tree) if by == "dip" else _losses(tree)
    leaves = _leaves(tree, count)
    tips = np.column_stack([np.argsort(leaves), np.full(count, -0.3)])
    for step, ((g, h), y) in enumerate(zip(tree.pairs, heights, strict=True)):
        (x1, y1), (x2, y2), group = tips[g], tips[h], tree.cut(count, step + 1)
        ink = colour(labels[g]) if step < made else "0.35"
        axes.plot([x1, x1, x2, x2], [y1, y, y, y2], color=ink)
        tips[group == group[g]] = (x1 + x2) / 2, y
    top = max(GAP, *heights, 0) + 0.4
    for x, y in np.unique(tips, axis=0):
        axes.plot([x, x], [y, top], color="0.35")

    k, level = count - n_joins, np.mean([0, *heights, top][n_joins : n_joins + 2])
    title = f"{'the cut' if made else 'the default cut'}: {counted(k, 'group')}"
    axes.axhline(level, color="black", linestyle="--", linewidth=1, label=title)
    axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    small = {"rotation": 90, "fontsize": 8} if count > _MANY else {}
    axes.set_xticks(range(count), labels[leaves].tolist(), **small)
    axes.set_yticks(list(ticks.values()), list(ticks))
    axes.set(xlim=(-0.7, count - 0.3), ylim=(-0.3, top))
    axes.set_xlabel("component, by its group" if made else "group")
    axes.set_ylabel(measure)
    return axes


def _dips(tree: Tree) -> tuple[Floats, dict[str, float], str]:
    """Return the height of each join, the heights of the ticks, and the axis's title."""
    # Joins across empty space are stacked in their order, so that a cut can pass between them.
    deep = tree.depths > EMPTY
    heights = np.where(deep, EMPTY + (np.cumsum(deep) - 1) / max(deep.sum(), 3), tree.depths)
    ticks = {text: -np.log(share) for text, share in _SHARES.items()}
    return heights, ticks, "density in the dip, over the lower peak"


def _losses(tree: Tree) -> tuple[Floats, dict[str, float], str]:
    """Return the same for joins by the ICL. The last is drawn as high as the deepest dip."""
    most = max(tree.depths[-1], 1)
    losses = [loss for loss in MaxNLocator(5).tick_values(0, most) if loss <= most]
    ticks = {f"{loss:,.10g}": EMPTY * loss / most for loss in losses}
    return EMPTY * tree.depths / most, ticks, "ICL lost so far"


def joins_size(count: int) -> tuple[float, float]:
    return 6.4 + _INCHES_EACH * max(0, count - _MANY), 4.2


def _leaves(tree: Tree, count: int) -> list[int]:
    """Order the components so that no branches cross."""
    cuts = [tree.cut(count, step) for step in range(len(tree.pairs) + 1)]
    return np.lexsort(cuts).tolist()
