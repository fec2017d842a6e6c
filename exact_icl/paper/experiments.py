"""The settings of the paper's four tables, what it prints for them, and running them again."""

import itertools
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .. import datasets
from .._support.arrays import Floats, Seed
from .._support.parallel import Workers
from ..fitting import fit_grid
from ..model.prior import Prior
from ..search.literal import greedy_combined_icl
from ..search.result import Result

__all__ = ["NAMES", "Experiment", "Row", "experiment", "run"]

#: The arguments of :func:`experiment`.
NAMES = ("galaxy", "dataset1", *(f"dataset2_setting{s}" for s in range(1, 6)), "dataset3")

# Table 4, in its order: K and the ICL for each τ, δ and α.
_GALAXY_K = (3, 2, 3, 4, 3, 3, 3, 2, 3, 3, 3, 3, 3, 2, 3, 3, 3, 4)
_GALAXY_ICL = (
    *(-109.70, -120.37, -105.17, -115.76, -110.11, -117.26),
    *(-111.51, -122.53, -101.85, -114.36, -103.10, -115.61),
    *(-114.77, -124.83, -104.03, -116.54, -103.48, -118.70),
)
# Table 3, for each τ and ω. K is 4 throughout.
_DATASET3_ICL = (-770.37, -845.08, -1281.61, -764.57, -845.69, -1287.96)


class Row(NamedTuple):
    """One row of a table.

    Attributes
    ----------
    setting : dict
        The hyperparameters that the table varies, by name.
    prior : Prior
        The whole prior.
    printed : tuple of (int, float), or None
        The paper's K and ICL, where its data are the same as ours.

    Examples
    --------
    >>> row = experiment("galaxy").rows[0]
    >>> row.setting, row.printed
    ({'tau': 0.1, 'delta': 1, 'alpha': 0.5}, (3, -109.7))
    """

    setting: dict[str, float]
    prior: Prior
    printed: tuple[int, float] | None = None


class Experiment(NamedTuple):
    """A data set, and the priors under which the paper clusters it.

    Attributes
    ----------
    x : ndarray of shape (n, b)
        The data, standardised except for Dataset 2.
    labels : ndarray of shape (n,), or None
        The generating allocation, if the data are simulated here.
    rows : tuple of Row
        The table's rows.
    options : mapping
        The paper's arguments to :func:`~exact_icl.greedy_combined_icl`.

    Examples
    --------
    >>> experiment("dataset3").options["beta1"]
    0.2
    """

    x: Floats
    labels: np.ndarray | None
    rows: tuple[Row, ...]
    options: MappingProxyType


def experiment(name: str) -> Experiment:
    """Set up one of the paper's experiments.

    Parameters
    ----------
    name : str
        ``"dataset1"`` (Table 1), ``"dataset2_setting1"`` to ``"dataset2_setting5"`` (Table 2),
        ``"dataset3"`` (Table 3) or ``"galaxy"`` (Table 4).

    Returns
    -------
    Experiment

    Examples
    --------
    >>> len(experiment("galaxy").rows)
    18
    """
    if name not in NAMES:
        raise ValueError(f"name must be one of {', '.join(NAMES)}, not {name!r}.")
    x, labels, _ = datasets.load("baudry" if name == "dataset3" else name)
    options: dict[str, float] = {"n_init": 10, "max_iter": 10 if labels is None else 15}
    if name == "galaxy":
        grid = _grid(tau=(0.1, 0.01, 0.001), delta=(1, 0.1, 0.01), alpha=(0.5, 10))
        rows = [
            Row(s, Prior.univariate(mu=0, gamma=1, **s), (k, value))
            for s, k, value in zip(grid, _GALAXY_K, _GALAXY_ICL, strict=True)
        ]
    elif name.startswith("dataset2"):
        grid = _grid(omega=(0.1, 1, 10), tau=(0.1, 0.01), alpha=(0.5, 4, 10))
        rows = [Row(s, Prior(s["alpha"], s["tau"], x.mean(axis=0), 3, s["omega"])) for s in grid]
    else:
        grid = _grid(tau=(0.1, 0.01), omega=(0.1, 1, 10))
        rows = [Row(s, Prior(4, s["tau"], [0, 0], 3, s["omega"])) for s in grid]
    if name == "dataset3":
        rows = [row._replace(printed=(4, v)) for row, v in zip(rows, _DATASET3_ICL, strict=True)]
        options |= {"beta1": 0.2, "beta2": 0.04}
    x = x if name.startswith("dataset2") else datasets.standardise(x)
    return Experiment(x, labels, tuple(rows), MappingProxyType(options))


def run(
    setup: Experiment, *, rng: Seed = 0, workers: Workers = 1, progress: bool = False
) -> list[tuple[Result, Result]]:
    """Search under each row's prior: with Algorithm 2 as the paper did, and with ``fit``.

    Parameters
    ----------
    setup : Experiment
        What to run.
    rng, workers, progress
        As for :func:`~exact_icl.fitting.fit_grid`.

    Returns
    -------
    list of (Result, Result)
        For each row, the results of Algorithm 2 and of :func:`~exact_icl.fit`.

    Examples
    --------
    >>> galaxy = experiment("galaxy")
    >>> [(literal, fast)] = run(galaxy._replace(rows=galaxy.rows[:1]))
    >>> round(fast.icl, 2)
    -109.7
    """
    priors = [row.prior for row in setup.rows]
    grid = partial(fit_grid, setup.x, priors, rng=rng, workers=workers, progress=progress)
    return list(
        zip(grid(search=partial(greedy_combined_icl, **setup.options)), grid(), strict=True)
    )


def _grid(**values: tuple[float, ...]) -> list[dict[str, float]]:
    return [dict(zip(values, point, strict=True)) for point in itertools.product(*values.values())]
