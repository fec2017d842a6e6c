"""The best exact ICL for each number of groups."""

import warnings
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._engine.gaussian_prior import Survey, survey
from .._engine.settings import Settings
from .._engine.start import as_k_range, tiny_group_sizes
from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_data, as_known, as_real, column_names
from .._support.parallel import Workers, draw_seeds, run_all
from .._support.text import aligned
from ..model.prior import Prior, _data_for, _named
from ..search.result import Result
from ._fit import _run

__all__ = ["Profile", "icl_profile"]


@dataclass(frozen=True, repr=False)
class Profile:
    """The best partition found for each K. It prints as a table.

    Attributes
    ----------
    results : tuple of Result
        In order of K.
    stray_groups : tuple of int
        For each, how many of its groups hold only a few stray rows.

    Examples
    --------
    >>> icl_profile([0, 1, 2, 9, 10, 11], Prior(4, 0.01, 5, 2, 1), n_clusters=(1, 3)).stray_groups
    (0, 0, 2)
    """

    results: tuple[Result, ...]
    stray_groups: tuple[int, ...]

    @property
    def n_clusters(self) -> Ints:
        """Each K."""
        return np.array([result.n_clusters for result in self.results])

    @property
    def icl(self) -> Floats:
        """The best exact ICL found for each K."""
        return np.array([result.icl for result in self.results])

    @property
    def best(self) -> Result:
        """The result with the highest ICL."""
        return self.results[self.icl.argmax()]

    def __repr__(self) -> str:
        rows = [
            [r.n_clusters, f"{r.icl:.2f}", np.unique(r.labels, return_counts=True)[1].min(), stray]
            for r, stray in zip(self.results, self.stray_groups, strict=True)
        ]
        return aligned([["K", "ICL", "smallest group", "stray groups"], *rows])


def icl_profile(
    x: ArrayLike,
    prior: Prior | None = None,
    *,
    n_clusters: tuple[int, int] | range = (1, 9),
    known: ArrayLike | None = None,
    effort: float = 1.0,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Profile:
    r"""Maximise the exact ICL (equation 3.4) for each K in turn.

    .. math:: \ell(K) = \max_{z \text{ with } K \text{ groups}} \mathrm{ICL}(z)

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    prior : Prior, optional
        The hyperparameters. Without them each K learns its own, as the paper's final
        remarks suggest.
    n_clusters : (int, int) or range
        The least and the most groups, both included. Any K that the rows or the known classes
        rule out is passed over.
    known, effort, rng, workers, progress
        As for :func:`~exact_icl.fit`. The workers share out the values of K.

    Returns
    -------
    Profile

    Warns
    -----
    UserWarning
        As :func:`~exact_icl.fit` does of the columns; and if the best K is the largest tried.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> icl_profile(datasets.load("faithful").x, n_clusters=(1, 3)).best.n_clusters
    2
    """
    data = as_data(x) if prior is None else _data_for(x, prior)
    classes, settings = as_known(known, len(data)), Settings(as_real(effort, "effort"))
    least, most = as_k_range(n_clusters, classes)
    model = survey(data, column_names(x)) if prior is None else prior
    tasks = list(enumerate(draw_seeds(rng, most - least + 1), least))
    one_k = partial(_one_k, data, model, classes, settings)
    results = run_all(one_k, tasks, workers, "Numbers of groups", progress)
    if prior is None:
        results = [replace(r, prior=_named(r.prior, column_names(x))) for r in results]
    strays = tuple(len(tiny_group_sizes(result.labels, classes)) for result in results)
    profile = Profile(tuple(results), strays)
    if least < most == profile.best.n_clusters < as_k_range(None, classes)[1]:
        warnings.warn(f"The ICL is highest at K = {most}, the most tried. Try more.", stacklevel=2)
    return profile


def _one_k(
    x: Floats, model: Prior | Survey, known: Ints, settings: Settings, task: tuple[int, int]
) -> Result:
    k, seed = task
    return _run(x, model, known, (k, k), settings, False, seed)
