"""What ``cluster`` chooses, on made-up tables whose groups and models are known."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster
from tests import arrays
from tests.clustering.clouds import CLOUDS, with_gaps
from tests.clustering.planted import planted

slow = pytest.mark.external
SEEDS = [0, *(pytest.param(seed, marks=slow) for seed in range(1, 5))]


def three_groups(n=300, b=2, seed=0):
    return arrays._three_groups(np.random.default_rng(seed), n, b, 8)


def recovers(c, truth, least=0.9):
    return c.n_clusters == truth.max() + 1 and adjusted_rand_score(truth, c.labels) >= least


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("case", "chosen"),
    [
        ("rounded_total", lambda c: c.columns[4].kind == "left out"),
        ("rounded_percentages", lambda c: c.columns[3].kind == "left out"),
        ("noise_columns", lambda c: [x.relevant for x in c.columns] == [True] * 2 + [False] * 10),
        ("one_row_copied", lambda c: "repeat the numbers" in c.notes[-1]),
        ("many_zeros", lambda c: [x.special for x in c.columns] == [()] * 4 + [(0,)] * 3),
        ("detection_limit", lambda c: all(len(x.special) == 1 for x in c.columns)),
        ("code_for_missing", lambda c: all(x.missing_codes == (-999,) for x in c.columns)),
        ("no_complete_row", lambda c: c.labels.min() == 0),
        ("incomes", lambda c: c.columns[0].formula == "log(x)"),
        pytest.param("skewed_groups", lambda c: c.columns[0].transform == "log", marks=slow),
        pytest.param("ratings", lambda c: c.columns[0].kind == "categories", marks=slow),
        pytest.param("many_columns", lambda c: c.directions == 2, marks=slow),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_awkward_tables(case, chosen, seed):
    x, truth = getattr(arrays, case)(seed)
    c = cluster(x)
    assert recovers(c, truth)
    assert chosen(c)


@pytest.mark.parametrize("seed", SEEDS)
def test_clutter_goes_to_a_background(seed):
    x, truth = arrays.background(seed)
    c = cluster(x)
    assert c.background
    assert recovers(c, truth, 0.85)  # the true densities give 0.90


@pytest.mark.parametrize("seed", SEEDS)
def test_groups_that_are_asked_for_may_overlap(seed):
    x, truth = arrays.overlapping_groups(seed)
    assert recovers(cluster(x, n_clusters=3), truth, 0.55)  # EM gives 0.67


@pytest.mark.parametrize("seed", SEEDS)
def test_one_group_is_not_the_whole_story_when_peaks_overlap(seed):
    with pytest.warns(UserWarning, match="2 overlapping groups"):
        c = cluster(arrays.overlapping_peaks(seed)[0])
    assert (c.n_clusters, c.overlapping) == (1, 2)


@slow
@pytest.mark.filterwarnings("ignore:No groups stand apart")
@pytest.mark.parametrize("share", [0, 0.15])
@pytest.mark.parametrize("cloud", CLOUDS)
def test_no_structure_gives_one_group(cloud, share):
    rng = np.random.default_rng(0)
    assert cluster(with_gaps(cloud(rng, 400, 4), share, rng)).n_clusters == 1


def test_correlated_groups_are_not_cut_up():
    x, truth = three_groups(b=4)
    x += 3 * np.random.default_rng(1).normal(size=(300, 1))
    c = cluster(x)
    assert (c.covariance, c.exact) == ("full", True)
    assert recovers(c, truth)
    assert cluster(x, covariance="diagonal").n_clusters > 3


def test_uniform_columns_are_not_tiled():
    (x, truth), even = three_groups(600), np.random.default_rng(1).random((600, 4))
    assert recovers(cluster(np.column_stack([x, even])), truth)
    assert cluster(even).n_clusters == 1


def test_dummies_do_not_make_a_group_of_each_level():
    x, truth = three_groups()
    c = cluster(np.column_stack([x, np.eye(4)[np.random.default_rng(1).integers(4, size=300)]]))
    assert [column.dummy for column in c.columns] == [False] * 2 + [True] * 4
    assert recovers(c, truth)


def test_more_groups_than_one_start_can_find():
    x, truth = planted(400, 40, 4)
    assert recovers(cluster(x), truth, 1)


@slow
def test_a_group_too_small_for_the_sample_is_found():
    x, truth = three_groups(150_000, 4)
    x[:12], truth[:12] = 40 + np.random.default_rng(1).normal(size=(12, 4)), 3
    c = cluster(x, background=False)
    assert np.array_equal(c.labels == 3, truth == 3)


@pytest.mark.parametrize(("n", "k", "b"), [(6, 2, 1), (9, 3, 2), (20, 2, 1), (30, 3, 1)])
def test_a_few_rows_in_groups_that_are_far_apart(n, k, b):
    truth = np.arange(n) % k
    for seed in range(5):
        x = 9 * truth[:, None] + np.random.default_rng(seed).normal(size=(n, b))
        c, given = cluster(x), cluster(x, n_clusters=k)
        assert recovers(given, truth)
        # Six rows can be too few for the criterion to want two groups, but the search must look.
        assert recovers(c, truth) or (n == 6 and c.icl > given.icl)


def test_a_row_so_far_away_that_its_density_loses_all_its_digits():
    x = np.random.default_rng(1).normal(np.repeat([0, 6], 30))
    x[0] = 1e12
    assert np.isfinite(cluster(x).probabilities).all()


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((100, 3), {"directions": 3}, "3 directions could not be had, so the model has 2"),
        ((100, 3), {"directions": 1, "relevant": [0]}, "the model has 0"),
        ((10, 40), {"heavy_tails": True, "background": True}, "Heavy tails were asked for"),
    ],
)
def test_a_model_that_cannot_be_had_is_not_dropped_in_silence(shape, options, message):
    with pytest.warns(UserWarning, match=message):
        cluster(np.random.default_rng(0).normal(size=shape), **options)


@pytest.mark.parametrize(("across", "down"), [(4, 3), (5, 3)])
def test_a_grid_of_groups_is_not_left_in_stripes(across, down):
    truth = np.arange(across * down).repeat(15)
    centres = 10 * np.column_stack(divmod(truth, down))
    assert recovers(cluster(np.random.default_rng(0).normal(centres)), truth)
