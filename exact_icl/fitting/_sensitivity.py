"""How far a partition depends on the prior."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Seed
from .._support.checks import as_data, as_labels, as_real
from .._support.parallel import Workers
from .._support.text import aligned
from ..model.prior import Prior
from ._fit import fit
from ._grid import fit_grid

__all__ = ["Sensitivity", "Setting", "adjusted_rand_index", "sensitivity"]


class Setting(NamedTuple):
    """The outcome under one prior.

    Attributes
    ----------
    alpha, tau, omega : float
        The arguments of :meth:`exact_icl.Prior.default`.
    n_clusters : int
        K of the best partition found.
    icl : float
        Its exact ICL.
    agreement : float
        Its adjusted Rand index with the chosen partition.

    Examples
    --------
    >>> sensitivity([0, 1, 9, 10], [0, 0, 1, 1], alphas=[4], taus=[0.01], omegas=[10]).settings
    (Setting(alpha=4, tau=0.01, omega=10, n_clusters=1, icl=-17.45..., agreement=0.0),)
    """

    alpha: float
    tau: float
    omega: float
    n_clusters: int
    icl: float
    agreement: float


@dataclass(frozen=True, repr=False)
class Sensitivity:
    """A sensitivity report. It prints as a table.

    Attributes
    ----------
    settings : tuple of Setting
        One for each prior. ``pandas.DataFrame(report.settings)`` makes a frame of them.

    Examples
    --------
    >>> Sensitivity((Setting(4, 0.01, 1, 3, -112.226, 1.0),))
    alpha   tau  omega  K      ICL  agreement
        4  0.01      1  3  -112.23       1.00
    """

    settings: tuple[Setting, ...]

    def __repr__(self) -> str:
        rows = [
            [*(f"{v:g}" for v in s[:3]), s.n_clusters, f"{s.icl:.2f}", f"{s.agreement:.2f}"]
            for s in self.settings
        ]
        return aligned([["alpha", "tau", "omega", "K", "ICL", "agreement"], *rows])


def sensitivity(
    x: ArrayLike,
    z: ArrayLike,
    *,
    alphas: Sequence[float] = (0.5, 4, 10),
    taus: Sequence[float] = (0.1, 0.01, 0.001),
    omegas: Sequence[float] = (0.1, 1, 10),
    known: ArrayLike | None = None,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Sensitivity:
    """Cluster ``x`` under each prior of the paper's grid, and compare with a chosen partition.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    z : array_like of shape (n,)
        The chosen partition, such as ``result.labels``.
    alphas, taus, omegas : sequence of float
        Every combination is passed to :meth:`exact_icl.Prior.default`. The defaults are the
        values of Sections 5 and 6.2.
    known : array_like of shape (n,), optional
        As for :func:`exact_icl.fit`.
    rng, workers, progress
        As for :func:`exact_icl.fitting.fit_grid`.

    Returns
    -------
    Sensitivity

    Examples
    --------
    >>> x, z = [0, 1, 2, 10, 11, 12], [0, 0, 0, 1, 1, 1]
    >>> report = sensitivity(x, z, alphas=[4], taus=[0.01], omegas=[0.1, 10])
    >>> [setting.agreement for setting in report.settings]
    [1.0, 0.0]
    """
    chosen, base = as_labels(z, len(as_data(x))), Prior.default(x)
    grid = list(itertools.product(alphas, taus, omegas))
    priors = [Prior(a, t, base.mu, base.nu, as_real(w, "omega") * base.xi) for a, t, w in grid]
    search = partial(fit, known=known)
    results = fit_grid(x, priors, search=search, rng=rng, workers=workers, progress=progress)
    return Sensitivity(
        tuple(
            Setting(*point, r.n_clusters, r.icl, adjusted_rand_index(chosen, r.labels))
            for point, r in zip(grid, results, strict=True)
        )
    )


def adjusted_rand_index(a: ArrayLike, b: ArrayLike) -> float:
    r"""Measure how well two partitions agree: 1 if they are the same, about 0 by chance.

    Of the :math:`N` pairs of rows, let :math:`A` be together in ``a``, :math:`B` in ``b``, and
    :math:`C` in both. The index is :math:`(C - AB/N) / ((A + B)/2 - AB/N)`.

    Parameters
    ----------
    a, b : array_like of shape (n,)
        Any two labellings.

    Returns
    -------
    float

    Examples
    --------
    >>> adjusted_rand_index([0, 0, 1, 1], ["x", "x", "y", "y"])
    1.0
    """
    first = as_labels(a, name="a")
    second = as_labels(b, len(first), "b")

    def pairs(z: np.ndarray) -> int:
        sizes = np.unique(z, return_counts=True)[1]
        return int((sizes * (sizes - 1) // 2).sum())

    total = len(first) * (len(first) - 1) // 2
    in_a, in_b, in_both = pairs(first), pairs(second), pairs(first * len(first) + second)
    if in_a == in_b == in_both:
        return 1.0
    return 2 * (in_both * total - in_a * in_b) / ((in_a + in_b) * total - 2 * in_a * in_b)
