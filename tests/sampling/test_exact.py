"""The exact posterior and its summaries, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammaln

from exact_icl import Prior
from exact_icl.families import Gaussian
from exact_icl.sampling import PartitionPrior, exact_posterior
from tests.families.examples import MAKERS, Example, categorical, product
from tests.sampling import brute

OPTIONS = [
    {},
    {"alpha": 0.3, "k_prior": {1: 0.2, 3: 0.5, 9: 0.3}},
    {"alpha": 1.0, "k_prior": {2: 1.0}, "known": [5, -1, 2, -1, 5]},
]


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("make", MAKERS)
def test_sums_match_enumeration(make, options):
    example = make(np.random.default_rng(0), 5)
    every, f = brute.joint(example, **options)
    p, exact = f.sum(axis=1) / f.sum(), exact_posterior(example.x, example.family, **options)
    by_count = dict(enumerate(np.bincount(every.max(axis=1) + 1, p)))
    by_k = dict(zip(options.get("k_prior", brute.POISSON), f.sum(axis=0) / f.sum(), strict=True))
    assert exact.log_evidence == pytest.approx(np.log(f.sum()), abs=1e-9)
    assert brute.total_variation(exact.p_clusters, by_count) < 1e-9
    assert brute.total_variation(exact.p_components, by_k) < 1e-9
    assert exact.coclustering() == pytest.approx(np.tensordot(p, brute.pairs(every), 1), abs=1e-9)


@pytest.mark.parametrize("options", OPTIONS[:2])
@pytest.mark.parametrize("make", MAKERS)
def test_predictive_density_is_a_ratio_of_marginal_likelihoods(make, options):
    x, family, exact = make(np.random.default_rng(1), 5)
    more, fewer = (brute.joint(Example(r, family, exact), **options)[1].sum() for r in (x, x[:4]))
    found = exact_posterior(x[:4], family, **options).log_predictive(x[4:])
    assert found == pytest.approx([np.log(more / fewer)], abs=1e-9)


def test_firmness_matches_its_definition():
    example, z = categorical(np.random.default_rng(2), 6), np.array(list("bbabca"))
    every, p = brute.posterior(example)
    together = np.tensordot(p, brute.pairs(every), 1)
    firmness = exact_posterior(example.x, example.family).firmness(z)
    assert firmness.rows[0] == pytest.approx(together[0, [1, 3]].mean())
    assert firmness.rows[4] == pytest.approx(p @ (brute.pairs(every)[:, 4].sum(axis=1) == 1))
    between = {other: together[z == "a"][:, z == other].mean() for other in "bc"}
    nearest = max(between, key=between.get)
    assert firmness.groups[0] == pytest.approx(("a", 2, together[2, 5], nearest, between[nearest]))


@settings(max_examples=25)
@given(st.integers(1, 6), st.floats(0.01, 100), st.floats(0.05, 0.95))
def test_prior_over_partitions_sums_to_one(n, alpha, p):
    prior, total = PartitionPrior(n, alpha, stats.geom(p)), 0
    for z in brute.partitions(n):
        groups = gammaln(alpha + np.bincount(z)) - gammaln(alpha)
        total += np.exp(prior.log_v(z.max() + 1) + groups.sum())
    assert total == pytest.approx(1)


def test_default_prior_adds_only_a_constant_to_the_icl_of_many_rows():
    # With no empty component, p(K) K! is 1 / (e − 1) for every K.
    assert PartitionPrior(5000).beyond_icl([1, 2, 5]) == pytest.approx(-np.log(np.e - 1), abs=1e-6)


def test_a_prior_brings_its_own_alpha_and_a_family_takes_four():
    x, prior = [0, 1, 3, 7], Prior(0.5, 0.1, 2, 2, 1)
    own, four = exact_posterior(x, prior), exact_posterior(x, Gaussian(prior))
    assert own.p_clusters == exact_posterior(x, Gaussian(prior), alpha=0.5).p_clusters
    assert four.p_clusters == exact_posterior(x, prior, alpha=4).p_clusters != own.p_clusters


def test_a_subset_of_pairs_is_part_of_the_whole():
    x, family, _ = product(np.random.default_rng(3), 5)
    exact = exact_posterior(x, family)
    whole = exact.coclustering()
    assert exact.coclustering([4, 1]) == pytest.approx(whole[np.ix_([4, 1], [4, 1])])
    assert exact.coclustering(np.arange(5) < 2) == pytest.approx(whole[:2, :2])
    for rows in ([5], [0.5], [], 3, [[0, 1]], [True]):
        with pytest.raises(ValueError, match="rows must list"):
            exact.coclustering(rows)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": np.arange(15)}, "Use sample_partitions"),
        ({"x": [0, np.nan]}, "NaN"),
        ({"prior": "default"}, "prior must be a Prior, a Family"),
        ({"alpha": 0}, "alpha must be"),
        ({"k_prior": 3}, "k_prior must be a mapping"),
        ({"k_prior": stats.norm()}, "k_prior must be a mapping"),
        ({"k_prior": {0: 1}}, "key of k_prior"),
        ({"k_prior": {2: -1}}, "weight of k_prior"),
        ({"k_prior": {2: 0}}, "some probability"),
        ({"k_prior": stats.geom(1e-5)}, "lighter tail"),
        ({"k_prior": {1: 1}, "known": [0, 1, -1]}, "known has 2 classes"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        exact_posterior(**{"x": [0, 1, 2], "prior": Prior(4, 1, 0, 2, 1), **options})
