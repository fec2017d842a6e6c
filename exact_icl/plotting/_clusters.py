"""Plots of the data, group by group."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._describe.column_ranking import rank_columns
from .._support.arrays import Floats, Ints
from .._support.checks import as_data, as_groups, column_names
from .._support.frames import is_positional
from ..model.posterior import Posterior
from ..model.prior import Prior, _columns_of, _data_for, _reordered
from ._lettering import drawable
from ._style import LINES, MOST_IN_LEGEND, axes_or_new, colour, list_groups, marker

# A pairs plot of more columns cannot be read.
_MOST_COLUMNS = 6
# Drawing more points of one group adds only time.
_MOST_POINTS = 5000
# The squared radius that holds 95% of a bivariate Gaussian.
_RADIUS_95 = -2 * np.log(0.05)


class _Scene(NamedTuple):
    x: Floats
    z: Ints
    groups: list[str]
    names: list[str]
    posterior: Posterior | None


def plot_clusters(
    x: ArrayLike,
    z: ArrayLike,
    prior: Prior | None = None,
    *,
    columns: Sequence[str] | None = None,
    legend: bool = True,
    ax: Any = None,
) -> Any:
    """Draw a partition of the data.

    One column gives a histogram, a rug and each group's density. Two give a scatter plot with
    each group's 95% ellipse. More give every pair, of the six that best tell the groups apart if
    there are more than six. Groups of over 5,000 rows are thinned evenly.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling.
    prior : Prior, optional
        With it, densities and ellipses come from the posterior. Without it, they come from
        each group's sample mean and covariance.
    columns : sequence of str, optional
        The names of the ``b`` columns. A DataFrame's own are the default.
    legend : bool
        Whether to list the groups and their sizes, when there are at most 12.
    ax : Axes or array of Axes, optional
        One axes for ``b`` up to 2; otherwise a square array with ``min(b, 6) - 1`` rows.

    Returns
    -------
    Axes or ndarray of Axes

    Examples
    --------
    >>> plot_clusters([0, 1, 2, 9, 10], [0, 0, 0, 1, 1], columns=["mass"]).get_xlabel()
    'mass'
    """
    drawn = _chosen(as_data(x), z)
    scene, b = _scene(x, z, prior, columns, drawn, legend), len(drawn)
    means, covariances = _moments(scene)
    if b == 1:
        key_ax = ax = axes_or_new(ax)
        _densities(ax, scene, means, covariances)
    else:
        side = max(6.4, 2.0 * (b - 1))
        ax = axes_or_new(ax, (b - 1, b - 1), (side, side * 0.8))
        grid = np.reshape(ax, (b - 1, b - 1))
        key_ax = grid[0, -1]
        for (row, column), panel in np.ndenumerate(grid):
            if column > row:
                panel.set_axis_off()
                continue
            pair = [drawn[column], drawn[row + 1]]
            _scatter(panel, scene, pair, np.full(len(scene.z), 20 if b == 2 else 9))
            _ellipses(panel, means[:, pair], covariances[:, pair][:, :, pair])
            if b > 2:
                panel.locator_params(nbins=4)
                _outer_labels(panel, bottom=row == b - 2, left=column == 0)
        if b < len(scene.names):
            grid[0, 1].set_title(f"The most telling {b} of {len(scene.names)} columns", loc="left")
    if legend:
        _legend(key_ax, scene)
    return ax


def plot_uncertainty(
    x: ArrayLike,
    z: ArrayLike,
    prior: Prior,
    *,
    columns: Sequence[str] | None = None,
    pair: tuple[int, int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Show how doubtful each row's label is: one minus its leave-one-out probability.

    With one column the doubt is the height of a point. With more it sets the point's size.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        Any labelling.
    prior : Prior
        The hyperparameters.
    columns : sequence of str, optional
        The names of the ``b`` columns. A DataFrame's own are the default.
    pair : tuple of two int
        The columns to draw. The doubt is computed from all of them.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> plot_uncertainty([0, 1, 5, 9, 10], [0, 0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1)).get_ylabel()
    'uncertainty'
    """
    n, b = _data_for(x, prior).shape
    if b > 1 and not (len(pair) == 2 and set(pair) <= set(range(b))):
        raise ValueError(f"pair must be two column numbers from 0 to {b - 1}, not {pair!r}.")
    scene = _scene(x, z, prior, columns, pair if b > 1 else [0], legend=b == 1)
    assert scene.posterior is not None
    doubt = 1 - scene.posterior.leave_one_out()[np.arange(n), scene.z]
    axes = axes_or_new(ax)
    if b == 1:
        points, names = np.column_stack([scene.x, doubt]), [*scene.names, "uncertainty"]
        _scatter(axes, scene._replace(x=points, names=names), [0, 1], np.full(n, 20))
        _legend(axes, scene)
        return axes
    _scatter(axes, scene, list(pair), 6 + 300 * doubt)
    levels = (0, 0.1, 0.5)
    keys = [Line2D([], [], ls="", marker="o", c="grey", ms=np.sqrt(6 + 300 * u)) for u in levels]
    axes.legend(keys, [f"{u:g}" for u in levels], title="uncertainty", fontsize="small")
    return axes


def _chosen(x: Floats, z: ArrayLike) -> list[int]:
    if x.shape[1] <= _MOST_COLUMNS:
        return list(range(x.shape[1]))
    order = rank_columns(((column, False) for column in x.T), as_groups(z, len(x))[1])
    return order[:_MOST_COLUMNS].tolist()


def _scene(
    x: ArrayLike,
    z: ArrayLike,
    prior: Prior | None,
    columns: Sequence[str] | None,
    drawn: Sequence[int],
    legend: bool,
) -> _Scene:
    """Check the arguments, and prepare the names of the ``drawn`` columns and of the groups."""
    data, own = as_data(x), column_names(x)
    b = data.shape[1]
    given = own if columns is None else [str(name) for name in columns]
    if given is not None and len(given) != b:
        raise ValueError(f"columns must hold {b} name(s), not {len(given)}.")
    groups, codes = as_groups(z, len(data))
    posterior = None
    if prior is not None:
        posterior = Posterior(x, codes, _reordered(prior, given) if is_positional(own) else prior)
    titles = given or _columns_of(prior) or []
    drawn = [j for j in drawn if j < len(titles)]
    listed = list(groups) if legend and len(groups) <= MOST_IN_LEGEND else []
    words = drawable([*(titles[j] for j in drawn), *listed], stacklevel=4)
    names = [f"$x_{{{j + 1}}}$" for j in range(b)]
    for j, word in zip(drawn, words, strict=False):
        names[j] = word
    return _Scene(data, codes, words[len(drawn) :] or list(map(str, groups)), names, posterior)


def _moments(scene: _Scene) -> tuple[Floats, Floats]:
    if scene.posterior is not None:
        return scene.posterior.means, scene.posterior.covariances
    members = [scene.x[scene.z == g] for g in range(len(scene.groups))]
    means = np.array([rows.mean(axis=0) for rows in members])
    return means, np.array([np.atleast_2d(np.cov(rows.T, bias=True)) for rows in members])


def _shown(scene: _Scene, g: int) -> Ints:
    rows = np.flatnonzero(scene.z == g)
    return rows[:: 1 + (len(rows) - 1) // _MOST_POINTS]


def _densities(ax: Axes, scene: _Scene, means: Floats, covariances: Floats) -> None:
    values, sds = scene.x[:, 0], np.sqrt(covariances[:, 0, 0])
    bins = int(np.clip(3 * np.sqrt(len(values)), 10, 80))
    ax.hist(values, bins=bins, density=True, color="0.87")
    low, high = ax.get_xlim()
    # Extra points around each centre, or a narrow group could fall between the others.
    near = means + sds[:, None] * np.linspace(-4, 4, 81)
    grid = np.sort(np.append(np.linspace(low, high, 300), near.clip(low, high)))
    if scene.posterior is None:
        weights = np.where(sds > 0, np.bincount(scene.z) / len(values), 0)
        curves = weights * scipy.stats.norm.pdf(
            grid[:, None], means[:, 0], np.where(sds > 0, sds, 1)
        )
    else:
        curves = np.exp(scene.posterior.log_joint(grid))
    top = max(ax.get_ylim()[1], 1.05 * curves.max())
    for g, curve in enumerate(curves.T):
        ax.plot(grid, curve, color=colour(g), linestyle=LINES[g % len(LINES)])
        rug = values[_shown(scene, g)]
        ax.scatter(rug, np.full(len(rug), -0.04 * top), 16, colour(g), marker=marker(g), lw=0)
    ax.set(xlim=(low, high), ylim=(-0.08 * top, top), xlabel=scene.names[0], ylabel="density")
    ax.set_yticks([tick for tick in MaxNLocator(5).tick_values(0, top) if tick <= top])


def _scatter(ax: Axes, scene: _Scene, pair: list[int], sizes: np.ndarray) -> None:
    for g in range(len(scene.groups)):
        rows = _shown(scene, g)
        u, v = scene.x[rows][:, pair].T
        ax.scatter(u, v, sizes[rows], colour(g), marker=marker(g), alpha=0.75, lw=0)
    ax.set(xlabel=scene.names[pair[0]], ylabel=scene.names[pair[1]])


def _ellipses(ax: Axes, means: Floats, covariances: Floats) -> None:
    angle = np.linspace(0, 2 * np.pi, 100)
    circle = np.array([np.cos(angle), np.sin(angle)])
    for g, (mean, covariance) in enumerate(zip(means, covariances, strict=True)):
        variances, directions = np.linalg.eigh(covariance)
        outline = mean[:, None] + directions * np.sqrt(_RADIUS_95 * variances.clip(0)) @ circle
        ax.plot(*outline, color=colour(g), linewidth=1)


def _outer_labels(ax: Axes, bottom: bool, left: bool) -> None:
    ax.tick_params(labelbottom=bottom, labelleft=left)
    ax.set(xlabel=ax.get_xlabel() if bottom else "", ylabel=ax.get_ylabel() if left else "")


def _legend(ax: Axes, scene: _Scene) -> None:
    # Beside a scatter plot, where it hides no point.
    beside = ax.axison and ax.get_ylabel() != "density"
    list_groups(ax, scene.groups, np.bincount(scene.z), beside)
