"""The plots show the posterior's own numbers, and its cautions."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from exact_icl import Prior
from exact_icl.plotting import _posterior, plot_coclustering, plot_n_clusters
from exact_icl.sampling import ConvergenceWarning, exact_posterior, sample_partitions

X, PRIOR = [0, 9, 1, 10, 0.5], Prior(4, 0.01, 5, 2, 1)
EXACT = exact_posterior(X, PRIOR)


def test_bars_are_the_probabilities():
    ax = plot_n_clusters(EXACT, chosen=7, ax=Figure().subplots())
    for bars, table in zip(ax.containers, (EXACT.p_clusters, EXACT.p_components), strict=True):
        drawn = {round(bar.get_center()[0]): bar.get_height() for bar in bars}
        assert drawn.items() <= table.items()
        assert sum(drawn.values()) > 0.99
    assert ax.get_xlim()[1] > 7
    assert ax.get_title() == ""


def test_like_rows_are_side_by_side():
    shown = plot_coclustering(EXACT, ax=Figure().subplots()).images[0].get_array()
    assert (np.diag(shown, 1) < 0.5).sum() == 1


def test_a_partition_orders_the_chosen_rows():
    ax = plot_coclustering(EXACT, list("bacab"), rows=[0, 1, 2], ax=Figure().subplots())
    assert np.allclose(ax.images[0].get_array(), EXACT.coclustering([1, 0, 2]))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "b", "c"]


@pytest.mark.parametrize("most", [1, 3])
def test_many_rows_are_thinned(most, monkeypatch):
    monkeypatch.setattr(_posterior, "_MOST_ROWS", most)
    assert plot_coclustering(EXACT, ax=Figure().subplots()).get_xlabel().startswith(f"{most} of 5")


@pytest.mark.parametrize("plot", [plot_n_clusters, plot_coclustering])
def test_cautions_are_in_the_title(plot):
    with pytest.warns(ConvergenceWarning):
        draws = sample_partitions(X, PRIOR, learned=True, chains=2, sweeps=4)
    title = plot(draws, ax=Figure().subplots()).get_title()
    assert "Not converged" in title
    assert "understated" in title
