import numpy as np
import pandas as pd
import pytest

from exact_icl import datasets, fit, icl
from exact_icl._engine.columns import levels_of, resolution
from exact_icl.fitting import adjusted_rand_index
from tests import arrays
from tests.problems import same_partition, three_groups


def test_iris_has_three_species():
    x, species, _ = datasets.load("iris")
    assert adjusted_rand_index(fit(x).labels, species) > 0.85


@pytest.mark.parametrize(("n", "b"), [(30, 10), (100, 1), (300, 3), (2000, 2)])
def test_one_gaussian_is_one_group(n, b):
    rng = np.random.default_rng(0)
    assert fit(rng.normal(size=(n, b)) @ rng.normal(size=(b, b))).n_clusters == 1


def test_units_and_order_do_not_matter_and_the_prior_follows_the_units():
    x, z = three_groups(b=3)
    order, scale = np.random.default_rng(1).permutation(len(x)), np.array([1e3, 1, 1e-4])
    before, after = fit(x), fit(((x + 50) * scale)[order][:, ::-1])
    assert same_partition(before.labels, z)
    assert same_partition(after.labels, z[order])
    assert np.allclose(
        np.diag(after.prior.xi)[::-1] / scale**2, np.diag(before.prior.xi), rtol=0.02
    )


@pytest.mark.parametrize(("n", "b"), [(40, 1), (500, 1), (300, 4), (3000, 2)])
@pytest.mark.parametrize("weights", [[1, 1, 1, 1, 1], [1, 1, 2, 6, 10]])
def test_ratings_are_not_a_cluster_per_level(n, b, weights):
    ratings = np.random.default_rng(0).choice(5, (n, b), p=np.divide(weights, sum(weights))) + 1
    with pytest.warns(UserWarning, match="Few distinct values in column 0"):
        result = fit(ratings)
    assert result.n_clusters < 5
    largest = ratings[result.labels == np.bincount(result.labels).argmax()]
    assert (np.ptp(largest, axis=0) > 0).all()  # it mixes levels in every column


def test_ratings_are_called_skewed_only_if_they_are():
    # The skewness of these weights is -1.4, 0 and 1.4.
    weights, rng = np.array([[1, 1, 2, 6, 10], [4] * 5, [10, 6, 2, 1, 1]]), np.random.default_rng(0)
    ratings = np.column_stack([rng.choice(5, 400, p=row / 20) for row in weights])
    with pytest.warns(UserWarning, match=r"column 0 \(skewed\), column 1, column 2 \(skewed\)\."):
        fit(ratings, effort=0.25)


@pytest.mark.parametrize("n", [300, 3000])
def test_more_ratings_do_not_hide_a_small_group(n):
    x, truth = arrays.ratings(0, n)
    kept = (truth < 2) | (np.arange(n) < n / 10)
    with pytest.warns(UserWarning, match="Few distinct values"):
        assert adjusted_rand_index(fit(x[kept]).labels, truth[kept]) > 0.99


def test_rounded_data_keep_their_groups():
    x, z = three_groups()
    assert same_partition(fit(np.round(x)).labels, z)


def test_resolution_sees_through_arithmetic_error():
    assert resolution(*levels_of(np.array([0.1 + 0.2, 0.3, 0.3, 0.4]))) == pytest.approx(0.1)


def test_a_rare_flag_is_left_out_by_name():
    x, z = three_groups()
    frame = pd.DataFrame(x).assign(flag=np.arange(len(x)) % 30 == 0)
    with pytest.warns(UserWarning, match="Left out .* column 'flag'"):
        assert same_partition(fit(frame).labels, z)


@pytest.mark.parametrize("copies", [3, 5])
def test_copies_of_rows_are_not_clusters(copies):
    x, z = three_groups(size=20, b=5)
    assert same_partition(fit(np.repeat(x, copies, axis=0)).labels, np.repeat(z, copies))


def test_wide_noise_is_one_group_with_a_warning():
    with pytest.warns(UserWarning, match="no more rows than columns"):
        assert fit(np.random.default_rng(0).normal(size=(20, 30))).n_clusters == 1


def test_values_too_small_to_square_are_refused():
    with pytest.raises(ValueError, match="Rescale"):
        fit(three_groups()[0] * 1e-170)


@pytest.mark.filterwarnings("ignore:Left out of the search for being a linear function")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "case",
    [arrays.rounded_total, arrays.rounded_percentages, arrays.noise_columns, arrays.one_row_copied],
)
def test_plain_groups_survive_ordinary_data(case, seed):
    x, truth = case(seed)
    result = fit(x)
    assert result.n_clusters == 3
    assert adjusted_rand_index(result.labels, truth) >= 0.9


@pytest.mark.parametrize("noise", [0.1, 1])
def test_a_noisy_total_keeps_the_groups_and_the_trace_keeps_the_units(noise):
    x, truth = arrays.rounded_total(0)
    x[:, -1] += np.random.default_rng(0).normal(0, noise, len(x))
    result = fit(x)
    assert adjusted_rand_index(result.labels, truth) >= 0.9
    assert result.trace.icl[-1] == pytest.approx(icl(x, result.labels, result.prior), rel=1e-9)


@pytest.mark.parametrize("n", [600, 2000, pytest.param(20_000, marks=pytest.mark.external)])
def test_more_ratings_do_not_hide_their_groups(n):
    x, truth = arrays.ratings(0, n)
    with pytest.warns(UserWarning, match="Few distinct values"):
        assert adjusted_rand_index(fit(x).labels, truth) > 0.99


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (arrays.many_zeros, r"many cells in column 4 \(0\), column 5 \(0\), column 6 \(0\)\."),
        (arrays.detection_limit, r"many cells in column 0 \(-\d"),
        (arrays.code_for_missing, r"many cells in column 0 \(-999\)"),
        (arrays.incomes, "skew in column 0"),
        (arrays.skewed_groups, "skew in column"),
    ],
)
def test_what_the_model_cannot_describe_is_named(case, message):
    with pytest.warns(UserWarning, match=message):
        fit(case(0)[0][:600], effort=0.25)
