"""The posterior by brute force, sharing no code with the package.

Every labelled allocation of every number of components is counted through the urn of equation
3.3, and the evidences are the 50-digit ones of ``tests.families.examples``.
"""

import math
from functools import cache

import numpy as np

POISSON = {k: 1 / math.factorial(k) / (math.e - 1) for k in range(1, 40)}


def partitions(n):
    found = [[0]]
    for _ in range(n - 1):
        found = [[*z, g] for z in found for g in range(max(z) + 2)]
    return np.array(found)


def urn(z, k, alpha):
    """The probability that k components deal the partition z, under any labels."""
    p = 1.0
    for i, g in enumerate(z):
        earlier, opened = list(z[:i]).count(g), len(set(z[:i]))
        p *= (alpha + earlier if earlier else alpha * max(k - opened, 0)) / (k * alpha + i)
    return p


def joint(example, alpha=4.0, k_prior=POISSON, known=None):
    """Return every partition that is allowed, and f(x, z, k) for each of them and each k."""
    every = partitions(len(example.x))
    if known is not None:
        fixed = np.flatnonzero(np.array(known) >= 0)
        every = every[(pairs(every[:, fixed]) == pairs(np.array(known)[fixed])).all(axis=(1, 2))]
    evidence = cache(lambda rows: math.exp(example.exact(example.x[list(rows)])))
    f = [math.prod(evidence(tuple(np.flatnonzero(z == g))) for g in set(z)) for z in every]
    prior = [[p * urn(z, k, alpha) for k, p in k_prior.items()] for z in every.tolist()]
    return every, np.array(f)[:, None] * prior


def posterior(example, **options):
    every, f = joint(example, **options)
    return every, f.sum(axis=1) / f.sum()


def pairs(z):
    return z[..., :, None] == z[..., None, :]


def position(every, z):
    """Find each of the partitions z among ``every``. One that is not there is a KeyError."""
    places = {row.tobytes(): place for place, row in enumerate(pairs(every))}
    return np.array([places[row.tobytes()] for row in pairs(z)])


def total_variation(p, q):
    return sum(abs(p.get(k, 0) - q.get(k, 0)) for k in {*p, *q}) / 2
