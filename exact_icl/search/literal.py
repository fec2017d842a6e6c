"""The paper's two algorithms, ready to use: with starts, restarts, merging and a trace."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_count, as_known, as_real
from .._support.parallel import Workers
from ..model.partition import FullPartition, Partition, _Evaluator
from ..model.prior import Prior, _data_for
from ._restarts import best_of, given_start, random_start
from .greedy import algorithm_1, algorithm_2
from .merging import merge_groups
from .neighbours import nearest_first
from .result import Result, Step, Trace, _result

__all__ = ["greedy_combined_icl", "greedy_icl"]

# The paper's β and its number of passes for Algorithm 2; and our choices where it gives none.
_BETA1, _BETA2, _PASSES_2 = 0.1, 0.01, 15
_K_MAX, _PASSES_1 = 20, 100
_EVALUATORS: dict[str, type[Partition | FullPartition]] = {
    "incremental": Partition,
    "full": FullPartition,
}


def greedy_icl(
    x: ArrayLike,
    prior: Prior,
    *,
    init: ArrayLike | None = None,
    k_max: int = _K_MAX,
    max_iter: int = _PASSES_1,
    n_init: int = 10,
    merge: bool = False,
    known: ArrayLike | None = None,
    evaluator: str = "incremental",
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Result:
    """Maximise the exact ICL (equation 3.4) with Algorithm 1, Greedy ICL.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    prior : Prior
        The hyperparameters.
    init : array_like of shape (n,), optional
        The labels that every run starts from. By default each run draws its own, uniformly.
    k_max : int
        The number of groups that a random start draws from. A run may open more.
    max_iter : int
        The most passes over the rows in one run. A run that stops sooner has reached a
        partition that no single move improves.
    n_init : int
        The number of runs. The best is returned.
    merge : bool
        Whether each run ends with the merge step of Section 4.
    known : array_like of shape (n,), optional
        A class of 0 or more for some rows, and −1 for the rest. Known rows never move, and
        two known classes never merge.
    evaluator : {"incremental", "full"}
        Whether moves are scored by :class:`Partition`, or by recomputing the ICL. Both take
        the same path from the same seed.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.
    workers : int or map-like callable
        The number of processes for the runs (−1 for all cores), or a function to use in
        place of ``map``. The result does not depend on it.
    progress : bool
        Whether to count the runs on standard error, when that is a terminal.

    Returns
    -------
    Result

    Examples
    --------
    >>> prior = Prior.univariate(alpha=4, tau=0.01, mu=5, gamma=1, delta=0.5)
    >>> greedy_icl([0, 1, 9, 10], prior).labels
    array([0, 0, 1, 1])
    """
    run = _runner(algorithm_1, x, prior, init, k_max, max_iter, merge, known, evaluator)
    return best_of(run, n_init, rng, workers, progress)


def greedy_combined_icl(
    x: ArrayLike,
    prior: Prior,
    *,
    beta1: float = _BETA1,
    beta2: float = _BETA2,
    metric: Any = "euclidean",
    init: ArrayLike | None = None,
    k_max: int = _K_MAX,
    max_iter: int = _PASSES_2,
    n_init: int = 10,
    merge: bool = False,
    known: ArrayLike | None = None,
    evaluator: str = "incremental",
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Result:
    """Maximise the exact ICL (equation 3.4) with Algorithm 2, Greedy Combined ICL.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    prior : Prior
        The hyperparameters.
    beta1, beta2 : float
        The Beta parameters of the share of its group that a block takes. With the paper's
        defaults most blocks are whole groups.
    metric : str, callable or array_like
        A SciPy metric, which needs memory linear in ``n``; or precomputed dissimilarities,
        of shape (n, n) or condensed.
    max_iter : int
        The number of passes over the rows in each run. The algorithm has no stopping rule,
        so a single move may still improve its result.
    init, k_max, n_init, merge, known, evaluator, rng, workers, progress
        As for :func:`greedy_icl`. Blocks leave out the known rows.

    Returns
    -------
    Result

    Examples
    --------
    >>> prior = Prior.univariate(alpha=4, tau=0.01, mu=5, gamma=1, delta=0.5)
    >>> greedy_combined_icl([0, 1, 9, 10], prior, metric="cityblock").labels
    array([0, 0, 1, 1])
    """
    algorithm = partial(
        algorithm_2,
        neighbours=nearest_first(x, metric=metric),
        beta1=as_real(beta1, "beta1"),
        beta2=as_real(beta2, "beta2"),
    )
    run = _runner(algorithm, x, prior, init, k_max, max_iter, merge, known, evaluator)
    return best_of(run, n_init, rng, workers, progress)


def _runner(
    algorithm: Callable[..., object],
    x: ArrayLike,
    prior: Prior,
    init: ArrayLike | None,
    k_max: int,
    max_iter: int,
    merge: bool,
    known: ArrayLike | None,
    evaluator: str,
) -> Callable[[int], Result]:
    """Check the options once, and return a picklable function from a seed to one run."""
    data = _data_for(x, prior)
    classes = as_known(known, len(data))
    if evaluator not in _EVALUATORS:
        raise ValueError(f"evaluator must be 'incremental' or 'full', not {evaluator!r}.")
    return partial(
        _run,
        algorithm=algorithm,
        x=data,
        prior=prior,
        init=None if init is None else given_start(init, classes),
        k_max=as_count(k_max, "k_max"),
        max_iter=as_count(max_iter, "max_iter", least=0),
        merge=merge,
        known=classes,
        evaluator=evaluator,
    )


def _run(
    seed: int,
    *,
    algorithm: Callable[..., object],
    x: Floats,
    prior: Prior,
    init: Ints | None,
    k_max: int,
    max_iter: int,
    merge: bool,
    known: Ints,
    evaluator: str,
) -> Result:
    rng = np.random.default_rng(seed)
    start = random_start(known, k_max, rng) if init is None else init
    partition = _EVALUATORS[evaluator](x, start, prior)
    trace = _recorded(partition)
    algorithm(partition, np.flatnonzero(known < 0), max_iter, rng)
    if merge:
        merge_groups(partition, known=known)
    return _result(x, partition.labels, prior, known, trace())


def _recorded(partition: _Evaluator) -> Callable[[], Trace]:
    """Listen to a partition's moves, and return a function that gives their trace."""
    start, start_icl, steps = partition.labels, partition.icl, []

    def record(rows: Ints, group: int) -> None:
        steps.append(Step(rows, np.full(len(rows), group), partition.icl, partition.n_clusters))

    partition._on_move = record
    return lambda: Trace(start, start_icl, tuple(steps))
