"""Generated problems, shared by the tests."""

from functools import partial

import numpy as np
from hypothesis import strategies as st

from exact_icl import Prior
from exact_icl._engine.settings import Settings
from exact_icl.fitting import _fit
from exact_icl.model.simulate import simulate


def random_prior(rng, b):
    """A prior with fractional nu, a full xi and mu away from zero."""
    root = rng.normal(size=(b, b + 2))
    return Prior(
        alpha=10 ** rng.uniform(-0.5, 1),
        tau=10 ** rng.uniform(-3, 0),
        mu=rng.normal(size=b),
        nu=b + rng.uniform(-0.2, 5),
        xi=root @ root.T * 10 ** rng.uniform(-1, 0.5),
    )


def random_problem(seed, n, b):
    """Data drawn from the model, with random labels and the generating prior."""
    rng = np.random.default_rng(seed)
    prior = random_prior(rng, b)
    x = simulate(n, int(rng.integers(1, 5)), prior, rng=rng).x
    return x, np.unique(rng.integers(rng.integers(1, 6), size=n), return_inverse=True)[1], prior


seeds = st.integers(0, 2**32)


def problems(min_n=2, max_n=30, max_b=4):
    return st.builds(random_problem, seeds, st.integers(min_n, max_n), st.integers(1, max_b))


def same_partition(a, b):
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))


def three_groups(seed=0, size=60, b=2):
    """Three unit Gaussians about 14 apart, and their labels."""
    labels = np.repeat([0, 1, 2], size)
    centres = np.zeros((3, b))
    centres[:, :2] = [[0, 0], [14, 2], [5, 13]]
    return centres[labels] + np.random.default_rng(seed).normal(size=(3 * size, b)), labels


def sample_only(rows, monkeypatch):
    """Make ``fit`` treat data of more than ``rows`` rows as large."""
    monkeypatch.setattr(_fit, "Settings", partial(Settings, sample=rows))
