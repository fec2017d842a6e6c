"""Expected deltas come from recomputing the criterion, or from the 50-digit oracle."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given

from exact_icl import Partition, Prior, icl
from tests import oracle
from tests.problems import problems, random_problem, seeds, three_groups


def close(value):
    # Relative to the delta itself; the absolute part only matters for deltas below 1.
    return pytest.approx(value, rel=1e-9, abs=1e-9)


def blocks(z, rng):
    """One row, some rows and all rows of each group. With every target, all types of move."""
    for g in range(z.max() + 1):
        rows = rng.permutation(np.flatnonzero(z == g))
        yield from (rows[:1], rows[: rng.integers(len(rows)) + 1], rows)


def check_every_move(partition, score, rng):
    z = partition.labels
    before = score(z.tolist())
    for rows in blocks(z, rng):
        for g in range(partition.n_clusters + 1):
            expected = score(oracle.moved(z, rows, g)) - before
            assert partition.delta(rows, g) == close(float(expected))


@given(problems(max_n=20), seeds)
def test_deltas_match_recomputation(problem, seed):
    x, z, prior = problem
    check_every_move(
        Partition(x, z, prior), lambda z: icl(x, z, prior), np.random.default_rng(seed)
    )


@given(problems(), seeds)
def test_move_relabels_in_order_and_updates_the_icl(problem, seed):
    x, z, prior = problem
    rng = np.random.default_rng(seed)
    for rows in list(blocks(z, rng))[:3]:
        partition = Partition(x, z, prior)
        group = rng.integers(partition.n_clusters + 1)
        partition.move(rows, group)
        assert partition.labels.tolist() == oracle.moved(z, rows, group)
        assert partition.n_clusters == len(set(partition.labels))
        assert partition.icl == close(icl(x, partition.labels, prior))


def test_deltas_are_accurate_after_100000_moves():
    x, z, prior = random_problem(0, 12, 2)
    partition, rng = Partition(x, z, prior), np.random.default_rng(0)
    for i, u in zip(rng.integers(12, size=100_000), rng.random(100_000), strict=True):
        choices = min(partition.n_clusters + 1, 4)
        partition.move([i], (partition.labels[i] + 1 + int(u * (choices - 1))) % choices)
    assert partition.icl == close(icl(x, partition.labels, prior))
    check_every_move(partition, lambda z: icl(x, z, prior), rng)


@pytest.mark.parametrize(
    ("offset", "scale", "mu"), [(1e9, 1, 1e9), (1e9, 1, 0), (0, 1e9, 0), (0, 1e-9, 0)]
)
def test_deltas_survive_offsets_and_scales(offset, scale, mu):
    x, z = three_groups(size=6)
    x, prior = x * scale + offset, Prior(4, 0.01, [mu, mu], 3, scale**2)
    score = oracle.scorer(x.tolist(), oracle.plain(prior))
    assert icl(x, z, prior) == close(float(score(z.tolist())))
    check_every_move(Partition(x, z, prior), score, np.random.default_rng(0))


def test_deltas_survive_an_outlier_leaving():
    x, z = three_groups(size=6)
    x[0] = [0.6e8, 0.8e8]
    prior = Prior(4, 0.01, [0, 0], 3, 1)
    score = oracle.scorer(x.tolist(), oracle.plain(prior))
    partition = Partition(x, z, prior)
    expected = score(oracle.moved(z, [0], 3)) - score(z.tolist())
    assert partition.delta([0], 3) == close(float(expected))
    partition.move([0], 3)
    z = partition.labels
    for rows in ([1], [1, 2], [1, 2, 3, 4, 5], [7]):
        for g in (0, 1, 2, 4):
            expected = score(oracle.moved(z, rows, g)) - score(z.tolist())
            assert partition.delta(rows, g) == close(float(expected))


def test_single_delta_allocates_nothing_that_grows_with_n():
    x, z = three_groups(size=30_000)
    partition = Partition(x, z, Prior.default(x))
    tracemalloc.start()
    partition.delta([5], 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(x) / 4  # one boolean mask would take n bytes


def test_ties_keep_the_current_group_then_take_the_lowest_label():
    prior = Prior(4, 0.01, 0, 2, 10)
    assert Partition([-1, -2, 1, 2, 0], [0, 0, 1, 1, 1], prior).best_group([4]) == 1
    assert Partition([-1, -2, 1, 2, 0], [0, 0, 1, 1, 2], prior).best_group([4]) == 0


@pytest.mark.parametrize(
    ("indices", "group", "name"),
    [
        ([0, 2], 0, "indices"),
        ([0, 0], 1, "indices"),
        ([4], 0, "indices"),
        ([-1], 0, "indices"),
        ([True, False], 0, "indices"),
        ([0], 3, "group"),
        ([0], -1, "group"),
    ],
)
def test_bad_move_is_refused_and_changes_nothing(indices, group, name):
    partition = Partition([0, 1, 9, 10], [0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1))
    with pytest.raises(ValueError, match=f"^{name} "):
        partition.move(indices, group)
    assert partition.labels.tolist() == [0, 0, 1, 1]
