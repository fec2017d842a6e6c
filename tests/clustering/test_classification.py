"""BCH weights, against planted means and their defining equation."""

import numpy as np
import pytest

from exact_icl import cluster
from exact_icl.clustering import Clustering
from tests.clustering.planted import PLAIN, planted


def weak_items(seed, n):
    rng = np.random.default_rng(seed)
    truth = rng.choice(3, n, p=[0.45, 0.35, 0.2])
    yes = np.array([[0.75] * 8, [0.25] * 8, [0.75] * 4 + [0.25] * 4])
    return rng.random((n, 8)) < yes[truth], truth + rng.normal(size=n)


@pytest.fixture(scope="module")
def items():
    answers, outcome = weak_items(0, 6000)
    return answers, outcome, cluster(answers, n_clusters=3)


def test_planted_means_come_back(items):
    _, outcome, c = items
    corrected = outcome @ c.bch_weights / c.bch_weights.sum(axis=0)
    by_label = np.bincount(c.labels, outcome) / c.sizes
    assert np.sort(corrected) == pytest.approx([0, 1, 2], abs=0.1)
    assert np.ptp(by_label) < 1.6


def test_a_member_of_a_group_expects_weight_in_that_group_alone(items):
    c = items[2]
    expected = c.probabilities.T @ c.bch_weights / c.probabilities.sum(axis=0)[:, None]
    assert expected == pytest.approx(np.eye(3), abs=1e-9)


def test_counts_give_the_weights_of_the_rows_written_out(items):
    answers, _, c = items
    patterns, which, counts = np.unique(answers, axis=0, return_inverse=True, return_counts=True)
    expected = np.zeros((len(patterns), 3))
    np.add.at(expected, which.ravel(), c.bch_weights)
    found = cluster(patterns, weights=counts, n_clusters=3).bch_weights
    assert found / counts[:, None] == pytest.approx(expected / counts[:, None], abs=0.01)


def test_separate_groups_give_indicators_and_an_empty_row_gives_zeros():
    x, _ = planted(60, 3, 2)
    x[5] = np.nan
    c = cluster(x, **PLAIN)
    assert c.bch_weights == pytest.approx(1.0 * (c.labels[:, None] == c.groups), abs=1e-6)


def test_labels_that_tell_nothing_are_refused(monkeypatch):
    c = cluster(planted(20, 2, 1)[0], **PLAIN)
    monkeypatch.setattr(Clustering, "_shares", lambda *_: np.tile([0.5, 0.5, 0], (20, 1)))
    with pytest.raises(ValueError, match="cannot be inverted"):
        _ = c.bch_weights
