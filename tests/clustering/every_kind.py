"""A made-up table with every kind of feature, and the options that bring them all into a model."""

import numpy as np

from tests.shapes import ring_and_core


def mixed_table(seed):
    """Return a ring, its core and 20 rows of clutter, as columns, with their true labels."""
    rng = np.random.default_rng(seed)
    x, z = ring_and_core(rng)
    x, z = np.vstack([x, rng.uniform(-6, 6, (20, 2))]), np.append(z, [-1] * 20)
    n, core = len(z), z == 1

    def gappy(values, share):
        return np.where(rng.random(n) < share, None, values).tolist()

    dose = np.exp(rng.normal(core * 1.0, 0.5)).round(1) + 0.1
    return {
        "id": [f"row {i}" for i in range(n)],
        "east": gappy(x[:, 0], 0.02),
        "north": x[:, 1].tolist(),
        "dose": gappy(np.where(rng.random(n) < 0.2, 0, dose), 0.4),
        "größe": gappy(np.where(rng.random(n) < 0.05, -999, rng.normal(50 + 4 * core, 2)), 0.4),
        "visits": gappy(rng.poisson(2 + 4 * core), 0.05),
        "colour": gappy(np.where(rng.random(n) < 0.1 + 0.8 * core, "red", "blue"), 0.05),
        "grade": gappy(rng.binomial(2, 0.3 + 0.4 * core) + 1, 0.05),
        "noise": rng.normal(size=n).tolist(),
    }, z


OPTIONS = {
    "counts": "visits",
    "categorical": "grade",
    "transform": {"dose": "log", "east": "none", "north": "none"},
    "special": {"dose": [0]},
    "relevant": ["east", "north", "dose", "größe", "visits", "colour", "grade"],
}


def _with_gaps(table, rng):
    return {
        name: np.where(rng.random(len(cells)) < 0.08, None, cells).tolist()
        for name, cells in table.items()
    }


def with_intervals(seed, n=500):
    """Return columns for ratings, limits, heavy tails, parents and a regression."""
    rng = np.random.default_rng(seed)
    side = rng.integers(2, size=n)
    x = rng.normal(size=(4, n)) + rng.normal(size=n) + np.outer([9, 2, 2, -2], side)
    age, orders = rng.normal(45, 12, n).round(), rng.random(n) < 0.6
    table = {
        "length": x[0],
        "echo": x[0] + rng.normal(size=n),
        "score": np.clip(x[1], -1, 3.5).round(1),
        "dose": np.minimum(np.exp(x[2] / 2), 6).round(2),
        "rating": 1 + np.digitize(x[3], [-2.5, -1, 0.5]),
        "age": age,
        "band": np.array(["young", "middle", "old"])[np.digitize(age, [38, 52])],
        "member": rng.random(n) < 0.2 + 0.6 * side,
        "ordered": orders,
        "spend": orders * rng.lognormal(3, 0.5, n).round(2),
        "visits": rng.poisson(3, n),
    }
    return _with_gaps(table, rng)


INTERVAL_OPTIONS = {
    "n_clusters": 2,
    "ordinal": "rating",
    "counts": "visits",
    "transform": {"dose": "log", "length": "none"},
    "relevant": {"echo": False, "score": True, "dose": True, "rating": True, "member": True},
    "limits": True,
    "heavy_tails": True,
}


def with_directions(seed, n=150):
    """Return eight columns that vary in two directions, one of which is a rating."""
    rng = np.random.default_rng(seed)
    hidden = rng.normal(size=(n, 2)) + np.outer(rng.integers(2, size=n), [6, 0])
    x = hidden @ [np.ones(8), np.linspace(-1, 1, 8)] + rng.normal(size=(n, 8))
    table = {f"x{j}": x[:, j] for j in range(7)} | {"rating": np.digitize(x[:, 7], [0, 3, 6])}
    return _with_gaps(table, rng)


DIRECTION_OPTIONS = {"n_clusters": 2, "ordinal": "rating", "directions": 2, "transform": "none"}


def with_paired_zeros(seed, n=300):
    """Return two amounts that are 0 together, beside a number with groups."""
    rng = np.random.default_rng(seed)
    side, buys = rng.integers(2, size=n), rng.random(n) < 0.6
    spend, minutes = buys * rng.lognormal(3, 0.5, (2, n)).round(2)
    return _with_gaps({"size": rng.normal(6 * side), "spend": spend, "minutes": minutes}, rng)


ZERO_OPTIONS = {"n_clusters": 2, "limits": False, "covariance": "diagonal"}
