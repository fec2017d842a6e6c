"""The recommended search, which is not in the paper."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Bools, Floats, Ints, Seed
from .._checks import as_data, as_known, as_real, column_names
from .._parallel import Workers
from .._progress import Report, status_line
from ..model.posterior import Posterior
from ..model.prior import Prior, _data_for, _named
from ._allocation import Allocation
from ._climb import Climb
from ._columns import informative, originals, resolution, spread
from ._explore import search, split_each
from ._hyperparameters import best_prior
from ._learn import Columns, learn, widened
from ._restarts import best_of
from .result import Result, _result

__all__ = ["fit"]

# Above this many rows, the search proper runs on a sample of this size.
_SAMPLE = 10_000


def fit(
    x: ArrayLike,
    prior: Prior | None = None,
    *,
    known: ArrayLike | None = None,
    effort: float = 1.0,
    n_init: int = 1,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Result:
    r"""Cluster ``x`` and choose the number of clusters, by maximising the exact ICL.

    The criterion is the paper's (equation 3.4). The search adds splits, merges and batches
    of moves to its single moves, and places no limit on K. It ends at a partition that no
    single move and no merge improves; it cannot promise the global optimum.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    prior : Prior, optional
        The hyperparameters. Without them, :math:`\tau`, :math:`\nu` and a diagonal
        :math:`\xi` are chosen to maximise the ICL too, and the units of the columns do not
        matter.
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
        When learning the prior: for each column that is discrete, and for each that is left
        out of the search as constant, nearly constant or a linear function of others. The
        partition is then a local optimum for the remaining columns, while the result's
        ``prior`` and ``icl`` still cover them all.

    Notes
    -----
    Learning the prior is empirical Bayes. The data are used twice, so the resulting ICL is
    optimistic, and not comparable with one under a prior fixed beforehand. :math:`\alpha` is 4
    and :math:`\mu` the column medians; :math:`10^{-4} \le \tau \le 1` and
    :math:`b + 4 \le \nu \le b - 1 + \max(50, 10b)`. A column recorded in steps of :math:`h` has
    :math:`\xi_{jj} \ge (n + \nu) h^2 / 2\pi`, so that ties cannot pass for clusters.
    For the same reason, if many rows are exact copies the prior is learned from one of each.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> fit(datasets.load("iris").x).n_clusters
    3
    """
    data = as_data(x) if prior is None else _data_for(x, prior)
    classes, effort = as_known(known, len(data)), as_real(effort, "effort")
    used = informative(data, column_names(x)) if prior is None else None
    run = partial(_run, data, prior, used, classes, effort, progress and n_init == 1)
    result = best_of(run, n_init, rng, workers, progress and n_init != 1)
    return result if prior else replace(result, prior=_named(result.prior, column_names(x)))


def _run(
    x: Floats,
    prior: Prior | None,
    used: Bools | None,
    known: Ints,
    effort: float,
    progress: bool,
    seed: int,
) -> Result:
    # The known classes are the first groups, and the other rows start together after them.
    z = np.unique(np.where(known < 0, known.max() + 1, known), return_inverse=True)[1]
    rng = np.random.default_rng(seed)
    with status_line(progress) as report:
        if used is None or used.all():
            prior, climb = _maximise(x, z, known >= 0, prior, effort, rng, report)
            return _result(x, climb.now.z, prior, known, climb.trace)
        if used.any():
            prior, climb = _maximise(x[:, used], z, known >= 0, None, effort, rng, report)
            z = climb.now.z
        else:  # all rows are the same
            z[known < 0] = np.bincount(z[known >= 0], minlength=1).argmax()
    return _result(x, z, widened(prior, used, np.median(x, axis=0), spread(x), len(x)), known)


def _maximise(
    x: Floats,
    z: Ints,
    pinned: Bools,
    prior: Prior | None,
    effort: float,
    rng: np.random.Generator,
    report: Report,
) -> tuple[Prior, Climb]:
    # Copies of a row would pass for a perfect cluster, so the prior is learned without them.
    distinct = originals(x) if prior is None else None
    rows, columns = _sample(z, np.arange(len(x)) if distinct is None else distinct, rng), None
    if prior is None:
        columns = Columns(np.median(x, axis=0), spread(x), resolution(x))
        prior, climb = learn(x[rows], z[rows], pinned[rows], columns, effort, rng, report)
    else:
        climb = search(Allocation.of(x[rows], z[rows], pinned[rows], prior), effort, rng, report)
    if len(rows) == len(x):
        return prior, climb

    report("Assigning all the rows")
    posterior = Posterior(x[rows], climb.now.z, prior)
    predicted = [posterior.predict(x[i : i + _SAMPLE]) for i in range(0, len(x), _SAMPLE)]
    z = np.where(pinned, z, np.concatenate(predicted))
    z[rows] = climb.now.z
    if columns is not None and distinct is None:
        prior = best_prior(x, z, prior, columns.step)
    climb = Climb(Allocation.of(x, z, pinned, prior))
    climb.polish()
    if len(rows) >= _SAMPLE:
        split_each(climb, rng, report)  # for groups too small to show in the sample
    return prior, climb


def _sample(z: Ints, rows: Ints, rng: np.random.Generator) -> Ints:
    """Return the rows to search on: ``rows`` or a sample of them, and one from each group."""
    chosen = rows if len(rows) <= _SAMPLE else rng.choice(rows, _SAMPLE, replace=False)
    return np.union1d(chosen, np.unique(z, return_index=True)[1])
