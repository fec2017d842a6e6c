"""Recipes for the data that the paper simulated but did not publish.

They follow the stated hyperparameters, so they give data of the same kind, not the same
data. With their default seed they give the files that :mod:`exact_icl.datasets` loads;
``python -m exact_icl.paper.recipes FOLDER`` writes those files.
"""

import sys
from pathlib import Path

import numpy as np

from .._support.arrays import Floats, Ints, Seed
from ..model.prior import Prior
from ..model.simulate import Simulation, simulate

__all__ = ["DATASET2_TAUS", "TRAP_PRIOR", "dataset1", "dataset2", "hyperparameter_panel", "trap"]

#: The τ that generates each of Dataset 2's settings, from 1 to 5.
DATASET2_TAUS = (0.5, 0.1, 0.04, 0.01, 0.001)
#: The prior under which :func:`trap` is a trap.
TRAP_PRIOR = Prior(alpha=4, tau=0.01, mu=[0, 0], nu=3, xi=1)


def dataset1(*, rng: Seed = 0) -> Simulation:
    """Draw Dataset 1 (Section 6.1): 150 points from 5 components.

    Parameters
    ----------
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> dataset1().x.shape
    (150, 2)
    """
    return simulate(150, 5, Prior(alpha=10, tau=0.05, mu=[0, 0], nu=4, xi=1), rng=rng)


def dataset2(setting: int, *, rng: Seed = 0) -> Simulation:
    """Draw one setting of Dataset 2 (Section 6.2): 4 components, further apart as τ falls.

    The paper does not give n; this takes Dataset 1's 150.

    Parameters
    ----------
    setting : int
        From 1 to 5. With one seed, the settings differ only in the scale of the centres.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> np.allclose(dataset2(5).means, 10 * dataset2(2).means)
    True
    """
    if setting not in range(1, 6):
        raise ValueError(f"setting must be 1, 2, 3, 4 or 5, not {setting!r}.")
    prior = Prior(alpha=4, tau=DATASET2_TAUS[setting - 1], mu=[0, 0], nu=3, xi=0.5)
    return simulate(150, 4, prior, rng=rng)


def hyperparameter_panel(side: str, *, rng: Seed = 0) -> Simulation:
    """Draw one panel of Figure 5.1: 500 points from 5 components.

    Parameters
    ----------
    side : {"left", "right"}
        The left has τ = 0.1 and ν = 2, the right τ = 0.01 and ν = 12.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> hyperparameter_panel("right").x.shape
    (500, 2)
    """
    if side not in ("left", "right"):
        raise ValueError(f"side must be 'left' or 'right', not {side!r}.")
    tau, nu = (0.1, 2) if side == "left" else (0.01, 12)
    return simulate(500, 5, Prior(alpha=100, tau=tau, mu=[0, 0], nu=nu, xi=1), rng=rng)


def trap() -> tuple[Floats, Ints]:
    """Construct ten points that trap Algorithm 1, as those of Figure 4.1 do.

    They form two regular pentagons. Under ``TRAP_PRIOR`` the best partition has a group for
    each, yet from a single group every move of fewer than five points lowers the ICL.

    Returns
    -------
    x : ndarray of shape (10, 2)
        The points.
    labels : ndarray of shape (10,)
        The pentagon of each. The trapped partition is ``np.zeros(10)``.

    Examples
    --------
    >>> from exact_icl import greedy_icl
    >>> greedy_icl(trap()[0], TRAP_PRIOR, init=np.zeros(10)).n_clusters
    1
    """
    angle = np.pi / 2 + 2 * np.pi * np.arange(5) / 5
    pentagon = 0.5 * np.column_stack([np.cos(angle), np.sin(angle)])
    shift = np.array([3.0, 0.0])
    return np.vstack([pentagon - shift, pentagon + shift]), np.repeat([0, 1], 5)


def _bundled() -> dict[str, tuple[Floats, Ints]]:
    draws = {"dataset1": dataset1()}
    draws |= {f"dataset2_setting{s}": dataset2(s) for s in range(1, 6)}
    draws |= {f"hyperparameters_{side}": hyperparameter_panel(side) for side in ("left", "right")}
    return {name: (draw.x, draw.labels) for name, draw in draws.items()} | {"trap": trap()}


if __name__ == "__main__":
    for stem, (points, groups) in _bundled().items():
        lines = [f"{u:.8f},{v:.8f},{g}\n" for (u, v), g in zip(points, groups, strict=True)]
        Path(sys.argv[1], f"{stem}.csv").write_text("x1,x2,label\n" + "".join(lines))
