"""Expected moments are the textbook ones. Each check allows five standard errors."""

import numpy as np
import pytest

from exact_icl import Prior
from exact_icl.model.simulate import simulate

XI = np.array([[2.0, 0.9], [0.9, 0.7]])
PRIOR = Prior(alpha=3, tau=0.2, mu=[5, -1], nu=9.5, xi=XI)


def assert_mean(samples, expected):
    error = samples.std(axis=0) / np.sqrt(len(samples))
    assert (np.abs(samples.mean(axis=0) - expected) < 5 * error).all()


def outer(rows):
    return rows[:, :, None] * rows[:, None, :]


def test_parameters_have_the_priors_moments():
    k = 40_000
    draw = simulate(1, k, PRIOR)
    assert_mean(draw.precisions, 9.5 * np.linalg.inv(XI))  # xi is an inverse scale
    assert_mean(np.linalg.inv(draw.precisions), XI / (9.5 - 3))
    assert_mean(draw.means, [5, -1])
    assert_mean(outer(draw.means - [5, -1]), XI / (9.5 - 3) / 0.2)
    assert_mean((k * draw.weights - 1) ** 2, (k - 1) / (3 * k + 1))


def test_data_follow_the_returned_parameters():
    draw = simulate(60_000, 3, PRIOR)
    for g in range(3):
        rows = draw.x[draw.labels == g]
        assert_mean(draw.labels == g, draw.weights[g])
        assert_mean(rows, draw.means[g])
        assert_mean(outer(rows - draw.means[g]), np.linalg.inv(draw.precisions[g]))


def test_impossible_requests_are_refused():
    with pytest.raises(ValueError, match=r"^n "):
        simulate(0, 2, PRIOR)
    with pytest.raises(ValueError, match=r"^nu "):
        simulate(5, 50, Prior(1, 1, [0, 0], 1.0001, 1))
