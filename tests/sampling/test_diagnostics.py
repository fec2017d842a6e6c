"""The diagnostics, on series whose answers are known in closed form."""

import numpy as np
import pytest
from scipy.signal import lfilter

from exact_icl.sampling import diagnose


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_effective_size_of_an_autoregression(rho):
    trace = lfilter([1], [1, -rho], noise(8, 5000))[:, 200:]
    found = diagnose(trace)
    assert found.ess == pytest.approx(trace.size * (1 - rho) / (1 + rho), rel=0.15)
    assert found.converged


def test_r_hat_of_shifted_chains():
    # Eight halves have means of ±1/2, whose sample variance is 2/7.
    found = diagnose(noise(4, 5000) + np.array([[0], [0], [1], [1]]))
    assert found.r_hat == pytest.approx(np.sqrt(1 + 2 / 7), abs=0.02)


def test_a_shared_drift_and_unequal_spreads_are_caught():
    assert diagnose(noise(4, 1000) + np.linspace(0, 3, 1000)).r_hat > 1.1
    assert diagnose(noise(4, 1000) * np.array([[1], [1], [5], [5]])).r_hat > 1.1


def test_chains_that_stand_still():
    assert diagnose(np.full((4, 100), 0.1)) == (400, 1)
    stuck = diagnose(np.repeat([[2], [2], [2], [3]], 500, axis=1))
    assert stuck.r_hat == np.inf
    assert stuck.ess < 8


@pytest.mark.parametrize("trace", [[1, 2, 3, 4], [[1, 2, 3]], [[1, 2, 3, np.nan]]])
def test_bad_traces_are_refused(trace):
    with pytest.raises(ValueError, match="trace must be"):
        diagnose(trace)
