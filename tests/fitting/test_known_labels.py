"""Expected values come from enumeration, and from the species of iris."""

import numpy as np
import pytest

from exact_icl import Prior, datasets, fit, greedy_combined_icl, greedy_icl, icl
from exact_icl.search.exhaustive import exhaustive_icl
from tests.oracle import all_partitions
from tests.problems import random_problem, same_partition, sample_only, three_groups


def labelled_problem(seed, n):
    x, _, prior = random_problem(seed, n, 1 + seed % 2)
    known = np.random.default_rng(seed).choice([-1, -1, -1, 0, 2, 7], n)
    return x, prior, known


@pytest.mark.parametrize("seed", range(6))
def test_exhaustive_search_matches_enumeration(seed):
    x, prior, known = labelled_problem(seed, 6)
    allowed = [
        z for z in np.array(all_partitions(6)) if same_partition(z[known >= 0], known[known >= 0])
    ]
    expected = max(icl(x, z, prior) for z in allowed)
    assert exhaustive_icl(x, prior, known=known).icl == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_searches_respect_known_classes_and_fit_finds_the_optimum(seed):
    x, prior, known = labelled_problem(seed, 9)
    best = exhaustive_icl(x, prior, known=known)
    options = {"known": known, "n_init": 2, "max_iter": 3, "merge": True}
    results = [fit(x, prior, known=known)]
    results += [search(x, prior, **options) for search in (greedy_icl, greedy_combined_icl)]
    assert results[0].icl == pytest.approx(best.icl)
    for result in [best, *results]:
        assert np.array_equal(result.labels[known >= 0], known[known >= 0])
        assert result.icl <= best.icl + 1e-9
        assert all((known[step.rows] < 0).all() for step in result.trace)


@pytest.mark.parametrize("hidden", [0, 1, 2])
def test_an_unlabelled_species_of_iris_is_discovered(hidden):
    species = np.repeat([0, 1, 2], 50)
    known = np.where((species != hidden) & (np.arange(150) % 2 == 0), species, -1)
    result = fit(datasets.load("iris").x, known=known)
    assert result.n_clusters == 3
    assert np.mean(result.labels == species) > 0.9  # the new group takes the free number


def test_known_rows_hold_when_only_a_sample_is_searched(monkeypatch):
    sample_only(50, monkeypatch)
    x, z = three_groups(size=200)
    known = np.full(600, -1)
    known[[0, 200]] = 5, 1
    assert np.array_equal(fit(x, known=known).labels, np.array([5, 1, 0])[z])


def test_all_rows_known():
    x, _ = three_groups()
    assert np.array_equal(fit(x, known=np.arange(180) % 2).labels, np.arange(180) % 2)


@pytest.mark.parametrize("known", [[0, 1], [0, -2, 1], [0, 0.5, 1], [0, np.nan, 1], list("abc")])
def test_bad_known_is_refused(known):
    with pytest.raises(ValueError, match=r"^known "):
        fit([0, 1, 2], known=known)


@pytest.mark.parametrize("init", [[0, 0, 0], [0, 1, 2]])
def test_start_that_joins_or_splits_classes_is_refused(init):
    with pytest.raises(ValueError, match=r"^init "):
        greedy_icl([0, 1, 2], Prior(1, 1, 0, 1, 1), known=[0, 0, 1], init=init)
