import numpy as np
import pandas as pd
import pytest

from exact_icl import Prior, datasets, fit, icl
from exact_icl.search._columns import resolution
from exact_icl.search._hyperparameters import best_prior
from exact_icl.sensitivity import adjusted_rand_index
from tests.problems import same_partition, three_groups


def test_no_nearby_prior_scores_higher():
    # Groups of unlike shapes keep every hyperparameter off its bounds.
    rng, z = np.random.default_rng(0), np.repeat(np.arange(8), 40)
    x = rng.normal(size=(320, 2)) * np.exp(0.3 * rng.normal(size=(8, 2)))[z]
    x += 8 * rng.normal(size=(8, 2))[z]
    prior = best_prior(x, z, Prior.default(x), resolution(x))
    for factors in np.vstack([1 + 0.05 * np.eye(4), 1 - 0.05 * np.eye(4)]):
        tau, nu, *xi = factors * [prior.tau, prior.nu, *np.diag(prior.xi)]
        assert icl(x, z, Prior(4, tau, prior.mu, nu, np.diag(xi))) < icl(x, z, prior)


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


def test_rounded_data_keep_their_groups():
    x, z = three_groups()
    assert same_partition(fit(np.round(x)).labels, z)


def test_resolution_sees_through_arithmetic_error():
    assert resolution(np.array([[0.1 + 0.2], [0.3], [0.3], [0.4]])) == pytest.approx(0.1)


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
