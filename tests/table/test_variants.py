"""Relatives of the tables in ``frames``: other sizes and levels, gaps, and several faults at once.

Each returns a table and the labels that it was drawn with.
"""

import numpy as np
import pandas as pd
import pytest

from exact_icl import cluster
from exact_icl._table.columns.features import transformed
from exact_icl.fitting import adjusted_rand_index
from tests import frames
from tests.table.test_choices import recovers


def one_group(x):
    return pd.DataFrame(x), np.zeros(len(x), int)


def with_gaps(table, rng, share):
    return table.mask(rng.random(table.shape) < share)


def eleven_point_scale(rng):
    return one_group(np.clip(np.round(7 + 2.2 * frames._traits(rng, 1000, 6, 1)), 0, 10))


def three_levels_with_gaps(rng):
    levels = pd.DataFrame(np.digitize(frames._traits(rng, 800, 8, 1), [-0.6, 0.6]))
    return one_group(with_gaps(levels, rng, 0.1))


def ages_heaped_on_fives(rng):
    age = rng.normal(45, 12, 3000)
    return one_group(np.where(rng.random(3000) < 0.4, 5 * np.round(age / 5), age.round()))


def independent_heavy_tails(rng):
    return one_group(rng.standard_t(3, (1500, 4)))


def two_tight_groups_of_whole_numbers(rng):
    truth = rng.integers(2, size=150)
    return np.round(11 + 20 * truth + rng.normal(0, 0.8, 150)), truth


def a_telling_question_asked_twice(rng):
    table, truth = frames._classes(rng, 2000, 12, 0.92)
    return table.assign(again=np.where(rng.random(2000) < 0.97, table.q0, 1 - table.q0)), truth


def three_numbers_looked_up_for_forty_areas(rng):
    table, truth = frames._classes(rng, 2000, 12, 0.92)
    of_area = rng.normal([50, 300, 5], [8, 40, 1], (40, 3)).round(2)
    return table.join(pd.DataFrame(of_area[rng.integers(40, size=2000)]).add_prefix("a")), truth


def heavy_tails_with_a_region_and_a_band(rng):
    table, truth = frames.heavy_tails(rng, 1500)
    state, age = rng.integers(8, size=1500), rng.normal(45, 12, 1500).round()
    band = pd.cut(age, [-99, 35, 45, 55, 999]).astype(str)
    names = {"state": [f"s{s}" for s in state], "region": [f"r{s // 2}" for s in state]}
    return table.assign(age=age, band=band, **names), truth


def wide_groups_with_gaps(rng):
    table, truth = frames.wide_groups(int(rng.integers(100)))
    return with_gaps(table, rng, 0.1), truth


def few_items_in_many_rows(rng):
    return frames._classes(rng, 50_000, 6, 0.95)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.external) for s in (1, 2))]
)
@pytest.mark.parametrize(
    "case",
    [
        eleven_point_scale,
        three_levels_with_gaps,
        ages_heaped_on_fives,
        independent_heavy_tails,
        two_tight_groups_of_whole_numbers,
        a_telling_question_asked_twice,
        three_numbers_looked_up_for_forty_areas,
        heavy_tails_with_a_region_and_a_band,
        wide_groups_with_gaps,
        few_items_in_many_rows,
    ],
)
def test_the_planted_groups_are_found(case, seed):
    table, truth = case(np.random.default_rng(seed))
    assert recovers(cluster(table), truth)


@pytest.mark.parametrize("background", [None, True])
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.filterwarnings("ignore:.*ask for fewer clusters")
def test_a_background_does_not_take_the_groups_that_were_asked_for(seed, background):
    even = np.random.default_rng(seed).uniform(size=(200, 2))
    c = cluster(even, n_clusters=5, background=background)
    assert c.n_clusters == 5
    assert background or c.sizes.min() > 2


def test_huge_weights_on_measurements_make_no_group_of_each_row():
    table, truth = frames._blobs(np.random.default_rng(0), 300)
    assert recovers(cluster(table, weights=np.full(300, 10**6)), truth)


def test_a_few_refunds_leave_amounts_on_a_log_scale():
    rng = np.random.default_rng(0)
    c = cluster(np.append(rng.lognormal(5, 1.2, 1000), -rng.lognormal(5, 1.2, 10)))
    assert c.columns[0].transform == "asinh"
    assert not c.labels[:1000].any()


def test_a_few_refunds_change_little_for_the_other_rows():
    rng, truth = np.random.default_rng(0), np.arange(900) % 3
    amounts = np.exp(rng.normal(np.array([[3, 1], [5, 3], [7, 1]])[truth], 0.3))
    with_refunds, refunded = amounts.copy(), np.arange(900) % 100 == 0
    with_refunds[refunded, 0] *= -1
    c = cluster(with_refunds)
    assert adjusted_rand_index(c.labels[~refunded], truth[~refunded]) > 0.98
    # On the positive amounts, the scale is the logarithm that they would have had alone.
    positive = amounts[~refunded, 0]
    assert transformed(c.model._features[0], positive)[1] == pytest.approx(1 / positive, rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_a_small_correlated_cloud_is_one_group(seed):
    covariance = 0.65 + 0.35 * np.eye(4)
    x = np.random.default_rng(seed).multivariate_normal(np.zeros(4), covariance, 120)
    assert cluster(x).n_clusters == 1


@pytest.mark.parametrize("seed", range(3))
def test_many_rows_add_no_class_between_weak_ones(seed):
    assert cluster(frames.weak_items(seed, 6000)[0]).n_clusters == 3


# Three answers cannot tell two classes from one trait, so that warning may be given.
@pytest.mark.filterwarnings("ignore:The 2 groups are steps along one scale")
@pytest.mark.parametrize("n_clusters", [None, 2])
@pytest.mark.parametrize(("n", "b"), [(300, 3), (3000, 3), (30_000, 4)])
def test_a_few_items_give_their_classes_and_not_their_patterns(n, b, n_clusters):
    rng = np.random.default_rng(0)
    yes = rng.random((n, b)) < rng.choice([0.15, 0.85], (n, 1))
    c = cluster(yes, n_clusters=n_clusters)
    # The classes mirror each other, so Bayes' rule follows the majority of a row's answers.
    decided, majority = 2 * yes.sum(axis=1) != b, 2 * yes.sum(axis=1) > b
    assert adjusted_rand_index(c.labels[decided], majority[decided]) == 1
