"""The recommended search, which is not in the paper."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._engine.gaussian_prior import ALPHA, Survey, learn_prior, survey
from .._engine.hyperparameters import maximise
from .._engine.settings import Settings
from .._engine.start import as_k_range, first_labels, warn_of_tiny_groups
from .._engine.state import Problem
from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_data, as_known, as_real, column_names
from .._support.parallel import Workers
from .._support.progress import status_line
from ..families import Family, Gaussian
from ..model.prior import Prior, _data_for, _named
from ..search._restarts import best_of
from ..search.result import Result, _result

__all__ = ["fit"]


def fit(
    x: ArrayLike,
    prior: Prior | None = None,
    *,
    n_clusters: int | tuple[int, int] | range | None = None,
    known: ArrayLike | None = None,
    effort: float = 1.0,
    n_init: int = 1,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Result:
    r"""Cluster ``x`` and choose the number of clusters, by maximising the exact ICL.

    The criterion is the paper's (equation 3.4). The search adds splits, merges and batches of
    moves to its single moves. It ends at a partition that no single move and no merge improves;
    it cannot promise the global optimum. :doc:`/reference/search` describes it.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    prior : Prior, optional
        The hyperparameters. Without them, :math:`\tau`, :math:`\nu` and a diagonal
        :math:`\xi` are chosen to maximise the ICL too, and the units of the columns do not
        matter.
    n_clusters : int, or (int, int), or range, optional
        The number of groups, or the least and the most, both included. By default, any.
    known : array_like of shape (n,), optional
        A class of 0 or more for some rows, and −1 for the rest. Known rows keep their class
        as their label; the rest join those classes or form new groups.
    effort : float
        Trades time for thoroughness: 4 takes about two to six times as long as 1.
    n_init : int
        The number of independent runs. The best is returned.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.
    workers : int or map-like callable
        The number of processes for the runs (−1 for all cores), or a function to use in
        place of ``map``. The result does not depend on it.
    progress : bool
        Whether to show progress on standard error, when that is a terminal.

    Returns
    -------
    Result
        Its ``prior`` is the one given or learned, in the units of ``x``.

    Warns
    -----
    UserWarning
        When learning the prior: for each column that is discrete, is strongly skewed or has one
        value in many cells; and for each that is left out of the search as constant, nearly
        constant or a linear function of others. The partition is then a local optimum for the
        remaining columns, while the result's ``prior`` and ``icl`` still cover them all.
        And when ``n_clusters`` is met only by setting a few stray rows apart.

    Notes
    -----
    The learned prior maximises :math:`f(x, z)` at the labels found. That is like empirical Bayes,
    which would maximise :math:`f(x)`. The data are used twice, so the resulting ICL is
    optimistic, and not comparable with one under a prior fixed beforehand. :doc:`/howto/prior`
    gives its bounds, and how it treats rounded values, copied rows and dependent columns.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> fit(datasets.load("iris").x).n_clusters
    3
    """
    data = as_data(x) if prior is None else _data_for(x, prior)
    classes, effort = as_known(known, len(data)), as_real(effort, "effort")
    k_range = as_k_range(n_clusters, classes)
    model = survey(data, column_names(x)) if prior is None else prior
    settings, report = Settings(effort), progress and n_init == 1
    run = partial(_run, data, model, classes, k_range, settings, report)
    result = best_of(run, n_init, rng, workers, progress and n_init != 1)
    if n_clusters is not None:
        warn_of_tiny_groups(
            result.labels, classes, k_range, ", or use cluster, which allows overlap"
        )
    return result if prior else replace(result, prior=_named(result.prior, column_names(x)))


def _run(
    x: Floats,
    model: Prior | Survey,
    known: Ints,
    k_range: tuple[int, int],
    settings: Settings,
    progress: bool,
    seed: int,
) -> Result:
    rng, z = np.random.default_rng(seed), first_labels(known, k_range)
    alpha = model.alpha if isinstance(model, Prior) else ALPHA
    with status_line(progress) as report:

        def problem_for(rows: Floats, family: Family) -> Problem:
            return Problem(rows, family, alpha, known >= 0, k_range, settings, report)

        if isinstance(model, Prior):
            best = maximise(problem_for(x, Gaussian(model)), z, rng, learn=False)
            return _result(x, best.z, model, known, best.trace)
        if not model.used.any():  # all the rows are the same, so the fewest groups are best
            z = first_labels(known, (k_range[0], k_range[0]))
        prior, z, trace = learn_prior(x, z, model, problem_for, rng)
        return _result(x, z, prior, known, trace)
