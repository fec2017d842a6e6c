"""A random problem for each family, with its evidence derived again in 50 digits.

The second derivations share no code with the package: each is a chain of textbook predictive
probabilities, one cell at a time, except that the full Gaussian's is equation 3.2.
"""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from exact_icl.families import Categorical, Counts, Diagonal, Gaussian, Product
from tests import oracle
from tests.oracle import mp
from tests.problems import random_problem, seeds


class Example(NamedTuple):
    x: np.ndarray
    family: object
    exact: object  # from some rows to their log evidence, in 50 digits


def with_gaps(rng, x):
    return np.where(rng.random(x.shape) < 0.15, np.nan, x)


def chain(rows, predictive):
    """Sum ``predictive(column, earlier values, value)`` over the observed cells."""
    columns = [[mp.mpf(v) for v in column if not np.isnan(v)] for column in np.transpose(rows)]
    return mp.fsum(
        mp.log(predictive(j, values[:i], value))
        for j, values in enumerate(columns)
        for i, value in enumerate(values)
    )


def gaussian(rng, n):
    x, _, prior = random_problem(rng.integers(2**32), n, int(rng.integers(1, 4)))
    return Example(
        x, Gaussian(prior), lambda rows: oracle.group_evidence(rows.tolist(), oracle.plain(prior))
    )


def diagonal(rng, n):
    b = int(rng.integers(1, 4))
    tau, nu = mp.mpf(10 ** rng.uniform(-2, 0)), mp.mpf(rng.uniform(1, 6))
    mu, xi = rng.normal(size=b), rng.uniform(0.5, 4, b)

    def student(j, earlier, value):
        m, squares = len(earlier), mp.fsum(v**2 for v in earlier) + tau * mp.mpf(mu[j]) ** 2
        centre = (tau * mu[j] + mp.fsum(earlier)) / (tau + m)
        width = (xi[j] + squares - (tau + m) * centre**2) * (tau + m + 1) / (tau + m)
        kernel = (1 + (value - centre) ** 2 / width) ** (-(nu + m + 1) / 2)
        return kernel / (mp.sqrt(width) * mp.beta(mp.mpf(1) / 2, (nu + m) / 2))

    x = 3 * rng.normal(size=(3, b))[rng.integers(3, size=n)] + rng.normal(size=(n, b))
    family = Diagonal(float(tau), mu, float(nu), xi)
    return Example(with_gaps(rng, x), family, lambda rows: chain(rows, student))


def categorical(rng, n):
    levels = rng.integers(2, 5, size=rng.integers(2, 7))
    beta = [rng.uniform(0.1, 1.5, count) for count in levels]

    def urn(j, earlier, value):
        return (beta[j][int(value)] + mp.mpf(earlier.count(value))) / (
            mp.fsum(beta[j]) + len(earlier)
        )

    typical = rng.integers(levels, size=(3, len(levels)))[rng.integers(3, size=n)]
    x = np.where(rng.random(typical.shape) < 0.8, typical, rng.integers(levels, size=typical.shape))
    family = Categorical(levels, np.concatenate(beta))
    return Example(with_gaps(rng, x), family, lambda rows: chain(rows, urn))


def counts(rng, n):
    b = int(rng.integers(1, 4))
    shape, rate = rng.uniform(0.5, 3, b), rng.uniform(0.05, 0.5, b)

    def negative_binomial(j, earlier, value):
        a, r = shape[j] + mp.fsum(earlier), mp.mpf(rate[j]) + len(earlier)
        return mp.binomial(a + value - 1, value) * (r / (r + 1)) ** a / (r + 1) ** value

    x = rng.poisson(rng.gamma(shape, 1 / rate, size=(3, b))[rng.integers(3, size=n)])
    return Example(with_gaps(rng, x), Counts(shape, rate), lambda r: chain(r, negative_binomial))


def product(rng, n):
    parts = [make(rng, n) for make in (gaussian, diagonal, categorical, counts)]
    widths = [part.x.shape[1] for part in parts]
    places = np.split(rng.permutation(sum(widths)), np.cumsum(widths)[:-1])
    pairs, x = list(zip(parts, places, strict=True)), np.empty((n, sum(widths)))
    for part, columns in pairs:
        x[:, columns] = part.x
    family = Product([(part.family, columns) for part, columns in pairs])
    return Example(x, family, lambda rows: mp.fsum(p.exact(rows[:, c]) for p, c in pairs))


MAKERS = [gaussian, diagonal, categorical, counts, product]


def examples(make, min_n=2, max_n=14):
    return st.builds(
        lambda seed, n: make(np.random.default_rng(seed), n), seeds, st.integers(min_n, max_n)
    )
