"""Merge hierarchies, sensitivity reports and plots."""

import itertools
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from sklearn.metrics import adjusted_rand_score

from exact_icl import Prior, greedy_icl, icl, plotting
from exact_icl.fitting import adjusted_rand_index, sensitivity
from exact_icl.model.posterior import Posterior
from exact_icl.search.hierarchy import merge_hierarchy
from tests.problems import problems, same_partition, seeds, three_groups


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@settings(max_examples=25)
@given(problems())
def test_each_level_of_a_hierarchy_is_the_best_merge(problem):
    x, z, prior = problem
    hierarchy = merge_hierarchy(x, [f"g{g}" for g in z], prior)
    assert same_partition(hierarchy.cut(len(set(z))), z)
    for k, value in zip(hierarchy.n_clusters, hierarchy.icl, strict=True):
        assert icl(x, hierarchy.cut(k), prior) == pytest.approx(value)
        if k < len(set(z)):
            above, pairs = hierarchy.cut(k + 1), itertools.combinations(range(k + 1), 2)
            best = max(icl(x, np.where(above == g, h, above), prior) for g, h in pairs)
            assert value == pytest.approx(best)
    with pytest.raises(ValueError, match=r"^n_clusters "):
        hierarchy.cut(0)


@given(seeds)
def test_adjusted_rand_index_matches_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(rng.integers(1, 6), size=(2, rng.integers(1, 30)))
    assert adjusted_rand_index(a, b) == pytest.approx(adjusted_rand_score(a, b))


def test_sensitivity_covers_the_papers_grid():
    x, z = three_groups(size=15)
    report = sensitivity(x, z)
    assert len({setting[:3] for setting in report.settings}) == 27
    for s in report.settings:
        chosen = icl(x, z, Prior.default(x, tau=s.tau, omega=s.omega, alpha=s.alpha))
        assert s.icl >= chosen - 1e-8
        assert (s.agreement == 1) == (s.icl == pytest.approx(chosen))
    cells = [text.get_text() for text in plotting.plot_grid(report).texts]
    assert cells == [f"K = {s.n_clusters}" for s in report.settings]


def test_one_column_shows_the_posterior_densities_on_the_given_axes():
    x, z = three_groups()
    prior, (_, ax) = Prior.default(x[:, 0]), plt.subplots()
    assert plotting.plot_clusters(x[:, 0], z, prior, ax=ax) is ax
    grid, heights = ax.lines[1].get_data()
    assert np.allclose(heights, np.exp(Posterior(x[:, 0], z, prior).log_joint(grid))[:, 1])


def test_ellipses_hold_95_percent_and_groups_differ_in_marker():
    x, z = three_groups(size=2000)
    x = x @ [[1, 0.8], [0, 1]]
    ax = plotting.plot_clusters(x, z)
    assert ax.lines[0].get_path().contains_points(x[z == 0]).mean() == pytest.approx(0.95, abs=0.02)
    assert len({len(points.get_paths()[0].vertices) for points in ax.collections}) == 3


def test_pairs_plot_checks_its_axes_and_keeps_dollars_as_text():
    x, z = three_groups(b=3)
    axes = plotting.plot_clusters(x, [f"$_{g}^$" for g in z], columns=["$a_$", "b", "c"])
    axes[0, 0].figure.canvas.draw()  # invalid mathematics would raise here
    assert np.array_equal(axes[1, 1].collections[0].get_offsets(), x[z == 0][:, 1:])
    with pytest.raises(ValueError, match="4 axes"):
        plotting.plot_clusters(x, z, ax=axes[0, 0])


def test_uncertainty_trace_and_hierarchy_plots_show_their_numbers():
    x, prior = np.array([0, 1, 2, 5.2, 9, 10, 11]), Prior(4, 0.01, 5, 2, 1)
    z = [0, 0, 0, 0, 1, 1, 1]
    doubt = plotting.plot_uncertainty(x, z, prior).collections[0].get_offsets()[:, 1]
    assert np.allclose(doubt, 1 - Posterior(x, z, prior).leave_one_out()[:4, 0])
    result = greedy_icl(x, prior)
    assert np.array_equal(plotting.plot_trace(result)[0].lines[0].get_ydata(), result.trace.icl)
    hierarchy = merge_hierarchy(x, range(7), prior)
    assert np.array_equal(plotting.plot_hierarchy(hierarchy)[1].lines[0].get_xdata(), hierarchy.icl)


def test_importing_the_package_loads_neither_matplotlib_nor_scikit_learn():
    code = (
        "import sys; from exact_icl import *; print({'matplotlib', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
