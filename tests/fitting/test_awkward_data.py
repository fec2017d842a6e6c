import contextlib
import warnings

import numpy as np
import pandas as pd
import pytest

from exact_icl import Prior, fit, icl
from tests.problems import same_partition, three_groups

X, Z = three_groups()


@pytest.fixture(params=["learned", "given"])
def search(request):
    return lambda x: fit(x, None if request.param == "learned" else Prior.default(x, omega=0.1))


@contextlib.contextmanager
def warnings_allowed():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


@pytest.mark.parametrize(
    "x",
    [
        (X + 10_000).astype(np.float32),
        X + 1e9,
        np.round(100 * X).astype(int),
        X.tolist(),
        X[:120, 0],
    ],
    ids=["float32", "offset", "integers", "lists", "flat"],
)
def test_representation_does_not_change_the_partition(search, x):
    centred = np.array(x, float).reshape(len(x), -1)
    found = search(x).labels
    assert np.array_equal(found, search(centred - centred.mean(axis=0)).labels)
    assert same_partition(found, Z[: len(x)])


@pytest.mark.parametrize("scale", [[1000, 1], 1e6, 1e-9])
def test_scale_does_not_matter_without_a_prior(scale):
    assert same_partition(fit(X * scale).labels, Z)


def test_constant_column_is_named_and_changes_nothing(search):
    frame = pd.DataFrame(X).assign(batch=0.1)
    with pytest.warns(UserWarning, match="constant.* column 'batch'"):
        result = search(frame)
    assert same_partition(result.labels, Z)
    assert result.icl == icl(frame, result.labels, result.prior)


def test_sum_of_two_columns():
    x = np.column_stack([X, X.sum(axis=1)])
    assert np.isfinite(fit(x, Prior.default(x)).icl)
    with pytest.warns(UserWarning, match="linear function .* column 2"):
        result = fit(x)
    assert np.isfinite(result.icl)
    assert same_partition(result.labels, Z)


def test_two_rows_repeated(search):
    with warnings_allowed():
        result = search(np.repeat([[1.0, 2.0], [3.0, 7.0]], 500, axis=0))
    assert np.isfinite(result.icl)
    assert result.n_clusters <= 2


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (2, 1), (2, 3), (8, 20)])
def test_very_few_rows(search, shape):
    with warnings_allowed():
        assert np.isfinite(search(np.random.default_rng(0).normal(size=shape)).icl)


def test_identical_rows(search):
    with pytest.warns(UserWarning, match="constant"):
        assert search(np.ones((20, 2))).n_clusters == 1


@pytest.mark.parametrize("angle", [0, 0.6, 0.7])
@pytest.mark.parametrize("k", [2, 5, 9])
def test_long_thin_parallel_groups(search, k, angle):
    z = np.repeat(np.arange(k), 150)
    x = np.random.default_rng(0).normal(size=(len(z), 2)) * [30, 0.1] + np.outer(z, [0, 2])
    x = x @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    result = search(x)
    assert result.icl >= icl(x, z, result.prior) - 1e-8
    assert same_partition(result.labels, z) or result.prior == Prior.default(x, omega=0.1)


@pytest.mark.parametrize("outlier", [[1e8, 0], [1e8, 1e8], [9.97e36, 9.97e36]])
def test_far_outlier_leaves_three_groups_standing(outlier):
    x = np.vstack([X, outlier])
    for prior in (None, Prior.default(X, omega=0.1)):
        assert same_partition(fit(x, prior).labels, [*Z, 3])


@pytest.mark.parametrize("cell", [np.nan, np.ma.masked, 1j, "seven"])
@pytest.mark.parametrize("prior", [None, Prior.default(X)])
def test_bad_cell_is_located(cell, prior):
    x = np.ma.array(X, copy=True) if cell is np.ma.masked else X.astype(object)
    x[7, 1] = cell
    with pytest.raises(ValueError, match="row 7, column 1"):
        fit(x, prior)
