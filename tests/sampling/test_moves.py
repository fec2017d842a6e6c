"""Each kind of move alone must leave the posterior as it is.

Many chains start from exact draws, found by brute force, and make a few moves. Their partitions
must still pass a chi-squared test against the posterior.
"""

import numpy as np
import pytest
from scipy import stats

from exact_icl import Partition, Prior
from exact_icl.families import FamilyPartition
from exact_icl.sampling import PartitionPrior, _gibbs, _moves, exact_posterior, gibbs
from exact_icl.sampling._model import as_model
from exact_icl.sampling._target import Chains, Target, target_for
from tests.families.examples import MAKERS, categorical, gaussian
from tests.sampling import brute

# With about 40 such tests, a right sampler fails one of them for 1 seed in 250.
LEVEL = 1e-4
# A small α and many components spread the posterior over partitions of every size.
SPREAD = {"alpha": 0.7, "k_prior": {1: 1, 2: 1, 3: 2, 4: 2, 7: 4}}
KNOWN = {**SPREAD, "known": [-1, 3, -1, 3, 0, -1]}
CAPPED = {"alpha": 2.0, "k_prior": {3: 1}}


def reallocate(target, z, rng):
    return _moves.reallocate(target, z, rng.permutation(np.flatnonzero(target.free))[:3], rng)


MOVES = [reallocate, _moves.split_or_merge]


def p_value(move, make, options, batches=12, steps=4, careful=False):
    rng = np.random.default_rng(0)
    example = make(rng, 6)
    every, p = brute.posterior(example, **options)
    settings = (options.get(name) for name in ("alpha", "k_prior", "known"))
    model, _ = as_model(example.x, example.family, *settings, learned=False, rng=0)
    target = Target(model, example.family.arithmetic(example.x, careful))
    starts, ends = rng.choice(len(p), size=(batches, 400), p=p), []
    for z in every[starts]:
        chains = Chains(z, target.log_weight(z))
        for _ in range(steps):
            chains, _ = _moves.metropolis_hastings(target, chains, move(target, chains.z, rng), rng)
        ends.append(brute.position(every, chains.z))
    assert (starts != ends).mean() > 0.01  # standing still would pass too
    seen, expected = np.bincount(np.ravel(ends), minlength=len(p)), p * starts.size
    cell = np.arange(len(p))  # the rare partitions share one
    cell[expected < 10] = len(p) if expected[expected < 10].sum() >= 10 else p.argmax()
    seen, expected = np.bincount(cell, seen), np.bincount(cell, expected)
    return stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue


@pytest.mark.parametrize("options", [SPREAD, KNOWN, CAPPED])
@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_posterior(move, options):
    assert p_value(move, categorical, options) > LEVEL


@pytest.mark.external
@pytest.mark.parametrize("options", [SPREAD, KNOWN])
@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_posterior_of_every_family(move, make, options):
    assert p_value(move, make, options, batches=30, steps=6) > LEVEL


@pytest.mark.external
@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_posterior_in_careful_arithmetic(move):
    assert p_value(move, gaussian, SPREAD, batches=5, careful=True) > LEVEL


@pytest.mark.parametrize("move", MOVES)
def test_a_ratio_without_the_proposal_densities_fails(move):
    def wrong(target, z, rng):
        return move(target, z, rng)._replace(log_q_ratio=np.zeros(len(z)))

    assert p_value(wrong, categorical, SPREAD) < LEVEL


def test_a_ratio_that_forgets_how_the_two_rows_were_drawn_fails(monkeypatch):
    monkeypatch.setattr(_moves, "_log_p_pair", lambda z, i, j: np.zeros(len(z)))
    assert p_value(_moves.split_or_merge, categorical, SPREAD) < LEVEL


@pytest.mark.parametrize("options", [SPREAD, CAPPED])
def test_gibbs_draws_from_the_full_conditional(options):
    example = gaussian(np.random.default_rng(0), 4)
    every, p = brute.posterior(example, **options)
    prior = PartitionPrior(4, **options)
    for z in every[p > 0]:
        for i in range(4):
            partition = FamilyPartition(example.x, z, example.family, alpha=prior.alpha)
            moved = np.where(np.arange(4) == i, np.arange(z.max() + 2)[:, None], z)
            places = brute.position(every, moved)
            found = np.bincount(places, _gibbs._conditional(partition, i, prior), len(p))
            expected = p * np.isin(np.arange(len(p)), places)
            assert found == pytest.approx(expected / expected.sum(), abs=1e-9)


@pytest.mark.external
def test_gibbs_reaches_the_exact_posterior():
    x, prior = [-1.5, -1, 0, 0.8, 2], Prior(1, 0.2, 0, 3, 1)
    start, rng = Partition(x, [0] * 5, prior), np.random.default_rng(0)
    k = [z.max() + 1 for z in gibbs(start, np.arange(5), 6000, rng, prior=PartitionPrior(5, 1))]
    found = dict(enumerate(np.bincount(k) / len(k)))
    assert brute.total_variation(found, exact_posterior(x, prior).p_clusters) < 0.04


@pytest.mark.parametrize(("apart", "careful"), [(10, False), (1e7, True)])
def test_fast_arithmetic_is_used_only_where_it_is_accurate(apart, careful):
    z = np.arange(40) % 2
    x = apart * z[:, None] + np.random.default_rng(0).normal(size=(40, 2))
    model, _ = as_model(x, Prior(4, 1 / apart**2, [0, 0], 4, 1), None, None, None, False, 0)
    assert target_for(model, z[None]).rows.careful == careful
