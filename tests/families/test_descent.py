"""The optimiser of the hyperparameters, against bounded least squares and a known minimum."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear, rosen, rosen_der

from exact_icl.families._descent import descend


@pytest.mark.parametrize("seed", range(20))
def test_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    a, y = rng.normal(size=(12, 6)), rng.normal(0, 4, 12)
    found = descend(
        lambda t: (((a @ t - y) ** 2).sum(), 2 * a.T @ (a @ t - y)),
        rng.normal(0, 2, 6),
        -np.ones(6),
        np.ones(6),
        enough=1e-13,
    )
    assert found == pytest.approx(lsq_linear(a, y, (-1, 1), method="bvls").x, abs=1e-5)


def test_rosenbrocks_valley():
    start, bound = np.array([-1.2, 1.0]), np.full(2, 5.0)
    found = descend(lambda t: (rosen(t), rosen_der(t)), start, -bound, bound, enough=1e-14)
    assert found == pytest.approx([1, 1], abs=1e-5)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_loss_that_is_not_finite_ends_the_descent(value):
    calls = iter(range(100))  # runs out, where an endless descent would hang

    def loss(t):
        next(calls)
        return value, np.ones(2)

    assert descend(loss, np.zeros(2), -np.ones(2), np.ones(2), enough=1e-3).tolist() == [0, 0]
