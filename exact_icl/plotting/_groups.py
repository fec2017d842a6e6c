"""The groups of any table, in one panel."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from .._describe.column_ranking import sample
from .._describe.summary import group_names
from .._describe.variables import contents
from .._support.arrays import Floats, Ints
from .._support.text import shortened
from ..clustering import Clustering
from ..clustering._access import column_positions
from ..clustering._options import Keys
from ..clustering._readings import Reading
from ._lettering import drawable
from ._profiles import plot_profiles
from ._style import MOST_IN_LEGEND, axes_or_new, colour, list_groups, marker
from ._views import Axis, best_view, limits, of_column

#: The figure's size in inches.
SIZE = 6.8, 4.8
# More points only hide one another.
_MOST_POINTS = 5000
# Past this many groups, their numbers would hide the points.
_MOST_NUMBERED = 40
# As shares of an axis: how far beyond the others outliers are drawn, and how far ties are jittered.
_EDGE, _JITTER = 0.04, 0.012


def plot_groups(c: Clustering, *, columns: Keys = None, ax: Axes | None = None) -> Axes:
    """Draw the rows of a table on the two axes that show its groups best.

    Those are two of the most telling columns, unless a linear discriminant projection puts clearly
    more rows next to one of their own group. A single column of numbers gives a histogram, and
    one of categories gives :func:`plot_profiles`. A line above the plot owns up to any sampling,
    jitter, rows that lack a value, and outliers that were moved to the edge.

    Parameters
    ----------
    c : Clustering
        From :func:`~exact_icl.cluster`.
    columns : column or list of one or two columns, optional
        Numbers to draw instead, by name or by position from 0.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import cluster
    >>> plot_groups(cluster({"mass": [0.1, 1.2, 2.4, 19.3, 20.1, 21.6]})).get_xlabel()
    'mass'
    """
    _, labels, z, used, _ = contents(c)
    rows = sample(z, _MOST_POINTS)
    asked = [of_column(reading, rows) for reading in _asked(c, columns)]
    if not (view := asked or best_view(used, rows, z[rows])):
        return plot_profiles(c, ax=ax)
    if len(view) == 1:  # a histogram has room for them all
        rows = np.arange(len(z))
        view = [of_column((_asked(c, columns) or used)[0], rows)]
    has_legend = len(labels) <= MOST_IN_LEGEND
    listed = [shortened(name, 20) for name in group_names(c)] if has_legend else []
    titles = [axis.title.partition("\n")[::2] for axis in view]
    words = drawable([*itertools.chain(*titles), *listed])
    styles = np.where(labels < 0, -1, np.arange(len(labels))).tolist()

    ax = axes_or_new(ax, size=SIZE)
    points, drawn, notes = _points(view, z[rows])
    if len(view) == 1:
        _histogram(ax, points[:, 0], z[rows][drawn], styles, view[0].log)
    else:
        points = np.column_stack([_shown(v, a.log) for v, a in zip(points.T, view, strict=True)])
        _scatter(ax, points, z[rows][drawn], styles, labels)
    for axis, name, first, second in zip(view, "xy", words[::2], words[1::2], strict=False):
        ax.set(**{f"{name}label": f"{first}\n{second}".strip()})
        if axis.log:
            _log_scale(ax, name)
    if listed:
        list_groups(ax, words[-len(listed) :], np.bincount(z), True, styles)
    if len(rows) < len(z):
        notes.insert(0, f"{len(rows):,} of {len(z):,} rows are sampled.")
    ax.set_title(textwrap.fill(" ".join(notes), 78), loc="left", fontsize="small", color="0.3")
    return ax


def _asked(c: Clustering, columns: Keys) -> list[Reading]:
    readings = {id(r.choice): r for r in contents(c).used + contents(c).set_aside}
    chosen = [c.columns[j] for j in column_positions(c, columns, "columns")]
    if len(chosen) > 2:
        raise ValueError(f"columns must give one or two, not {len(chosen)}. Try plot_profiles.")
    for choice in chosen:
        if id(choice) not in readings or readings[id(choice)].numbers is None:
            raise ValueError(
                f"columns gives {choice.name!r}, which holds no measurements. For categories, "
                "use plot_profiles."
            )
    return [readings[id(choice)] for choice in chosen]


def _points(view: Sequence[Axis], z: Ints) -> tuple[Floats, Ints, list[str]]:
    """Return where to draw the rows that can be drawn, which they are, and what was done."""
    points = np.column_stack([axis.values for axis in view])
    drawn = np.flatnonzero(~np.isnan(points).any(axis=1))
    points = points[drawn]
    low, high = np.transpose([limits(values, z[drawn]) for values in points.T])
    far, width = ((points < low) | (points > high)).any(axis=1), high - low
    points = points.clip(low - _EDGE * width, high + _EDGE * width)
    tied = len(view) == 2 and len(np.unique(points, axis=0)) < len(points) / 2
    if tied:
        points += np.random.default_rng(0).uniform(-_JITTER, _JITTER, points.shape) * width
    notes = {
        "The axes were chosen to part the groups.": view[0].projected and z.any(),
        "Missing cells add nothing to them.": view[0].gaps,
        f"{len(z) - len(drawn):,} row(s) with no measurement are not drawn.": len(drawn) < len(z),
        f"{far.sum():,} far row(s) are drawn at the edge.": far.any(),
        "Points are jittered.": tied,
    }
    return points, drawn, [note for note, holds in notes.items() if holds]


def _shown(values: Floats, log: bool) -> Floats:
    return np.exp(values) if log else values


def _log_scale(ax: Axes, name: str) -> None:
    ax.set(**{f"{name}scale": "log"})
    axis = ax.xaxis if name == "x" else ax.yaxis
    low, high = np.log10(axis.get_view_interval())
    ticks = LogLocator(subs=(1, 3) if high - low < 3 else (1,))
    axis.set_major_locator(ticks if high - low > 1 else MaxNLocator(5))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _histogram(ax: Axes, values: Floats, z: Ints, styles: list[int], log: bool) -> None:
    edges = np.histogram_bin_edges(values, int(np.clip(2 * np.sqrt(len(values)), 10, 60)))
    below = np.zeros(len(edges) - 1)
    for g, style in enumerate(styles):
        above = below + np.histogram(values[z == g], edges)[0]
        ax.stairs(above, _shown(edges, log), baseline=below, fill=True, color=colour(style))
        below = above
    ax.set(ylabel="rows", ylim=(0, 1.05 * max(below.max(), 1)))


def _scatter(ax: Axes, points: Floats, z: Ints, styles: list[int], labels: Ints) -> None:
    size = float(np.clip(8000 / max(len(z), 1), 8, 24))
    for g in sorted(np.unique(z), key=styles.__getitem__):  # the background lies underneath
        (u, v), style = points[z == g].T, styles[g]
        ax.scatter(u, v, size, colour(style), marker=marker(style), alpha=0.75, lw=0, snap=False)
        if style >= 0 and len(styles) > MOST_IN_LEGEND and g < _MOST_NUMBERED:
            halo = [withStroke(linewidth=2.5, foreground="white")]
            middle = np.median(u), np.median(v)
            beside: dict[str, Any] = {"xytext": (2, 2), "textcoords": "offset points"}
            ax.annotate(str(labels[g]), middle, **beside, size=9, path_effects=halo)
