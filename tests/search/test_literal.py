import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial import distance

from exact_icl import Partition, Prior, greedy_combined_icl, greedy_icl, icl
from exact_icl.search.exhaustive import exhaustive_icl
from exact_icl.search.neighbours import nearest_first
from tests.oracle import all_partitions
from tests.problems import problems, random_problem, same_partition, seeds

both = pytest.mark.parametrize("search", [greedy_icl, greedy_combined_icl])


@both
@settings(max_examples=15)
@given(problems(max_n=12), seeds)
def test_evaluators_take_the_same_path(search, problem, seed):
    x, _, prior = problem
    options = {"k_max": 4, "max_iter": 3, "n_init": 1, "merge": True, "rng": seed}
    if search is greedy_combined_icl:
        options |= {"beta1": 0.5, "beta2": 0.5}
    fast, full = (search(x, prior, evaluator=e, **options).trace for e in ("incremental", "full"))
    assert np.array_equal(list(fast.replay()), list(full.replay()))


@both
@settings(max_examples=25)
@given(problems(), seeds)
def test_trace_replays_and_the_icl_never_falls(search, problem, seed):
    x, _, prior = problem
    result = search(x, prior, n_init=1, max_iter=3, rng=seed)
    path = list(result.trace.replay())
    assert result.trace.icl == pytest.approx([icl(x, z, prior) for z in path], rel=1e-9)
    assert result.trace.n_clusters.tolist() == [len(set(z)) for z in path]
    assert (np.diff(result.trace.icl) > 0).all()
    assert same_partition(path[-1], result.labels)
    assert result.icl == icl(x, result.labels, prior)
    assert list(dict.fromkeys(result.labels)) == list(range(result.n_clusters))


@settings(max_examples=25)
@given(problems(max_n=15), seeds)
def test_algorithm_1_ends_where_no_single_move_helps(problem, seed):
    x, _, prior = problem
    result = greedy_icl(x, prior, n_init=1, rng=seed)
    for i, g in np.ndindex(len(x), result.n_clusters + 1):
        z = result.labels.copy()
        z[i] = g
        assert icl(x, z, prior) <= result.icl + 1e-8


@settings(max_examples=25)
@given(problems(), seeds)
def test_merge_step_ends_where_no_merge_helps(problem, seed):
    x, _, prior = problem
    result = greedy_icl(x, prior, n_init=1, max_iter=0, k_max=6, merge=True, rng=seed)
    for g, h in np.ndindex(result.n_clusters, result.n_clusters):
        assert icl(x, np.where(result.labels == g, h, result.labels), prior) <= result.icl + 1e-8


@settings(max_examples=15)
@given(problems(min_n=1, max_n=6))
def test_exhaustive_optimum_matches_enumeration(problem):
    x, _, prior = problem
    expected = max(icl(x, z, prior) for z in all_partitions(len(x)))
    assert exhaustive_icl(x, prior).icl == pytest.approx(expected, rel=1e-11)


def test_exhaustive_search_refuses_large_problems():
    with pytest.raises(ValueError, match="at most 14"):
        exhaustive_icl(np.arange(15), Prior(1, 1, 0, 1, 1))


@both
@settings(max_examples=15)
@given(problems(max_n=9))
def test_no_search_beats_the_exhaustive_optimum(search, problem):
    x, _, prior = problem
    assert search(x, prior, n_init=2, max_iter=5).icl <= exhaustive_icl(x, prior).icl + 1e-9


@both
def test_restarts_keep_the_best_run_for_any_workers(search):
    x, _, prior = random_problem(3, 25, 2)
    runs = []

    def spy(task, items):
        runs.extend(map(task, items))
        return runs

    results = [search(x, prior, n_init=4, max_iter=1, workers=w) for w in (1, 2, spy)]
    assert results[0] == results[1] == results[2]
    assert len({run.trace.start_icl for run in runs}) == 4
    assert results[0].icl == pytest.approx(max(run.icl for run in runs), abs=1e-8)


def test_given_start_is_used_and_the_result_is_immutable():
    x, z, prior = random_problem(1, 20, 2)
    result = greedy_icl(x, prior, init=z, n_init=1)
    assert np.array_equal(result.trace.start, z)
    partition = Partition(x, z, prior)
    for step in result.trace:
        partition.move(step.rows, step.groups[0])
    assert same_partition(partition.labels, result.labels)
    with pytest.raises(ValueError, match="read-only"):
        result.labels[0] = 1


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "seuclidean", "mahalanobis"])
def test_named_metric_matches_its_precomputed_matrix(metric):
    x, _, prior = random_problem(2, 25, 3)
    condensed = distance.pdist(x, metric)
    named, *precomputed = (
        greedy_combined_icl(x, prior, metric=m, beta1=1, beta2=1, n_init=1, max_iter=2, k_max=3)
        for m in (metric, condensed, distance.squareform(condensed))
    )
    assert precomputed == [named, named]


def test_observation_comes_before_its_duplicates():
    assert nearest_first([1, 1, 1, 0])(2, np.arange(4)).tolist() == [2, 0, 1, 3]


def test_algorithm_2_holds_no_distance_matrix():
    x, _, prior = random_problem(0, 1000, 2)
    tracemalloc.start()
    greedy_combined_icl(x, prior, n_init=1, max_iter=1, k_max=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(x) ** 2  # a matrix takes eight times this


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("k_max", 0),
        ("n_init", 1.5),
        ("max_iter", -1),
        ("evaluator", "quick"),
        ("beta1", 0),
        ("init", [0]),
        ("rng", -1),
        ("workers", 0),
        ("metric", "nearby"),
        ("metric", "cosine"),
        ("metric", np.zeros((2, 2))),
        ("metric", -np.ones((3, 3))),
    ],
)
def test_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        greedy_combined_icl([0, 1, 2], Prior(1, 1, 0, 1, 1), **{name: value})
