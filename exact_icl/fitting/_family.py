"""Every search, for any conjugate family."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._engine.hyperparameters import maximise
from .._engine.settings import Settings
from .._engine.start import as_k_range, first_labels, warn_of_tiny_groups
from .._engine.state import Problem
from .._support.arrays import Floats, Ints, Seed, by_first_appearance, keeping_classes
from .._support.checks import as_known, as_real
from .._support.parallel import Workers
from ..families import Family, FamilyPartition, family_icl
from ..families._family import as_family
from ..families._partition import group_terms
from ..search._restarts import best_of, random_start
from ..search.exhaustive import _best_partition
from ..search.greedy import algorithm_1, algorithm_2
from ..search.literal import _BETA1, _BETA2, _K_MAX, _PASSES_1, _PASSES_2, _recorded
from ..search.neighbours import nearest_first
from ..search.result import Trace, _Record

__all__ = ["FamilyResult", "fit_family"]

_Found = tuple[Ints, Family, Trace | None]


@dataclass(frozen=True, eq=False)
class FamilyResult(_Record):
    """The outcome of a search under any family. Immutable.

    Attributes
    ----------
    labels, n_clusters, trace
        As for :class:`~exact_icl.Result`.
    icl : float
        ``family_icl(x, labels, family, alpha=alpha)``.
    family : Family
        The family that was given or learned.
    alpha : float
        The Dirichlet parameter of the mixture weights.

    Examples
    --------
    >>> from exact_icl.families import Counts
    >>> fit_family([0, 1, 30, 35], Counts(1, 0.1))
    FamilyResult(n_clusters=2, icl=-15.4944, sizes=[2, 2])
    """

    labels: Ints
    n_clusters: int
    icl: float
    family: Family
    alpha: float
    trace: Trace

    def __repr__(self) -> str:
        sizes = np.unique(self.labels, return_counts=True)[1].tolist()
        return f"FamilyResult(n_clusters={self.n_clusters}, icl={self.icl:.4f}, sizes={sizes})"


def fit_family(
    x: ArrayLike,
    family: Family,
    *,
    alpha: float = 4.0,
    algorithm: str = "fast",
    learn: bool = False,
    n_clusters: int | tuple[int, int] | range | None = None,
    known: ArrayLike | None = None,
    effort: float = 1.0,
    n_init: int | None = None,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> FamilyResult:
    """Maximise the exact ICL (equation 3.4) with any family's evidence in place of equation 3.2.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row, with NaN for a missing cell if the family allows it.
    family : Family
        The model for one group.
    alpha : float
        The Dirichlet parameter of the mixture weights.
    algorithm : {"fast", "greedy", "combined", "exhaustive"}
        The search of :func:`~exact_icl.fit`; Algorithm 1 or 2, with the defaults of
        :func:`~exact_icl.greedy_icl` and :func:`~exact_icl.greedy_combined_icl`; or the true
        optimum of up to 14 rows. For other settings of the paper's algorithms, call them on a
        :class:`~exact_icl.families.FamilyPartition`.
    learn : bool
        Whether the fast search also maximises over the hyperparameters, starting from those of
        ``family``, by :meth:`~exact_icl.families.Family.learn`.
    n_clusters, effort
        As for :func:`~exact_icl.fit`. Only the fast search takes them.
    n_init : int, optional
        The number of runs. The default is 10 for Algorithms 1 and 2, and otherwise 1.
    known, rng, workers, progress
        As for :func:`~exact_icl.fit`.

    Returns
    -------
    FamilyResult

    Examples
    --------
    >>> from exact_icl.families import Counts
    >>> fit_family([0, 1, 30, np.nan, 35, 33], Counts(1, 0.1), algorithm="exhaustive").labels
    array([0, 0, 1, 1, 1, 1])
    """
    data = as_family(family).check(x)
    classes, alpha = as_known(known, len(data)), as_real(alpha, "alpha")
    searches: dict[str, Callable[..., _Found]] = {
        "fast": _fast,
        "greedy": _greedy,
        "combined": _combined,
        "exhaustive": _exhaustive,
    }
    if algorithm not in searches:
        raise ValueError(f"algorithm must be one of {', '.join(searches)}, not {algorithm!r}.")
    if algorithm != "fast" and (learn or n_clusters is not None or effort != 1):
        raise ValueError("learn, n_clusters and effort apply only to algorithm='fast'. Drop them.")
    k_range, settings = as_k_range(n_clusters, classes), Settings(as_real(effort, "effort"))
    problem = Problem(data, family, alpha, classes >= 0, k_range, settings)
    search = partial(_fast, learn=True) if learn else searches[algorithm]
    if n_init is None:
        n_init = 10 if algorithm in ("greedy", "combined") else 1
    result = best_of(partial(_run, search, problem, classes), n_init, rng, workers, progress)
    if n_clusters is not None:
        warn_of_tiny_groups(result.labels, classes, k_range)
    return result


def _run(search: Callable[..., _Found], problem: Problem, known: Ints, seed: int) -> FamilyResult:
    z, family, trace = search(problem, known, np.random.default_rng(seed))
    z = by_first_appearance(z)
    labels, value = keeping_classes(z, known), family_icl(problem.x, z, family, alpha=problem.alpha)
    trace = Trace(z, value) if trace is None else trace
    return FamilyResult(labels, int(z.max()) + 1, value, family, problem.alpha, trace)


def _fast(problem: Problem, known: Ints, rng: np.random.Generator, learn: bool = False) -> _Found:
    best = maximise(problem, first_labels(known, problem.k_range), rng, learn=learn)
    return best.z, best.problem.family, best.trace


def _greedy(
    problem: Problem,
    known: Ints,
    rng: np.random.Generator,
    algorithm: Callable[..., object] = algorithm_1,
    passes: int = _PASSES_1,
) -> _Found:
    start = random_start(known, _K_MAX, rng)
    partition = FamilyPartition(problem.x, start, problem.family, alpha=problem.alpha)
    trace = _recorded(partition)
    algorithm(partition, np.flatnonzero(known < 0), passes, rng)
    return partition.labels, problem.family, trace()


def _combined(problem: Problem, known: Ints, rng: np.random.Generator) -> _Found:
    neighbours = nearest_first(problem.family.positions(problem.x))
    algorithm = partial(algorithm_2, neighbours=neighbours, beta1=_BETA1, beta2=_BETA2)
    return _greedy(problem, known, rng, algorithm, _PASSES_2)


def _exhaustive(problem: Problem, known: Ints, rng: np.random.Generator) -> _Found:
    rows = problem.family.arithmetic(problem.x)

    def term(members: np.ndarray) -> Floats:
        return group_terms(rows, rows.take(members).total(), problem.alpha)

    return _best_partition(term, problem.alpha, known), problem.family, None
