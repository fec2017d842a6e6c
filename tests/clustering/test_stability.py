"""``Clustering.stability``. Jaccard indices are checked against Python's sets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_icl import cluster
from exact_icl.clustering import _stability
from exact_icl.clustering._stability import best_jaccard, halves, index_text
from tests.clustering.planted import PLAIN, planted


@pytest.fixture(scope="module")
def plain():
    return cluster(planted(90, 3, 2)[0], **PLAIN)


@given(st.lists(st.tuples(st.integers(-1, 3), st.integers(-1, 3), st.integers(1, 3)), min_size=1))
def test_index_is_that_of_the_rows_written_out(rows):
    ours, theirs, counts = np.transpose(rows)

    def sets(labels):
        written = np.repeat(labels, counts)
        return [set(np.flatnonzero(written == g)) for g in sorted(set(labels) - {-1})]

    expected = [max((len(a & b) / len(a | b) for b in sets(theirs)), default=0) for a in sets(ours)]
    assert best_jaccard(ours, theirs, counts.astype(float)).tolist() == pytest.approx(expected)


@given(st.lists(st.integers(0, 50), min_size=1))
def test_counts_are_dealt_unit_by_unit(counts):
    first, second = halves(np.array(counts, float), True, np.random.default_rng(0))
    assert (first + second).tolist() == counts
    assert first.sum() == sum(counts) // 2
    assert all(count >= 0 and count.is_integer() for count in [*first, *second])


@pytest.mark.parametrize("count", [1e4, 1e12])
def test_a_large_count_is_split(count):
    first, _ = halves(np.full(3, count), True, np.random.default_rng(0))
    assert first == pytest.approx(np.full(3, count / 2), abs=5 * np.sqrt(count / 4))


def test_a_survey_weight_goes_whole_to_one_half():
    weights = np.append(np.random.default_rng(0).uniform(0.1, 3, 40), 0)
    first, second = halves(weights, False, np.random.default_rng(0))
    assert np.array_equal(np.maximum(first, second), weights)
    assert np.count_nonzero(first) == np.count_nonzero(second) == 20


def test_plain_groups_come_back(plain):
    found = plain.stability(resamples=3)
    assert found.n_clusters.tolist() == [3, 3, 3]
    assert found.jaccard.min() > 0.9
    assert "3 random halves of the rows gave 3 groups each time" in str(found)
    assert "Every group is stable" in " ".join(plain.summary(stability=found).opening)


def test_groups_forced_on_a_cloud_do_not_whoever_does_the_work():
    c = cluster(np.random.default_rng(0).normal(size=(200, 4)), n_clusters=3, **PLAIN)
    found = c.stability(resamples=4)
    assert np.median(found.jaccard) < 0.75
    assert np.array_equal(c.stability(resamples=4, workers=2).by_resample, found.by_resample)
    assert not np.array_equal(c.stability(resamples=1, rng=1).by_resample, found.by_resample[:1])


@pytest.mark.parametrize("by", ["dip", "icl"])
def test_resamples_are_joined_as_the_clustering_was(by):
    z = np.arange(120) % 3
    x = np.array([0, 12, 100])[z] + np.random.default_rng(0).normal(size=120)
    found = cluster(x, **PLAIN).combine(2, by=by).stability(resamples=2)
    assert (found.n_clusters.tolist(), found.jaccard.tolist()) == ([2, 2], [1, 1])


def test_known_rows_are_in_every_resample_and_empty_rows_in_none(monkeypatch):
    x, z = planted(40, 2, 2)
    x[9] = np.nan
    c, given = cluster(x, known=np.where(np.arange(40) < 2, z, -1), **PLAIN), []
    monkeypatch.setattr(_stability, "reclustered", lambda c, w, seed: given.append(w) or c)
    c.stability(resamples=2)
    assert np.sum(given, axis=0).tolist() == [2, 2, *[1] * 7, 0, *[1] * 30]


def test_unstable_groups_are_named(plain):
    found = _stability.Stability(
        plain.groups, np.array([0.9, 0.7499, 0.75]), np.ones((3, 3)), np.array([2, 3, 3]), None
    )
    said = " ".join(plain.summary(stability=found).opening)
    assert "gave 2 groups once and 3 groups twice" in said
    assert "Groups 0 and 2 are stable, but group 1 is not" in said
    assert list(map(index_text, [0.7499, 0.75, 0.29])) == ["0.74", "0.75", "0.29"]


def test_mistakes_are_named(plain):
    with pytest.raises(ValueError, match="resamples"):
        plain.stability(resamples=0)
    with pytest.raises(ValueError, match="for this clustering"):
        plain.combine(2).summary(stability=plain.stability(resamples=1))
    with pytest.raises(ValueError, match="half of the rows cannot be clustered"):
        cluster([0.1, 5.2, 9.3, 20.4], n_clusters=3).stability()
