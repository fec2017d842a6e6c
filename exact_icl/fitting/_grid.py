"""One search under each of several priors."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .._support.arrays import Floats, Seed
from .._support.checks import as_data, column_names, match_columns
from .._support.parallel import Workers, draw_seeds, run_all
from ..model.prior import Prior, _columns_of, _named
from ..search.result import Result
from ._fit import fit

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
    search_one = partial(_search_one, search, as_data(x), column_names(x))
    return run_all(search_one, tasks, workers, "Priors", progress)


def _search_one(
    search: Callable[..., Result],
    x: Floats,
    names: list[str] | None,
    task: tuple[Prior | None, int],
) -> Result:
    # The search gets a plain array, so the names are dealt with here.
    prior, seed = task
    order = match_columns(names, _columns_of(prior))
    result = search(x if order is None else x.take(order, axis=1), prior, rng=seed)
    return replace(result, prior=_named(result.prior, names)) if prior is None else result
