from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.metrics import adjusted_rand_score

from exact_icl import Prior, cluster
from exact_icl._table.columns.features import Feature
from exact_icl._table.criterion.mixture import Block, Mixture
from exact_icl.clustering import combined
from exact_icl.clustering._combine import SEAM, Tree, tree_of
from exact_icl.clustering._ridges import peaks_and_saddles
from exact_icl.families import Categorical, Counts, Diagonal, Gaussian
from exact_icl.plotting import plot_joins
from tests import shapes
from tests.clustering.every_kind import OPTIONS, mixed_table

MANY = 1e9  # rows, so that each Student-t is a Gaussian and the prior is forgotten


@pytest.fixture(scope="module")
def crescents():
    x, truth = shapes.crescents(np.random.default_rng(0))
    return x, truth, cluster(x)


def dip(family, sums, b):
    block = Block((Feature(0, "numbers"),) * b, family, np.array(sums, float))
    peak, saddle = peaks_and_saddles(Mixture((block,), np.array([MANY, MANY, 0]), False))
    assert saddle[0, 1] == pytest.approx(saddle[1, 0])
    return peak.min() - saddle[0, 1]


def test_the_halves_of_a_uniform_bar_dip_by_the_seam():
    sums = MANY * np.array([[1, 1 / 2, 1 / 3], [1, -1 / 2, 1 / 3]])
    assert dip(Diagonal(1, [0], 1, 1), sums, 1) == pytest.approx(SEAM)


def test_the_saddle_is_where_the_gradient_of_scipys_density_vanishes():
    means, roots = (
        np.array([[0, 0], [7, 5]]),
        np.array([[[2, 0.3], [0, 0.5]], [[0.4, -0.6], [0, 1]]]),
    )
    pair = [stats.multivariate_normal(m, r.T @ r) for m, r in zip(means, roots, strict=True)]

    def gradient(x):
        weights = np.array([f.pdf(x) for f in pair])
        return weights @ [np.linalg.solve(f.cov, f.mean - x) for f in pair] / weights.sum()

    meeting = optimize.fmin(lambda x: -min(f.logpdf(x) for f in pair), [5, 3], disp=False)
    saddle = optimize.fsolve(gradient, meeting)
    expected = np.log(min(f.pdf(f.mean) for f in pair) / sum(f.pdf(saddle) for f in pair))
    sums = np.column_stack([[MANY] * 2, means, np.sqrt(MANY) * roots.reshape(2, 4)])
    assert expected > 1
    assert dip(Gaussian(Prior(4, 1, [0, 0], 3, 1)), sums, 2) == pytest.approx(expected, abs=0.01)


def test_mirrored_categories_and_counts_dip_by_their_bhattacharyya_distance():
    """Half way, each has fallen by that distance, and the two together are twice as high."""
    votes = MANY * np.array([[0.9, 0.1] * 6, [0.1, 0.9] * 6])
    assert dip(Categorical([2] * 6), votes, 6) == pytest.approx(-6 * np.log(0.6) - np.log(2))
    counts = MANY * np.array([[1, 1, 1, 9, 0, 0], [1, 1, 9, 1, 0, 0]])
    assert dip(Counts([1, 1], 1), counts, 2) == pytest.approx((3 - 1) ** 2 - np.log(2))


@pytest.mark.parametrize(
    ("depths", "joins"),
    [([], 0), ([0, 1.2, 1.4], 3), ([1.2, 1.4, 4], 2), ([2.5, 2.7], 0), ([1.1, 4, 900], 1)],
)
def test_the_default_cut_is_where_the_dips_deepen_most(depths, joins):
    assert Tree([], np.array(depths)).natural_joins() == joins


@pytest.mark.external
@pytest.mark.parametrize("shape", [shapes.one_ring, shapes.letters, shapes.fans, shapes.clouds])
def test_shapes_are_recovered_with_no_number(shape):
    x, truth = shape(np.random.default_rng(0))
    assert adjusted_rand_score(truth, combined(cluster(x)).labels) > 0.9


def test_all_that_a_clustering_gives_follows_the_joins(crescents):
    x, truth, c = crescents
    two = combined(c, 2)
    assert adjusted_rand_score(truth, two.labels) == 1
    assert np.array_equal(two.predict(x), two.labels)
    within = np.array([two.labels[c.labels == g][0] for g in c.groups])[:, None] == [0, 1]
    assert two.probabilities == pytest.approx(c.probabilities @ within)
    assert (two.icl, c.n_clusters > 4) == (c.icl, True)
    assert f"{c.n_clusters} make 2" in two.notes[-1]


def test_the_levels_are_nested_and_numbered_by_size_and_can_be_undone(crescents):
    c = finer = crescents[2]
    for k in range(c.n_clusters, 0, -1):
        level = combined(finer, k)
        assert level.groups.tolist() == list(range(k))
        assert (np.diff(level.sizes) <= 0).all()
        assert len(set(zip(finer.labels, level.labels, strict=True))) == finer.n_clusters
        finer = level
    undone = combined(finer, c.n_clusters)
    assert (undone.labels.tolist(), undone.notes) == (c.labels.tolist(), c.notes)


@pytest.mark.parametrize("k", [0, 2.5, True, "two", 99])
def test_an_impossible_number_is_refused(k, crescents):
    with pytest.raises(ValueError, match="groups"):
        combined(crescents[2], k)


def test_known_classes_stay_apart_and_keep_their_numbers(crescents):
    x, truth, _ = crescents
    known, upper = np.full(len(x), -1), np.flatnonzero(truth == 0)
    known[upper[[x[upper, 0].argmin(), x[upper, 0].argmax()]]] = 7, 3
    c = cluster(x, known=known)
    for joined in (combined(c), combined(c, 2)):
        assert np.array_equal(joined.labels[known >= 0], known[known >= 0])
    assert combined(c, 3).groups.tolist() == [0, 3, 7]
    with pytest.raises(ValueError, match="2 known classes stay apart"):
        combined(c, 1)


@pytest.mark.parametrize("background", [pytest.param(None, marks=pytest.mark.external), False])
def test_clutter_does_not_bridge_a_mixed_table_with_gaps(background):
    table, truth = mixed_table(0)
    c = cluster(table, background=background, effort=0.2, **OPTIONS)
    joined = combined(c)
    assert adjusted_rand_score(truth[truth >= 0], joined.labels[truth >= 0]) > 0.95
    assert np.array_equal(joined.labels < 0, c.labels < 0)
    assert "background" not in joined.notes[-1]
    assert ("background may hold" in combined(c, 4).notes[-1]) == c.background


@pytest.mark.external
def test_a_hundred_components():
    rng, piece = np.random.default_rng(0), np.arange(100).repeat(20)
    x = np.column_stack([piece + rng.random(2000) + 9 * (piece >= 70), rng.random(2000)])
    c = cluster(x, known=piece, covariance="full", transform="none", effort=0.1)
    assert tree_of(c).pairs == []
    fit, no_classes = c._solution.whole, np.full(2000, -1)
    fit = fit._replace(model=fit.model.with_rows(fit.model.rows._replace(known=no_classes)))
    source, solution = c._source._replace(known=no_classes), c._solution._replace(whole=fit)
    unknown = replace(c, _source=source, _solution=solution)
    assert combined(unknown).sizes.tolist() == [1400, 600]


@pytest.mark.parametrize("k", [None, 1, 2, 4])
def test_the_drawn_cut_crosses_one_branch_for_each_group(k, crescents):
    c = crescents[2] if k is None else combined(crescents[2], k)
    axes = plot_joins(c)
    *branches, cut = [np.array(line.get_ydata()) for line in axes.lines]
    assert sum(np.count_nonzero(np.diff(y > cut[0])) for y in branches) == (k or 2)
    leaves = [label.get_text() for label in axes.get_xticklabels()]
    assert np.count_nonzero(np.diff(np.array(leaves, int))) == c.n_clusters - 1
    plt.close(axes.figure)


def test_a_cut_passes_between_joins_across_empty_space():
    x = np.random.default_rng(0).normal(np.repeat([0, 100, 300], 30))
    axes = plot_joins(combined(cluster(x), 2))
    *branches, cut = [np.array(line.get_ydata()) for line in axes.lines]
    assert branches[0].max() < cut[0] < branches[1].max()
    plt.close(axes.figure)
