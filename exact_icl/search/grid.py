"""One search under each of several priors."""

from collections.abc import Callable, Iterable
from functools import partial

from numpy.typing import ArrayLike

from .._arrays import Floats, Seed
from .._checks import as_data
from .._parallel import Workers, draw_seeds, run_all
from ..model.prior import Prior
from .fast import fit
from .result import Result

__all__ = ["fit_grid"]


def fit_grid(
    x: ArrayLike,
    priors: Iterable[Prior],
    *,
    search: Callable[..., Result] = fit,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> list[Result]:
    """Maximise the exact ICL under each prior, as the paper's tables do.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    priors : iterable of Prior
        The grid.
    search : callable
        Called as ``search(x, prior, rng=seed)``. Set its options with
        ``functools.partial``.
    rng : int, numpy.random.Generator or None
        The source of a seed for each search.
    workers : int or map-like callable
        The number of processes (−1 for all cores), or a function to use in place of ``map``.
        The results do not depend on it.
    progress : bool
        Whether to count the priors on standard error, when that is a terminal.

    Returns
    -------
    list of Result
        In the order of ``priors``.

    Examples
    --------
    >>> x = [0, 1, 2, 10, 11, 12]
    >>> priors = [Prior.default(x, omega=omega) for omega in (0.1, 10)]
    >>> [result.n_clusters for result in fit_grid(x, priors)]
    [2, 1]
    """
    grid = list(priors)
    tasks = list(zip(grid, draw_seeds(rng, len(grid)), strict=True))
    return run_all(partial(_search_one, search, as_data(x)), tasks, workers, "Priors", progress)


def _search_one(search: Callable[..., Result], x: Floats, task: tuple[Prior, int]) -> Result:
    return search(x, task[0], rng=task[1])
