"""Expected values come from ``icl``, the exhaustive optimum, and the generating labels."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from exact_icl import Partition, Prior, fit, icl
from exact_icl.fitting import fit_grid
from exact_icl.model.simulate import simulate
from exact_icl.search.exhaustive import exhaustive_icl
from exact_icl.search.merging import best_merge
from tests.problems import (
    problems,
    random_problem,
    same_partition,
    sample_only,
    seeds,
    three_groups,
)


def assert_local_optimum(x, result):
    partition = Partition(x, result.labels, result.prior)
    assert max(partition.deltas([i]).max() for i in range(len(x))) < 1e-7
    assert result.n_clusters == 1 or best_merge(partition)[2] < 1e-7


@pytest.mark.parametrize("learn", [False, True])
@settings(max_examples=25)
@given(problems(min_n=10, max_n=80), seeds)
def test_result_is_a_local_optimum_with_a_rising_trace(learn, problem, seed):
    x, _, prior = problem
    result = fit(x, None if learn else prior, rng=seed)
    assert_local_optimum(x, result)
    assert result.icl == icl(x, result.labels, result.prior)
    path = list(result.trace.replay())
    assert result.trace.icl == pytest.approx([icl(x, z, result.prior) for z in path], rel=1e-9)
    assert (np.diff(result.trace.icl) > 0).all()
    assert same_partition(path[-1], result.labels)


def test_fit_finds_the_exhaustive_optimum_and_never_beats_it():
    gaps = []
    for seed in range(40):
        x, _, prior = random_problem(seed, 4 + seed % 6, 1 + seed % 3)
        gaps.append(exhaustive_icl(x, prior).icl - fit(x, prior).icl)
    assert min(gaps) > -1e-9
    assert np.mean(np.array(gaps) < 1e-8) >= 0.99


def test_k_is_not_capped():
    labels = np.repeat(np.arange(81), 12)
    x = 30 * np.column_stack(divmod(labels, 9)) + np.random.default_rng(0).normal(size=(972, 2))
    assert same_partition(fit(x, Prior(4, 1e-4, [120, 120], 10, 10)).labels, labels)


@pytest.mark.parametrize("learn", [False, True])
def test_sampled_search_recovers_a_group_too_small_for_the_sample(learn, monkeypatch):
    sample_only(100, monkeypatch)
    x, z = three_groups(size=1000)
    x[:15], z[:15] = 0.3 * x[:15] - 7, 3
    result = fit(x, None if learn else Prior(4, 0.01, [0, 0], 3, 1))
    assert same_partition(result.labels, z)
    assert_local_optimum(x, result)


def test_overlapping_groups_are_polished_to_a_local_optimum():
    prior = Prior(10, 0.3, [0, 0], 8, 8)
    draw = simulate(4000, 5, prior)
    result = fit(draw.x, prior)
    assert result.icl >= icl(draw.x, draw.labels, prior)
    assert_local_optimum(draw.x, result)


def test_restarts_and_grids_do_not_depend_on_the_workers():
    x, _, prior = random_problem(4, 60, 2)
    assert fit(x, n_init=2) == fit(x, n_init=2, workers=2) == fit(x, n_init=2, workers=map)
    priors = [prior, Prior.default(x)]
    assert fit_grid(x, priors) == fit_grid(x, priors, workers=2)


@pytest.mark.external
def test_restarts_and_grids_run_on_dask():
    example = Path(__file__).parents[2] / "docs/examples/on_dask.py"  # it asserts equal results
    assert "n_clusters=3" in subprocess.check_output([sys.executable, example], text=True)


@pytest.mark.parametrize(("name", "value"), [("effort", 0), ("n_init", 0), ("prior", "learn")])
def test_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        fit([0, 1, 2], **{name: value})
