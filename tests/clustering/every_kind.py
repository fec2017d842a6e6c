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
