import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from exact_icl import Prior, icl
from exact_icl.datasets import load, standardise

GOOD = {"alpha": 4, "tau": 0.01, "mu": [0, 0], "nu": 3, "xi": np.eye(2)}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", 0),
        ("alpha", np.nan),
        ("alpha", "4"),
        ("tau", -1),
        ("tau", np.inf),
        ("nu", 1),
        ("mu", [0, np.nan]),
        ("mu", [[0, 0]]),
        ("mu", []),
        ("xi", 0),
        ("xi", np.eye(3)),
        ("xi", [1, 1]),
        ("xi", [[1, 2], [2, 1]]),
        ("xi", [[0.1, 0.3], [0.3, 0.9]]),
        ("xi", [[1, 0.5], [0, 1]]),
    ],
)
def test_invalid_hyperparameter_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        Prior(**GOOD | {name: value})


@pytest.mark.parametrize("name", ["gamma", "delta"])
def test_invalid_gamma_prior_is_named(name):
    with pytest.raises(ValueError, match=f"^{name} "):
        Prior.univariate(**{"alpha": 1, "tau": 1, "mu": 0, "gamma": 1, "delta": 1, name: 0})


def test_nu_may_be_just_above_its_bound_and_warns_when_huge():
    assert np.isfinite(icl([[0, 1]], [0], Prior(**GOOD | {"nu": 1 + 1e-12})))
    with pytest.warns(UserWarning, match="rounding"):
        Prior(**GOOD | {"nu": 1e12})


def test_prior_is_an_immutable_value():
    xi = np.eye(2)
    prior = Prior(**GOOD | {"xi": xi})
    xi[0, 0] = 5
    copy = pickle.loads(pickle.dumps(prior))
    assert len({prior, copy, Prior(**GOOD)}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        prior.tau = 1
    with pytest.raises(ValueError, match="read-only"):
        copy.xi[0, 0] = 2


@pytest.mark.parametrize(("name", "nu"), [("faithful", 3), ("galaxy", 1)])
def test_default_is_the_papers_prior_on_standardised_data(name, nu):
    prior = Prior.default(standardise(load(name).x), omega=10)
    assert (prior.alpha, prior.tau, prior.nu) == (4, 0.01, nu)
    assert np.allclose(prior.xi, 10 * np.eye(prior.b))
    assert np.allclose(prior.mu, 0)


def test_default_warns_of_a_constant_column():
    with pytest.warns(UserWarning, match="column 1"):
        assert Prior.default([[0, 0.1], [1, 0.1], [2, 0.1]]).xi[1, 1] == 1


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([[0, 0], [np.nan, 1]], "NaN at row 1, column 0"),
        ([[0, -np.inf], [1, 1]], "infinity .* row 0, column 1"),
        ([[0, 1e200], [1, 1]], "too large .* row 0, column 1"),
        ([[0, 1e120], [1, 1]], "overflows"),
        ([[0, 0], [1, "a"]], "'a'.* row 1, column 1"),
        ([[0, None], [1, 1]], "None.* row 0, column 1"),
        ([[0, 0], [1, 2j]], "complex .* row 1, column 1"),
        (np.ma.masked_equal([[0, 0], [7, 1]], 7), "masked value at row 1, column 0"),
        (pd.DataFrame({"u": [0, 1], "v": pd.array([1, None])}), "row 1, column 'v'"),
        (np.zeros((2, 2), "M8[ns]"), "not a real number"),
        (np.empty((0, 2)), "empty"),
        (np.zeros((2, 2, 2)), "shape"),
        ([[0, 0], [1]], "different lengths"),
        (np.zeros((2, 3)), "3 column"),
        (sparse.eye(2), "sparse"),
    ],
)
def test_bad_data_is_located(x, message):
    with pytest.raises(ValueError, match=f"^x .*{message}"):
        icl(x, [0, 0], Prior(**GOOD))


@pytest.mark.parametrize("z", [[0], [[0, 0]], [0, np.nan], ["a", None]])
def test_bad_labels_are_named(z):
    with pytest.raises(ValueError, match=r"^z "):
        icl(np.eye(2), z, Prior(**GOOD))
