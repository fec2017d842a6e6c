"""The engine's batched arithmetic, against ``family_icl`` and the 50-digit oracle."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_icl import Prior
from exact_icl._engine.cuts import pieces, ties
from exact_icl._engine.microclusters import agglomerate
from exact_icl._engine.region import Region
from exact_icl._engine.state import Problem, State
from exact_icl.families import Gaussian, _gaussian_arithmetic, family_icl
from tests import oracle
from tests.families.examples import MAKERS, examples
from tests.families.test_families import labels
from tests.problems import random_problem, same_partition, seeds, three_groups


def state_of(x, z, family):
    return State.of(Problem(x, family, 4, np.zeros(len(x), bool), (1, len(x))), z)


@pytest.mark.parametrize("make", MAKERS)
@settings(max_examples=6)
@given(st.data(), seeds)
def test_batched_deltas_and_merges_match_recomputation(make, data, seed):
    x, family, _ = data.draw(examples(make, max_n=9))
    state = state_of(x, labels(seed, len(x)), family)
    assert state.merge_gains.shape == (state.k, state.k)  # so that the next state inherits some
    state = state.tried(np.array([0]), state.best_moves[0][:1])
    z, before = state.z, family_icl(x, state.z, family)
    assert state.icl == pytest.approx(before, rel=1e-9)
    for (g, i), delta in np.ndenumerate(state.deltas(slice(0, len(x)))):
        after = oracle.moved(z, [i], g)
        expected = -np.inf if same_partition(after, z) else family_icl(x, after, family) - before
        assert delta == pytest.approx(expected, rel=1e-9, abs=1e-9)
    for (g, h), gain in np.ndenumerate(state.merge_gains):
        expected = -np.inf if g == h else family_icl(x, np.where(z == g, h, z), family) - before
        assert gain == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_batched_deltas_survive_an_offset_and_an_outlier():
    x, z = three_groups(size=6)
    x[0] = [0.6e8, 0.8e8]
    x, prior = x + 1e9, Prior(4, 0.01, [1e9, 1e9], 3, 1)
    score, state = oracle.scorer(x.tolist(), oracle.plain(prior)), state_of(x, z, Gaussian(prior))
    for i, g in [(0, 3), (7, 2), (7, 3), (13, 1)]:
        expected = float(score(oracle.moved(z, [i], g)) - score(z.tolist()))
        assert state.deltas(slice(0, 18))[g, i] == pytest.approx(expected, rel=1e-9)


def test_settled_rows_leave_the_other_deltas_unchanged():
    x, z, prior = random_problem(5, 40, 3)
    whole, active = state_of(x, z, Gaussian(prior)), np.arange(40) % 2 == 0
    assert np.allclose(whole.only(active).deltas(slice(0, 20)), whole.deltas(slice(0, 40))[:, ::2])


def test_pieces_lie_in_the_focus_and_have_every_size_up_to_half():
    (x, z), rng = three_groups(size=20), np.random.default_rng(0)
    region = Region(state_of(x, z, Gaussian(Prior.default(x))), np.array([1, 2]))
    cut = np.vstack([pieces(region, rng) for _ in range(10)])
    assert not cut[:, region.z != 0].any()
    assert set(cut.sum(axis=1)) - {0} == set(range(1, 11))


def test_ties_are_the_rows_of_one_group_that_share_a_common_value():
    (x, z), rng = three_groups(size=20), np.random.default_rng(0)
    tied = np.isin(np.arange(len(x)), np.flatnonzero(z == 1)[:8])
    x[tied, 1] = x[np.argmax(z == 2), 1] = 0.25
    region = Region(state_of(x, z, Gaussian(Prior.default(x))), np.arange(3))
    found = np.vstack([ties(region, rng) for _ in range(100)])
    assert len(found) > 0
    assert (found == tied).all()


def test_agglomeration_makes_the_merges_that_recomputation_finds_best():
    x, _, prior = random_problem(3, 24, 2)
    family, z = Gaussian(prior), np.arange(24) % 8
    region = Region(state_of(x, 0 * z, family), np.array([0]))
    score, path = partial(family_icl, x, family=family), [z]
    for _ in range(7):
        pairs = combinations(np.unique(path[-1]), 2)
        path.append(max((np.where(path[-1] == h, g, path[-1]) for g, h in pairs), key=score))
    expected = sorted(path, key=score, reverse=True)[: region.settings.levels]
    for found, level in zip(agglomerate(region, z), expected, strict=True):
        assert same_partition(found, level)


@pytest.mark.parametrize("stored_products", [0, 2**22])
def test_a_race_repairs_a_region_and_finds_nothing_in_a_sound_one(stored_products, monkeypatch):
    monkeypatch.setattr(_gaussian_arithmetic, "_MOST_PRODUCTS", stored_products)
    (x, z), rng = three_groups(b=3), np.random.default_rng(0)
    family, groups = Gaussian(Prior.default(x)), np.array([0, 2])
    noisy = np.where((rng.random(len(z)) < 0.2) & (z != 1), 2 - z, z)
    sound, damaged = (Region(state_of(x, labels, family), groups) for labels in (z, noisy))
    expected = family_icl(x, z, family) - family_icl(x, noisy, family)
    assert sound.present - damaged.present == pytest.approx(expected, rel=1e-6)
    assert sound.race(sound.members(damaged.z[None])) is None
    candidate = np.where(np.arange(damaged.m) < 5, damaged.z, sound.z)
    assert np.array_equal(damaged.race(damaged.members(candidate[None])), sound.z)
