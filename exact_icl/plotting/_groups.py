"""The groups of any table, in one panel."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .._describe.column_ranking import sample
from .._describe.lines import amount
from .._describe.variables import Contents, contents
from .._support.arrays import Floats, Ints
from .._support.text import counted, shortened_apart
from ..clustering import Clustering
from ..clustering._access import column_positions
from ..clustering._options import Keys
from ..clustering._readings import Reading
from ._lettering import drawable
from ._profiles import plot_profiles
from ._scales import Scale, set_scale
from ._style import MOST_BY_COLOUR, MOST_IN_LEGEND, axes_or_new, colour, list_groups, marker
from ._views import Axis, best_view, limits, of_columns

#: The figure's size in inches.
SIZE = 6.8, 4.8
# More points only hide one another.
_MOST_POINTS = 5000
# Past this many groups, their numbers would hide the points.
_MOST_NUMBERED = 100
# The area of a point follows its weight, between these multiples of the usual area.
_AREAS = 0.15, 25
# A line of the note above the plot has this many characters for each inch of the figure.
_PER_INCH = 11
# As shares of an axis: how far beyond the others outliers are drawn, and how far ties are jittered.
_EDGE, _JITTER = 0.04, 0.012
# Ratings are jittered further: by this share of the step between two of them.
_JITTER_OF_STEP = 0.3


class View(NamedTuple):
    """What is drawn: some rows, on two axes, on one, or on none if they are not numbers."""

    rows: Ints
    axes: Sequence[Axis]


def plot_groups(c: Clustering, *, columns: Keys = None, ax: Axes | None = None) -> Axes:
    """Draw the rows of a table on the two axes that show its groups best.

    Those are two of the most telling columns, unless a linear discriminant projection puts clearly
    more rows next to one of their own group. A single column of numbers gives a histogram, and
    one of categories gives :func:`plot_profiles`. A line above the plot owns up to any sampling,
    jitter, rows that lack a value, and outliers that were moved to the edge. A column is drawn on
    the model's scale, and labelled in its own units. A point's area follows its row's weight.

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
    view = view_of(contents(c), _asked(c, columns))
    return draw_groups(contents(c), view, ax) if view.axes else plot_profiles(c, ax=ax)


def view_of(found: Contents, asked: Sequence[Reading] = ()) -> View:
    rows = sample(found.z, _MOST_POINTS)
    axes = of_columns(asked, rows) or best_view(found.used, rows, found.z[rows])
    if len(axes) == 1:  # a histogram has room for them all
        rows = np.arange(len(found.z))
        axes = of_columns([r for r in asked or found.used if r.numbers is not None][:1], rows)
    return View(rows, axes)


def draw_groups(found: Contents, view: View, ax: Axes | None) -> Axes:
    has_legend = len(found.labels) <= MOST_IN_LEGEND
    listed = shortened_apart(found.names, 20) if has_legend else []
    titles = [axis.title.partition("\n")[::2] for axis in view.axes]
    words = drawable([*itertools.chain(*titles), *listed], stacklevel=4)
    styles = np.where(found.labels < 0, -1, np.arange(len(found.labels))).tolist()

    ax = axes_or_new(ax, size=SIZE)
    points, drawn, notes = _points(view.axes, found.z[view.rows])
    z, weights = found.z[view.rows][drawn], found.weights[view.rows][drawn]
    if len(view.axes) == 1:
        middles = _histogram(ax, points[:, 0], z, weights, styles, view.axes[0].scale)
    else:
        own_units = [a.scale.inverse(v) for v, a in zip(points.T, view.axes, strict=True)]
        middles = _scatter(ax, np.column_stack(own_units), z, weights, styles)
        if len(np.unique(weights)) > 1:
            notes.append("Larger points have more weight.")
    for j, (axis, name) in enumerate(zip(view.axes, "xy", strict=False)):
        ax.set(**{f"{name}label": f"{words[2 * j]}\n{words[2 * j + 1]}".strip()})
        set_scale(ax, name, axis.scale, points[:, j])
    if has_legend:
        list_groups(ax, words[-len(listed) :], map(amount, found.sizes), True, styles)
    if len(found.labels) > MOST_BY_COLOUR:
        _number(ax, middles, found.labels)
    if len(view.rows) < len(found.z):
        notes.insert(0, f"{len(view.rows):,} of {len(found.z):,} rows are sampled.")
    width = int(_PER_INCH * min(SIZE[0], ax.figure.bbox.width / ax.figure.dpi))
    ax.set_title(textwrap.fill(" ".join(notes), width), loc="left", fontsize="small", color="0.3")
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
    tied = len(view) == 2 and any(_mostly_tied(points[z[drawn] == g]) for g in np.unique(z))
    if tied:
        steps = np.array([np.diff(np.unique(v)).min(initial=np.ptp(v) / 4) for v in points.T])
        reach = np.maximum(_JITTER * width, _JITTER_OF_STEP * steps)
        points += np.random.default_rng(0).uniform(-reach, reach, points.shape)
    notes = {
        "The axes were chosen to part the groups.": view[0].projected and z.any(),
        "Missing cells add nothing to them.": view[0].gaps,
        f"Not drawn: {counted(len(z) - len(drawn), 'row')} with no measurement.": len(drawn)
        < len(z),
        f"Drawn at the edge: {counted(far.sum(), 'far row')}.": far.any(),
        "Points are jittered.": tied,
    }
    return points, drawn, [note for note, holds in notes.items() if holds]


def _mostly_tied(points: Floats) -> bool:
    return len(np.unique(points, axis=0)) < len(points) / 2


def _histogram(
    ax: Axes, values: Floats, z: Ints, weights: Floats, styles: list[int], scale: Scale
) -> dict[int, tuple[float, float]]:
    """Stack the groups' bars, and return the top of each group's tallest."""
    edges = np.histogram_bin_edges(values, int(np.clip(2 * np.sqrt(weights.sum()), 10, 60)))
    below, middles, peaks = np.zeros(len(edges) - 1), (edges[1:] + edges[:-1]) / 2, {}
    for g, style in enumerate(styles):
        heights = np.histogram(values[z == g], edges, weights=weights[z == g])[0]
        above = below + heights
        ax.stairs(above, scale.inverse(edges), baseline=below, fill=True, color=colour(style))
        if heights.any():
            peaks[g] = scale.inverse(middles)[heights.argmax()], above[heights.argmax()]
        below = above
    ax.set(ylabel="rows", ylim=(0, 1.08 * max(below.max(), 1)))
    return peaks


def _scatter(
    ax: Axes, points: Floats, z: Ints, weights: Floats, styles: list[int]
) -> dict[int, tuple[float, float]]:
    """Draw the points, and return the middle of each group."""
    if not len(z):
        return {}
    areas = np.clip(8000 / len(z), 8, 24) * np.clip(weights / weights.mean(), *_AREAS)
    middles = {}
    for g in sorted(np.unique(z), key=styles.__getitem__):  # the background lies underneath
        (u, v), style, size = points[z == g].T, styles[g], areas[z == g]
        ax.scatter(u, v, size, colour(style), marker=marker(style), alpha=0.75, lw=0, snap=False)
        middles[g] = np.median(u), np.median(v)
    return middles


def _number(ax: Axes, places: dict[int, tuple[float, float]], labels: Ints) -> None:
    """Write each group's label on it."""
    halo = [withStroke(linewidth=2.5, foreground="white")]
    beside: dict[str, Any] = {"xytext": (2, 2), "textcoords": "offset points"}
    for g, place in places.items():
        if labels[g] >= 0 and g < _MOST_NUMBERED:
            ax.annotate(str(labels[g]), place, **beside, size=9, path_effects=halo)
