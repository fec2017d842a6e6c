"""Plots of the posterior over partitions: the number of groups, and which rows go together."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from .._support.checks import as_groups
from ._lettering import drawable
from ._style import axes_or_new, colour

if TYPE_CHECKING:
    from ..sampling import PartitionPosterior

# A bar less probable than this would not show, and does not widen the axis.
_VISIBLE = 0.002
# A matrix of more rows than this has cells smaller than a pixel.
_MOST_ROWS = 600
# A group is named on the axes if it holds this share of the rows, which leaves room for its name.
_NAMED = 0.03


def plot_n_clusters(
    posterior: "PartitionPosterior", *, chosen: int | None = None, ax: Any = None
) -> Axes:
    """Draw the probability of each number of non-empty groups, and of components.

    The title says so if the chains have not converged, or if the prior was learned.

    Parameters
    ----------
    posterior : Draws or ExactPosterior
        From :mod:`exact_icl.sampling`.
    chosen : int, optional
        A number of groups to mark as the ICL's choice.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.sampling import exact_posterior
    >>> plot_n_clusters(exact_posterior([0, 1, 9], Prior(4, 0.01, 5, 2, 1))).get_ylabel()
    'posterior probability'
    """
    ax, width = axes_or_new(ax, size=(6.4, 3.4)), 0.38
    tables = {"non-empty groups": posterior.p_clusters, "components": posterior.p_components}
    shown = [] if chosen is None else [chosen]
    for g, (name, table) in enumerate(tables.items()):
        least = min(_VISIBLE, max(table.values()))
        k, p = zip(*((k, p) for k, p in table.items() if p >= least), strict=True)
        style = {"color": colour(g), "hatch": "//" * g, "edgecolor": "white", "linewidth": 0}
        ax.bar(np.add(k, (g - 0.5) * width), p, width, label=name, **style)
        shown += k
    if chosen is not None:
        ax.axvline(chosen, color="black", linestyle=":", label="the ICL's choice")
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    ax.set(xlabel="number", xlim=(max(min(shown) - 1.6, 0.4), max(shown) + 1.6))
    ax.set_ylabel("posterior probability" if posterior.converged else "share of draws")
    ax.margins(y=0.1)
    ax.legend(fontsize="small")
    _caution(ax, posterior)
    return ax


def plot_coclustering(
    posterior: "PartitionPosterior",
    z: ArrayLike | None = None,
    *,
    rows: ArrayLike | None = None,
    ax: Any = None,
) -> Axes:
    """Draw the probability that each two rows share a group, with like rows side by side.

    The title says so if the chains have not converged, or if the prior was learned.

    Parameters
    ----------
    posterior : Draws or ExactPosterior
        From :mod:`exact_icl.sampling`.
    z : array_like of shape (n,), optional
        A partition of all the rows. Its groups are kept together, and ruled off.
    rows : array_like of shape (m,), optional
        The positions of the rows to show, or a mask. The default is all, or 600 evenly spaced.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.sampling import exact_posterior
    >>> plot_coclustering(exact_posterior([0, 1, 9], Prior(4, 0.01, 5, 2, 1))).get_xlabel()
    '3 rows, reordered'
    """
    n = posterior.n_rows
    rows = np.linspace(0, n - 1, min(n, _MOST_ROWS)).round().astype(int) if rows is None else rows
    together = posterior.coclustering(rows)
    m, chosen = len(together), np.arange(n)[np.asarray(rows)]
    order = (
        leaves_list(linkage(squareform(1 - together, checks=False), "average")) if m > 1 else [0]
    )
    if z is not None:
        names, groups = as_groups(z, n)
        order = np.take(order, np.argsort(groups[chosen[order]], kind="stable"))

    ax = axes_or_new(ax, size=(5.6, 4.6))
    image = ax.imshow(together[np.ix_(order, order)], cmap="Blues", vmin=0, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="probability of sharing a group")
    count = f"{m} rows" if m == n else f"{m} of {n} rows"
    ax.set(xticks=[], yticks=[], xlabel=f"{count}, {'reordered' if z is None else 'by group'}")
    if z is not None:
        _rule_off(ax, names, np.bincount(groups[chosen], minlength=len(names)))
    _caution(ax, posterior)
    return ax


def _rule_off(ax: Axes, names: np.ndarray, sizes: np.ndarray) -> None:
    ends, named = np.cumsum(sizes) - 0.5, sizes >= _NAMED * sizes.sum()
    for end in ends[:-1]:
        ax.axhline(end, color=colour(1), linewidth=1)
        ax.axvline(end, color=colour(1), linewidth=1)
    words = drawable(names[named], stacklevel=4)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks((ends - sizes / 2)[named], words)


def _caution(ax: Axes, posterior: "PartitionPosterior") -> None:
    lines = []
    if not posterior.converged:
        lines.append("Not converged: do not rely on this figure")
    if posterior.learned:
        lines.append("Learned prior: the uncertainty is understated")
    if lines:
        ax.set_title("\n".join(lines), fontsize="medium")
