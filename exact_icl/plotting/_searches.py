"""Plots of what the searches did: a run, a hierarchy of merges, and a grid of priors."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..fitting import Profile, Sensitivity
from ..search.hierarchy import Hierarchy
from ..search.result import Result
from ._lettering import drawable
from ._style import axes_or_new, colour


def plot_trace(result: Result, *, ax: Any = None) -> np.ndarray:
    """Draw the ICL and K along the best run of a search.

    Parameters
    ----------
    result : Result
        The outcome of any search.
    ax : sequence of two Axes, optional
        Where to draw the ICL, and K.

    Returns
    -------
    ndarray of two Axes

    Examples
    --------
    >>> from exact_icl import Prior, greedy_icl
    >>> [a.get_ylabel() for a in plot_trace(greedy_icl([0, 1, 9], Prior(4, 0.01, 5, 2, 1)))]
    ['exact ICL', 'groups, K']
    """
    axes, trace = axes_or_new(ax, (2, 1), sharex=True), result.trace
    dots = "o" if len(trace) < 30 else None
    for g, (values, name) in enumerate([(trace.icl, "exact ICL"), (trace.n_clusters, "groups, K")]):
        axes[g].plot(values, drawstyle="steps-post", color=colour(g), marker=dots, markersize=4)
        axes[g].set_ylabel(name)
        axes[g].xaxis.set_major_locator(MaxNLocator(integer=True))
    axes[1].yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes[1].set(xlabel="accepted moves", ylim=(0, trace.n_clusters.max() + 1))
    return axes


def plot_hierarchy(hierarchy: Hierarchy, *, ax: Any = None) -> np.ndarray:
    """Draw the tree of merges, and beside it the ICL at each of its levels.

    Parameters
    ----------
    hierarchy : Hierarchy
        From :func:`~exact_icl.search.hierarchy.merge_hierarchy`.
    ax : sequence of two Axes, optional
        Where to draw the tree, and the ICL.

    Returns
    -------
    ndarray of two Axes

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.search.hierarchy import merge_hierarchy
    >>> tree, curve = plot_hierarchy(merge_hierarchy([0, 1, 9], [0, 1, 2], Prior(4, 1, 5, 2, 1)))
    >>> curve.get_xlabel()
    'exact ICL'
    """
    tree, curve = axes = axes_or_new(ax, (1, 2), sharey=True, width_ratios=(3, 2))
    k = len(hierarchy.icl)
    below = {group: [group] for group in np.unique(hierarchy.labels)}
    for source, target in hierarchy.merges:
        below[target] = below.pop(source) + below[target]
    (leaves,) = below.values()
    # Each merge is drawn between two levels, so that the line at K crosses K branches.
    tips = {group: (float(place), k + 0.5) for place, group in enumerate(leaves)}
    for step, (source, target) in enumerate(hierarchy.merges):
        (x1, y1), (x2, y2), y = tips.pop(source), tips[target], k - step - 0.5
        tree.plot([x1, x1, x2, x2], [y1, y, y, y2], color=colour(0))
        tips[target] = (x1 + x2) / 2, y
    ((x, y),) = tips.values()
    tree.plot([x, x], [y, 0.5], color=colour(0))
    tree.set_xticks(range(k), drawable(leaves), rotation=90 if k > 12 else 0)
    tree.set(xlabel="group", ylabel="groups left, K", xlim=(-0.5, k - 0.5))
    curve.plot(hierarchy.icl, hierarchy.n_clusters, "o-", color=colour(1))
    curve.set_xlabel("exact ICL")
    curve.locator_params(axis="x", nbins=4)
    for panel in axes:
        panel.set_ylim(k + 0.5, 0.5)
        panel.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel.grid(axis="y", color="0.9")
    return axes


def plot_icl_profile(profile: Profile, *, ax: Axes | None = None) -> Axes:
    """Draw the best exact ICL against K. A hollow marker means that some groups are stray rows.

    Parameters
    ----------
    profile : Profile
        From :func:`~exact_icl.fitting.icl_profile`.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.fitting import icl_profile
    >>> plot_icl_profile(icl_profile([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1))).get_xlabel()
    'groups, K'
    """
    axes, k, stray = axes_or_new(ax), profile.n_clusters, np.array(profile.stray_groups) > 0
    draw_icl(axes, k, profile.icl, profile.best.n_clusters, "best")
    if stray.any():
        hollow = {"color": colour(0), "markerfacecolor": "white"}
        axes.plot(k[stray], profile.icl[stray], "o", label="some groups are stray rows", **hollow)
    axes.set_ylabel("best exact ICL found")
    axes.legend(frameon=False)
    return axes


def draw_icl(axes: Axes, k: np.ndarray, icl: np.ndarray, starred: int, why: str) -> Axes:
    axes.plot(k, icl, "o-", color=colour(0))
    axes.plot(
        starred, icl[k == starred], "*", color=colour(1), ms=16, label=f"{why}: K = {starred}"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.margins(y=0.1)
    axes.set_xlabel("groups, K")
    return axes


def plot_grid(report: Sensitivity, *, value: str = "agreement", ax: Axes | None = None) -> Axes:
    """Draw a grid of hyperparameters, with K written in each cell.

    Parameters
    ----------
    report : Sensitivity
        From :func:`~exact_icl.fitting.sensitivity`.
    value : {"agreement", "icl", "n_clusters"}
        What the colour shows.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl.fitting import Setting
    >>> plot_grid(Sensitivity((Setting(4, 0.01, 1, 3, -112.2, 1.0),))).texts[0].get_text()
    'K = 3'
    """
    titles = {"agreement": "agreement (adjusted Rand index)", "icl": "exact ICL", "n_clusters": "K"}
    if value not in titles:
        raise ValueError(f"value must be one of {', '.join(titles)}, not {value!r}.")
    axes = axes_or_new(ax)
    rows = list(dict.fromkeys((s.alpha, s.tau) for s in report.settings))
    columns = list(dict.fromkeys(s.omega for s in report.settings))
    places = [(rows.index((s.alpha, s.tau)), columns.index(s.omega)) for s in report.settings]
    cells = np.ma.masked_all((len(rows), len(columns)))
    for place, setting in zip(places, report.settings, strict=True):
        cells[place] = getattr(setting, value)
    limits = {"vmin": 0, "vmax": 1} if value == "agreement" else {}
    image = axes.imshow(cells, cmap="cividis", aspect="auto", **limits)
    axes.figure.colorbar(image, ax=axes, label=titles[value])
    for (row, column), setting in zip(places, report.settings, strict=True):
        ink = "black" if image.norm(cells[row, column]) > 0.55 else "white"
        axes.text(column, row, f"K = {setting.n_clusters}", ha="center", va="center", color=ink)
    axes.set_xticks(range(len(columns)), [f"{omega:g}" for omega in columns])
    axes.set_yticks(range(len(rows)), [f"{alpha:g}, {tau:g}" for alpha, tau in rows])
    axes.set(xlabel="ω", ylabel="α, τ")
    return axes
