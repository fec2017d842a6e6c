"""The public face of the choice of model."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._engine.settings import Settings
from .._engine.start import as_k_range, tiny_group_sizes
from .._support.arrays import Ints, Seed, by_falling_size, frozen, keeping_classes
from .._support.checks import as_known, as_real
from .._support.frames import Frame, as_frame
from .._support.parallel import Workers
from .._table.solve import Solution, solve
from .._table.survey import Survey, survey
from ..search._restarts import best_of
from ._classifier import NO_GROUP, Classifier, observed
from ._columns import choices
from ._options import Key, Keys, as_options
from ._result import Clustering


def cluster(
    table: Any,
    *,
    n_clusters: int | tuple[int, int] | range | None = None,
    categorical: Keys = None,
    counts: Keys = None,
    numeric: Keys = None,
    exclude: Keys = None,
    covariance: str | None = None,
    transform: str | Mapping[Key, str] | None = None,
    special: ArrayLike | Mapping[Key, ArrayLike] | None = None,
    relevant: bool | Iterable[Key] | Mapping[Key, bool] | None = None,
    background: bool | None = None,
    known: ArrayLike | None = None,
    effort: float = 1.0,
    n_init: int = 1,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Clustering:
    r"""Cluster any table, and choose both the number of clusters and the model by the ICL.

    The criterion is equation 3.4 with other families in place of the Gaussian: for blocks
    :math:`B` of columns that are independent within a group,

    .. math:: \text{ICL} = \log f(z) + \sum_g \sum_B \log f_B(x_{g, B}) + \log |\text{Jacobian}|.

    Each option from ``categorical`` to ``background`` overrules one choice.
    :doc:`/reference/cluster` gives the rules by which they are otherwise made.

    Parameters
    ----------
    table : table of n rows and b columns
        An array, a list of rows, a dict of columns, a ``Table``, or a pandas, Polars or Arrow
        frame. Cells may be missing. Text and Booleans are categories.
    n_clusters : int, or (int, int), or range, optional
        The number of groups, or the least and the most, both included. Groups that are asked
        for may overlap.
    categorical, counts, numeric, exclude : column or list of columns, optional
        Columns to take as categories, as Poisson counts or as measurements, or to leave out.
        A column is given by its name, or by its position from 0.
    covariance : {"full", "diagonal"}, optional
        Whether numbers are correlated within a group.
    transform : {"none", "log", "sqrt", "cbrt"}, or dict of column to those, optional
        For all the numbers, or for some.
    special : list of float, or dict of column to those, optional
        Values that are no measurement, in all the numbers or in some. ``[]`` means none.
    relevant : True, list of columns, or dict of column to bool, optional
        The columns that bear on the groups: all, exactly those listed, or a ruling on some.
    background : bool, optional
        Whether rows that fit no group may be left in none.
    known : array_like of shape (n,), optional
        A class of 0 or more for some rows, and −1 for the rest, as in :func:`fit`.
    effort, n_init, rng, workers, progress
        As in :func:`fit`.

    Returns
    -------
    Clustering

    Raises
    ------
    ValueError
        Past 5,000 columns, 500 levels in a column or 10,000 levels in all.

    Warns
    -----
    UserWarning
        When the answer is one group but overlapping groups fit clearly better, and when
        ``n_clusters`` could be met only with a few stray rows.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> c = cluster(datasets.load("faithful").x)
    >>> c.n_clusters, c.labels[:4]
    (2, array([0, 1, 0, 1]))
    """
    call = _call(locals())
    frame = as_frame(table, "The table")
    listed = {"categorical": categorical, "counts": counts, "numeric": numeric, "exclude": exclude}
    options = as_options(frame, listed, covariance, transform, special, relevant, background)
    classes = as_known(known, len(frame.columns[0].values))
    settings = Settings(as_real(effort, "effort"))
    # The result outlives this call, and the user's table may change.
    frame = frame._replace(columns=[c._replace(values=frozen(c.values)) for c in frame.columns])
    found = survey(frame.columns, options)
    rows = np.flatnonzero(observed(found.values) | (classes >= 0))
    k_range = as_k_range(n_clusters, classes[rows])
    run = partial(solve, found, options, rows, classes, k_range, settings, progress and n_init == 1)
    solution = best_of(run, n_init, rng, workers, progress and n_init != 1, by="score")
    result = _described(solution, frame, found, classes, call)
    for caution in _cautions(solution, k_range[0]):
        warnings.warn(caution, stacklevel=2)
    return result


def _call(arguments: Mapping[str, Any]) -> str:
    """Write out a call, with its seed and each option that bears on the answer."""
    defaults, parts = cluster.__kwdefaults__ or {}, ["table"]
    for name, value in arguments.items():
        plain = isinstance(value, str | int | float | range | list | tuple | dict | None)
        if name in ("table", "workers", "progress"):
            continue
        if name == "rng" or not plain or value != defaults[name]:
            parts.append(f"{name}={repr(value) if plain and name != 'known' else name}")
    return f"cluster({', '.join(parts)})"


def _described(
    solution: Solution, frame: Frame, found: Survey, known: Ints, call: str
) -> Clustering:
    fit, rows = solution.fit, solution.rows
    model, z = fit.model, fit.member.labels
    # The rows are in an order of their own, so ties break alike whatever order they came in.
    rank = by_falling_size(z[z >= 0])
    names = np.empty_like(rank)
    names[z[z >= 0]] = keeping_classes(rank[z[z >= 0]], known[rows][z >= 0])
    labels = np.full(len(known), NO_GROUP)
    labels[rows] = np.append(names, NO_GROUP)[z]
    titles = tuple(column.name for column in frame.columns)
    return Clustering(
        frozen(labels),
        solution.icl,
        model.is_exact,
        choices(frame.columns, model.features, found.left_out),
        (*_cautions(solution, solution.task.k_range[0]), *_notes(solution, found, len(known))),
        solution.overlapping,
        Classifier(titles, frame.named, model.features, fit.mixture, names),
        frame,
        known,
        solution,
        call,
    )


def _cautions(solution: Solution, least: int) -> Iterator[str]:
    labels = solution.fit.member.labels
    if k := solution.overlapping:
        yield (
            f"No groups stand apart, but {k} overlapping groups describe the rows clearly better "
            f"than one does. To see them, ask for {k} clusters."
        )
    sizes = tiny_group_sizes(labels[labels >= 0], solution.task.known)
    if len(sizes) and solution.fit.member.k == least:
        yield (
            f"{len(sizes)} of the {least} groups hold only {sizes.sum()} row(s) in all. Unless "
            "those rows are outliers, ask for fewer clusters."
        )


def _notes(solution: Solution, found: Survey, n: int) -> Iterator[str]:
    if reasons := solution.fit.model.inexact:
        yield f"The ICL is a lower bound, since {' and '.join(reasons)}."
    if empty := n - len(solution.rows):
        yield f"{empty:,} row(s) have nothing observed, and are in no group."
    if found.distinct is not None:
        yield (
            f"{n - len(found.distinct):,} row(s) repeat the numbers of others. The groups were "
            "found from one of each, or the copies would pass for a group."
        )
