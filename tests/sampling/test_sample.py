"""``sample_partitions`` as users meet it. The long statistical checks are in test_evidence.py."""

import pickle

import numpy as np
import pytest
from scipy.special import betaln

from exact_icl import Prior, icl
from exact_icl.families import Diagonal, Family
from exact_icl.sampling import (
    ConvergenceWarning,
    PartitionPrior,
    _posterior,
    _sample,
    _schedule,
    exact_posterior,
    sample_partitions,
)
from tests.problems import same_partition, three_groups
from tests.sampling import brute

X, PRIOR = np.array([-2.3, -2.0, -0.6, 0.2, 1.7, 2.1, 2.9]), Prior(2, 0.1, 0, 3, 1)
BRIEF = {"chains": 4, "sweeps": 4}
unsettled = pytest.mark.filterwarnings("ignore::exact_icl.sampling.ConvergenceWarning")


@pytest.fixture(scope="module")
def draws():
    return sample_partitions(X, PRIOR, sweeps=60)


def test_every_summary_is_near_the_exact_one(draws):
    exact, z, grid = exact_posterior(X, PRIOR), X > 0, np.linspace(-5, 5, 11)
    for k, error in draws.standard_errors.items():
        assert abs(draws.p_clusters[k] - exact.p_clusters[k]) < 4 * error + 1e-3
    assert brute.total_variation(draws.p_components, exact.p_components) < 0.03
    assert draws.coclustering() == pytest.approx(exact.coclustering(), abs=0.03)
    assert draws.firmness(z).rows == pytest.approx(exact.firmness(z).rows, abs=0.03)
    assert draws.log_predictive(grid) == pytest.approx(exact.log_predictive(grid), abs=0.1)


def test_log_posterior_is_the_icl_and_a_term_in_k(draws):
    for z, value in zip(draws.labels[:20], draws.log_posterior[0], strict=False):
        assert value == pytest.approx(
            icl(X, z, PRIOR) + PartitionPrior(7, 2).beyond_icl(z.max() + 1)
        )


def test_account_and_summary_give_the_same_facts(draws):
    account, text = draws.account([0, 0, 0, 0, 1, 2, 3]), draws.summary([0, 0, 0, 0, 1, 2, 3])
    best = max(draws.p_clusters, key=draws.p_clusters.get)
    assert (account.converged, account.cautions) == (True, ())
    assert [group.size for group in account.groups] == [4, 1, 1, 1]
    assert f"groups is {best}, with probability {account.p_clusters[best]:.2f}" in text
    assert "The partition has 4" in text
    assert f"{account.run.n_clusters.ess:.0f} of K" in text
    assert pickle.loads(pickle.dumps(draws)).summary() == draws.summary()


def test_a_short_run_is_never_presented_as_settled():
    with pytest.warns(ConvergenceWarning, match="set sweeps to 20") as caught:
        draws = sample_partitions(X, PRIOR, **BRIEF)
    assert caught[0].filename == __file__
    assert draws.summary().startswith("Not converged")
    assert "most probable" not in draws.summary()
    assert "converged=False" in repr(draws)


def test_chains_that_cannot_meet_are_reported():
    # Three far groups must share two components, and no move leads from one pairing to another.
    x, _ = three_groups(size=40)
    with pytest.warns(ConvergenceWarning, match="chains disagree"):
        sample_partitions(x, Prior(4, 0.01, [6, 5], 4, 4), k_prior={2: 1}, chains=40, sweeps=20)


@unsettled
def test_a_learned_prior_carries_its_caution():
    x, labels = three_groups(size=20)
    draws = sample_partitions(x, chains=2, sweeps=10)
    assert same_partition(draws.labels[0], labels)
    for result in (draws, exact_posterior(X), exact_posterior(X, PRIOR, learned=True)):
        text = " ".join(result.summary().split())
        assert "uncertainty is understated" in text
        assert "need not be separate clusters" in text
    assert "understated" not in exact_posterior(X, PRIOR).summary()


@unsettled
def test_the_seed_decides_and_the_workers_do_not():
    one, two, mapped, other = (
        sample_partitions(X, PRIOR, **BRIEF, **options).log_posterior
        for options in ({}, {"workers": 2}, {"workers": map}, {"rng": 1})
    )
    assert np.array_equal(one, two)
    assert np.array_equal(one, mapped)
    assert not np.array_equal(one, other)


@unsettled
def test_known_classes_stay_whole_and_apart():
    z = sample_partitions(X, PRIOR, known=[7, 2, -1, -1, -1, -1, 7], chains=20, sweeps=10).labels
    assert (z[:, 0] == z[:, 6]).all()
    assert (z[:, 0] != z[:, 1]).all()


@unsettled
def test_starts_are_dispersed_and_include_the_one_given(monkeypatch):
    starts, advance = [], _sample.advance
    monkeypatch.setattr(_sample, "advance", lambda *a: starts.extend(a[-1].z) or advance(*a))
    init = np.arange(30) % 3
    sample_partitions(np.arange(30), PRIOR, init=init, **BRIEF)
    assert any(same_partition(z, init) for z in starts[:4])
    assert {1, 10} <= {z.max() + 1 for z in starts[:4]}


@unsettled
@pytest.mark.parametrize(
    ("x", "options", "k"),
    [([1], {}, 1), ([1, 2, 3], {"known": [0, 1, 1]}, 2), (X, {"k_prior": {1: 1}}, 1)],
)
def test_problems_with_one_partition(x, options, k):
    assert sample_partitions(x, PRIOR, **BRIEF, **options).p_clusters == {k: 1}


class Coin(Family):
    def statistics(self, x):
        return np.column_stack([x, 1 - x])

    def log_evidence(self, sums):
        return betaln(1 + sums[..., 0], 1 + sums[..., 1])


def test_a_users_own_family():
    x = [0, 0, 0, 1, 1]
    found = sample_partitions(x, Coin(), sweeps=60).p_clusters
    assert brute.total_variation(found, exact_posterior(x, Coin()).p_clusters) < 0.03


@unsettled
def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(_sample, "_KEPT_DRAWS", (1, 10))
    monkeypatch.setattr(_posterior, "_MOST_ROWS", 6)
    draws = sample_partitions(X, PRIOR, chains=2, sweeps=20)
    assert draws.labels.shape == (10, 7)
    assert draws.coclustering(range(7)).shape == (7, 7)
    with pytest.raises(ValueError, match="Choose some with rows="):
        draws.coclustering()


def test_a_default_run_that_would_take_hours_is_refused():
    x = np.random.default_rng(0).normal(size=(600, 120))
    with pytest.raises(ValueError, match="set the number of sweeps"):
        sample_partitions(x, Prior(4, 1, np.zeros(120), 130, 130), chains=256)


@unsettled
def test_a_default_run_that_must_overrun_says_so_and_stops(monkeypatch):
    monkeypatch.setattr(_schedule, "BUDGET", 1e-3)
    with pytest.warns(UserWarning, match="shortest useful run"):
        draws = sample_partitions(X[:3], Diagonal(1, [0], 3, 1), chains=2)
    assert draws.n_clusters.shape == (2, 60)


def test_only_an_unconverged_run_goes_past_its_time():
    assert _schedule.next_round(90, _schedule.BUDGET, 0.5, converged=True) == 0
    assert _schedule.next_round(90, _schedule.BUDGET, 0.5, converged=False) == 180
    assert _schedule.next_round(270, 3 * _schedule.BUDGET, 0.5, converged=False) == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chains": 1}, "chains must be"),
        ({"sweeps": 3}, "sweeps must be"),
        ({"rng": -1}, "rng must be"),
        ({"workers": 0}, "workers must be"),
        ({"init": [0, 1]}, "init must hold"),
        ({"init": range(7), "k_prior": {2: 1}}, "init has 7 groups"),
        ({"init": range(7), "known": [0] * 7}, "init splits"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        sample_partitions(X, PRIOR, **options)
