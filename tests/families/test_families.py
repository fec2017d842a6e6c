"""Expected values come from the 50-digit derivations in ``examples``, or from recomputation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import betaln

from exact_icl import Prior, icl
from exact_icl.families import (
    Categorical,
    Counts,
    Diagonal,
    Family,
    FamilyPartition,
    Gaussian,
    Product,
    family_icl,
)
from tests import oracle
from tests.families.examples import MAKERS, examples
from tests.model.test_partition import check_every_move, close
from tests.problems import seeds, three_groups

each_family = pytest.mark.parametrize("make", MAKERS)


def labels(seed, n):
    return np.unique(np.random.default_rng(seed).integers(3, size=n), return_inverse=True)[1]


@each_family
@settings(max_examples=15)
@given(st.data())
def test_evidence_matches_50_digits_and_a_chain_of_predictive_densities(make, data):
    x, family, exact = data.draw(examples(make))
    statistics, expected = family.statistics(family.check(x)), float(exact(x))
    before = np.cumsum(statistics, axis=0) - statistics
    assert family.log_evidence(statistics.sum(axis=0)) == close(expected)
    assert np.trace(family.log_predictive(before, x)) == close(expected)
    assert family_icl(x, np.zeros(len(x)), family) == close(expected)
    assert family.log_evidence(before[0]) == 0


@each_family
@settings(max_examples=6)
@given(st.data(), seeds)
def test_every_familys_deltas_match_recomputation(make, data, seed):
    x, family, _ = data.draw(examples(make, max_n=9))
    partition = FamilyPartition(x, labels(seed, len(x)), family, alpha=0.7)
    partition.move([0], partition.n_clusters)
    rng = np.random.default_rng(seed)
    check_every_move(partition, lambda z: family_icl(x, z, family, alpha=0.7), rng)


@each_family
@pytest.mark.parametrize("careful", [True, False])
@settings(max_examples=8)
@given(st.data(), seeds)
def test_batched_densities_leave_out_a_groups_own_rows(make, careful, data, seed):
    x, family, exact = data.draw(examples(make, max_n=6))
    member, rows = labels(seed, len(x)) == np.arange(4)[:, None], family.arithmetic(x, careful)
    for (g, i), value in np.ndenumerate(rows.predictive(rows.sums(member), member)):
        rest = member[g] & (np.arange(len(x)) != i)
        expected = exact(np.vstack([x[rest], x[i]])) - (exact(x[rest]) if rest.any() else 0)
        if careful and not (np.isnan(value) and member[g, i]):  # NaN asks for the rows
            assert value == close(float(expected))
        elif not careful and rest.sum() > 1:
            assert value == pytest.approx(float(expected), rel=1e-3, abs=1e-3)  # 32 bits


@pytest.mark.parametrize(("offset", "mu", "outlier"), [(1e9, 1e9, 0), (1e9, 0, 0), (0, 0, 1e8)])
def test_gaussian_keeps_the_accuracy_of_the_criterion(offset, mu, outlier):
    x, z = three_groups(size=4)
    x[0] += [0.6 * outlier, 0.8 * outlier]
    x, prior = x + offset, Prior(4, 0.01, [mu, mu], 3, 1)
    partition = FamilyPartition(x, z, Gaussian(prior))
    assert partition.icl == close(icl(x, z, prior))
    score = oracle.scorer(x.tolist(), oracle.plain(prior))
    check_every_move(partition, score, np.random.default_rng(0))


def test_no_nearby_hyperparameters_score_higher():
    # Groups of unlike shapes keep every hyperparameter off its bounds.
    rng, z = np.random.default_rng(0), np.repeat(np.arange(8), 40)
    x = rng.normal(size=(320, 2)) * np.exp(0.3 * rng.normal(size=(8, 2)))[z]
    x += 8 * rng.normal(size=(8, 2))[z]
    full = Gaussian(Prior.default(x)).learn(x, z).prior
    free = Diagonal(0.01, x.mean(axis=0), 5, x.var(axis=0)).learn(x, z)
    for start, build in [
        (
            [full.tau, full.nu, *np.diag(full.xi)],
            lambda t, v, *xi: Gaussian(Prior(4, t, full.mu, v, np.diag(xi))),
        ),
        ([free.tau, free.nu, *free.xi], lambda t, v, *xi: Diagonal(t, free.mu, v, xi)),
    ]:
        for factors in np.vstack([1 + 0.05 * np.eye(4), 1 - 0.05 * np.eye(4)]):
            assert family_icl(x, z, build(*factors * start)) < family_icl(x, z, build(*start))


def test_no_nearby_strength_scores_higher():
    rng, z = np.random.default_rng(0), np.repeat(np.arange(8), 40)
    codes = (rng.random((320, 5)) < rng.random((8, 5))[z]).astype(float)
    events = rng.poisson(rng.gamma(3, 2, (8, 2))[z]).astype(float)
    urn, poisson = Categorical([2] * 5).learn(codes, z), Counts([1, 1], 1).learn(events, z)
    for x, build in [
        (codes, lambda f: Categorical(urn.levels, f * urn.beta)),
        (events, lambda f: Counts(f * poisson.shape, f * poisson.rate)),
    ]:
        assert max(family_icl(x, z, build(f)) for f in (0.9, 1.1)) < family_icl(x, z, build(1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Categorical([2, 2]).check([[0, 1], [1, 2]]), "2 at row 1, column 1"),
        (lambda: Categorical([2]).check([0.5]), "whole number"),
        (lambda: Categorical([2]).check(["yes"]), "'yes'"),
        (lambda: Categorical([2], beta=[1, 1, 1]), "beta must"),
        (lambda: Counts(1, 1).check([3, -1]), "-1 at row 1"),
        (lambda: Counts(1, 1).check([np.inf]), "infinity"),
        (lambda: Counts(1, 0), "rate must"),
        (lambda: Diagonal(1, [0, 0], 1, 1).check([1, 2]), "describes 2"),
        (lambda: Product([(Counts(1, 1), [1])]), "each column"),
        (lambda: Product([(Gaussian(Prior(1, 1, 0, 1, 1)), [0])]).check([np.nan]), "block.*NaN"),
        (lambda: family_icl([0], [0], Prior(1, 1, 0, 1, 1)), r"Gaussian\(prior\)"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


class Coin(Family):
    """Only the two methods that a user must write."""

    def statistics(self, x):
        return np.column_stack([x, 1 - x])

    def log_evidence(self, sums):
        return betaln(1 + sums[..., 0], 1 + sums[..., 1])


def test_two_methods_are_enough_for_all_that_the_package_asks():
    # By Laplace's rule of succession, for three heads and for one tail.
    coin, sums, tosses = Coin(), np.array([[3.0, 0], [0, 1]]), np.array([[1.0], [0]])
    predicted = np.exp(coin.log_predictive_observed(sums, tosses))
    assert predicted == pytest.approx(np.array([[4 / 5, 1 / 5], [1 / 3, 2 / 3]]))
    assert np.exp(coin.log_evidence_by_column(sums)) == pytest.approx(np.array([[1 / 4], [1 / 2]]))
    assert np.exp(coin.log_background(tosses, np.ones(1))) == pytest.approx([1 / 2, 1 / 2])
    assert coin.learn_from_sums(sums) is coin
    assert np.isnan(coin.p_values(sums[0], tosses)).all()
    assert not coin.log_density_on_ridgelines(sums[0], sums, np.linspace(0, 1, 3)).any()
    with pytest.raises(ValueError, match="cannot hold the family Coin"):
        coin.to_fields(sums)


@pytest.mark.parametrize(
    "centred_at",
    [lambda mu: Gaussian(Prior(4, 0.5, mu, 4, 1)), lambda mu: Diagonal(0.5, mu, 4, 1)],
    ids=["full", "diagonal"],
)
def test_moving_the_rows_and_the_prior_together_changes_no_answer(centred_at):
    sums = np.zeros((1, 7 if centred_at([0, 0]).full_covariance else 6))
    x, t = np.array([[1, -2], [np.nan, 3]]), np.linspace(0, 1, 3)

    def answers(mu):
        family = centred_at(mu)
        density, p = family.log_predictive_observed(sums, x + mu), family.p_values(sums[0], x + mu)
        return np.concatenate(
            [density, p, family.log_density_on_ridgelines(sums[0], sums, t)], None
        )

    assert answers([5, -7]) == pytest.approx(answers([0, 0]), nan_ok=True)
