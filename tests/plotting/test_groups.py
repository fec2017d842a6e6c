"""The plots of a clustering, judged by the points and cells that they draw."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist
from sklearn.metrics import silhouette_score

from exact_icl import cluster, datasets
from exact_icl.plotting import _groups, plot_joins, plot_profiles
from exact_icl.plotting._scales import extended
from exact_icl.plotting._style import colour
from tests.clustering.planted import PLAIN, planted


@pytest.fixture(autouse=True)
def _closed():
    yield
    plt.close("all")


def drawn(ax):
    points = [np.asarray(dots.get_offsets()) for dots in ax.collections]
    return np.vstack(points), np.repeat(range(len(points)), list(map(len, points)))


def test_telling_columns_are_drawn_in_their_own_units():
    x, z = planted(150, 3, 1)
    noise = np.random.default_rng(1).normal(size=(150, 9))
    ax = cluster(np.column_stack([noise, x]), known=z).plot()
    assert ax.get_xlabel() == "x9"
    assert drawn(ax)[0][:, 0].tolist() == x[np.argsort(z, kind="stable"), 0].tolist()


def test_groups_that_no_two_columns_part_are_projected():
    rng, z = np.random.default_rng(0), np.arange(300) % 3
    x = rng.normal(size=(300, 42)) + 1.5 * (np.arange(42) % 3 == z[:, None])
    ax = cluster(x, known=z, **PLAIN).plot()
    assert ax.get_xlabel().startswith("projection 1")
    assert "chosen to part the groups" in ax.get_title("left")
    assert silhouette_score(*drawn(ax)) > 0.5 > 0.3 > silhouette_score(x[:, :2], z)


def test_far_rows_gaps_and_sampling_are_owned_up_to(monkeypatch):
    x, _ = planted(400, 2, 2)
    x[0, 0], x[1, 1] = 1e6, np.nan
    c = cluster(x, **PLAIN, special=[])
    ax = c.plot(columns=[0, 1])
    assert ax.get_xlim()[1] < 25
    assert len(drawn(ax)[0]) == 399
    assert "1 row with no measurement" in ax.get_title("left")
    assert "1 far row" in ax.get_title("left")
    monkeypatch.setattr(_groups, "_MOST_POINTS", 100)
    ax = c.plot()
    assert len(drawn(ax)[0]) < 150
    assert len(ax.collections) == c.n_clusters == 3  # the far row is a group, and is not lost
    assert "of 400 rows are sampled" in ax.get_title("left")


def test_many_groups_are_numbered_in_place():
    x, z = planted(300, 30, 3)
    c = cluster(x, known=z, **PLAIN)
    assert [text.get_text() for text in c.plot().texts] == list(map(str, range(30)))
    assert plot_profiles(c).images[0].get_array().shape == (3, 30)


def test_one_skewed_column_gives_a_histogram_on_a_log_scale():
    x = np.exp(planted(200, 2, 1)[0] / 2)
    ax = cluster(x, transform="log").plot()
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "x0 (log scale)")
    assert ax.patches[-1].get_data().values.sum() == 200


def test_profiles_hold_each_groups_share_of_a_category():
    votes = pd.read_csv(datasets.path("votes"))
    c = cluster(votes, exclude="party")
    ax = plot_profiles(c, variables=1)
    yes = votes[ax.get_yticklabels()[0].get_text().removesuffix(" = y")].map({"y": 1, "n": 0})
    expected = (yes.groupby(c.labels).mean()[c.groups] - yes.mean()) / yes.std(ddof=0)
    assert ax.images[0].get_array()[0].tolist() == pytest.approx(expected.tolist())
    assert len(drawn(c.plot())[0]) == (c.labels >= 0).sum()
    with pytest.raises(ValueError, match="holds no measurements"):
        c.plot(columns="crime")


@pytest.mark.parametrize("table", [[5.0], list("aab"), {"$a_$": list("aabb"), "b": list("xxyy")}])
def test_tiny_tables_can_be_drawn(table):
    ax = cluster(table).plot()
    ax.figure.canvas.draw()
    assert ax.images or ax.collections


def test_amounts_with_refunds_are_not_drawn_as_a_smear():
    table = pd.read_csv(Path(__file__).parents[1] / "describe/files/spend-with-refunds.csv")
    ax = cluster(table).plot(columns=["spend", "recency"])
    ax.figure.canvas.draw()
    points = drawn(ax)[0]
    assert np.median(points[:, 0]) == pytest.approx(table.spend.median(), rel=0.05)
    across = (ax.transData + ax.transAxes.inverted()).transform(points)[:, 0]
    assert stats.iqr(across) > 0.2 > 0.1 > stats.iqr(table.spend) / np.ptp(table.spend)


@pytest.mark.parametrize(
    "scale", [(np.sqrt, np.square), (lambda x: np.log(101 - x), lambda y: 101 - np.exp(y))]
)
def test_a_scale_rises_and_is_undone_even_past_the_values(scale):
    forward, inverse = extended(scale, np.array([0.0, 100.0]))
    x = np.linspace(-50, 150, 41)
    assert (np.diff(forward(x)) > 0).all()
    assert inverse(forward(x)) == pytest.approx(x, abs=1e-9)


def test_a_group_of_zeros_is_drawn_beside_a_log_scale():
    x, z = planted(80, 2, 2)
    table = {"spend": np.where(z, 0, np.exp(x[:, 0] - x[0, 0] + 5)), "age": x[:, 1]}
    c = cluster(table, known=z, transform={"spend": "log"}, special={"spend": [0]})
    ax = c.plot(columns=["spend", "age"])
    assert ax.collections[1].get_offsets()[:, 0].tolist() == pytest.approx([0] * 40, abs=1e-9)
    assert ax.get_xticks()[0] == 0


def test_joins_by_the_icl_are_drawn_at_the_icl_that_is_lost():
    c = cluster(planted(90, 3, 2)[0], **PLAIN)
    ax = plot_joins(c.combine(2, by="icl"))
    heights = [line.get_ydata()[1] for line in ax.lines[:2]]
    assert ax.get_ylabel() == "ICL lost so far"
    assert heights[0] < ax.lines[-1].get_ydata()[0] < heights[1]


def test_no_two_groups_look_alike():
    assert len({colour(g) for g in range(-1, 200)}) == 201
    x, z = planted(240, 12, 1)
    ax = cluster(x, known=z, **PLAIN).plot()
    fills = [bars.get_facecolor() for bars in ax.patches]
    assert len(fills) == 12
    assert pdist(fills).min() > 0.15
    assert [text.get_text() for text in ax.texts] == list(map(str, range(12)))
