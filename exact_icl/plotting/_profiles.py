"""A clustering's groups against its variables, and its ICL against K."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from .._describe.lines import Line, amount, shaded
from .._describe.summary import Summary
from .._support.checks import as_count
from .._support.text import shortened_apart
from ..clustering import Clustering, Curve
from ._lettering import drawable
from ._searches import draw_icl
from ._style import axes_or_new

# The most groups to draw, the most that leave room for figures, and the most levels of a variable.
_MOST_GROUPS, _MOST_WRITTEN, _MOST_LEVELS = 100, 12, 3
# The colours end at this many standard deviations, or one far group would wash out the others.
_FULL_COLOUR = 2.0
#: The default number of variables.
VARIABLES = 12


def plot_profiles(c: Clustering, *, variables: int = VARIABLES, ax: Axes | None = None) -> Axes:
    """Draw the groups against the most telling variables, shaded by how each differs.

    A cell holds a group's median, or its share of a category. Its colour is the distance from that
    of all the rows, in their standard deviations; for numbers, those come from the quartiles, so
    outliers do not matter. A cell is grey if the group has no value.

    Parameters
    ----------
    c : Clustering
        From :func:`~exact_icl.cluster`. The 100 largest groups are drawn, with figures up to 12.
    variables : int
        How many to draw. Of many categories, the three that differ most are drawn.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import cluster
    >>> ax = plot_profiles(cluster({"mass": [0.1, 1.2, 2.4, 19.3, 20.1, 21.6, 22.8]}))
    >>> [text.get_text() for text in ax.texts]
    ['20.9', '1.2']
    """
    return draw_profiles(c.summary(), as_count(variables, "variables"), ax)


def draw_profiles(summary: Summary, variables: int = VARIABLES, ax: Axes | None = None) -> Axes:
    lines, shown = _shown(summary, variables)
    written = len(shown) <= _MOST_WRITTEN
    groups = [summary.groups[g] for g in shown]
    names = shortened_apart([group.name for group in groups], 12)
    words = drawable([*_titles(lines), *names], stacklevel=4)
    shifts = np.array([line.shifts for line in lines])[:, shown]

    ax = axes_or_new(ax, size=profile_size(summary, variables))
    shades = colormaps["RdBu_r"].with_extremes(bad="0.8")
    image = ax.imshow(shifts, shades, vmin=-_FULL_COLOUR, vmax=_FULL_COLOUR, aspect="auto")
    ax.figure.colorbar(image, extend="both", label="difference from all rows, in sd", aspect=30)
    for (row, column), shift in np.ndenumerate(shifts) if written else []:
        ink = "white" if abs(shift) > 0.6 * _FULL_COLOUR else "black"
        text = lines[row].brief[shown[column]]
        ax.text(column, row, text, ha="center", va="center", color=ink, size="small")
    names = words[len(lines) :]
    if written:
        names = [
            f"{name}\n({amount(group.size)})" for name, group in zip(names, groups, strict=True)
        ]
    upright = written or max(map(len, names)) < 3
    ax.set_xticks(range(len(shown)), names, size="small", rotation=0 if upright else 90)
    ax.set_yticks(range(len(lines)), words[: len(lines)], size="small")
    ax.tick_params(length=0)
    ax.set_xlabel("group (size)" if written else "group")
    counts = {"variables": (variables, summary.variables), "groups": (len(shown), summary.groups)}
    parts = [f"{n} of {len(every):,} {what}" for what, (n, every) in counts.items() if every[n:]]
    ax.set_title(", ".join(parts), loc="left", fontsize="small", color="0.3")
    return ax


def profile_size(summary: Summary, variables: int = VARIABLES) -> tuple[float, float]:
    """Return a size in inches that leaves room for every cell."""
    lines, shown = _shown(summary, variables)
    longest = max(len(line.brief[g]) for line in lines for g in shown)
    longest = max(longest, *(min(len(summary.groups[g].name), 12) for g in shown))
    each = max(0.6, 0.085 * longest) if len(shown) <= _MOST_WRITTEN else 0.22
    margin = 1.3 + 0.075 * max(map(len, _titles(lines)))
    return max(5.0, margin + each * len(shown)), max(3.0, 1.1 + 0.28 * len(lines))


def _titles(lines: list[Line]) -> list[str]:
    names = shortened_apart([line.name for line in lines], 30)
    return [name + line.detail for name, line in zip(names, lines, strict=True)]


def _shown(summary: Summary, variables: int) -> tuple[list[Line], list[int]]:
    lines = [line for v in summary.variables[:variables] for line in shaded(v, _MOST_LEVELS)]
    largest = np.argsort([-group.size for group in summary.groups], kind="stable")
    return lines, sorted(largest[:_MOST_GROUPS].tolist())


def plot_curve(curve: Curve, *, ax: Axes | None = None) -> Axes:
    """Draw the ICL against K, under the model that ``cluster`` chose.

    Parameters
    ----------
    curve : Curve
        From :meth:`~exact_icl.clustering.Clustering.icl_curve`.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import cluster
    >>> plot_curve(cluster([0.1, 1.2, 2.4, 19.3, 20.1, 21.6]).icl_curve()).get_xlabel()
    'groups, K'
    """
    ax = draw_icl(
        axes_or_new(ax, size=(6.4, 3.2)), curve.n_clusters, curve.icl, curve.chosen, "chosen"
    )
    ax.set_ylabel(f"ICL of {curve.n_rows:,} sampled rows" if curve.n_rows else "ICL")
    ax.legend(loc="best")
    return ax
