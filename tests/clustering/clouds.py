"""Tables of n rows and b columns that have no groups."""

import numpy as np


def correlated(rng, n, b):
    return rng.normal(size=(n, b)) @ rng.normal(size=(b, b))


def log_normal(rng, n, b):
    return rng.lognormal(0, rng.uniform(0.3, 1.3, b), (n, b))


def gamma(rng, n, b):
    return rng.gamma(rng.uniform(0.5, 5, b), size=(n, b))


def categories(rng, n, b):
    shares = (rng.dirichlet(np.full(levels, 2.0)) for levels in rng.integers(2, 7, b))
    return np.column_stack([rng.choice(len(p), n, p=p) for p in shares]).astype(float)


def with_gaps(x, share, rng):
    return np.where(rng.random(x.shape) < share, np.nan, x)


CLOUDS = correlated, log_normal, gamma, categories
