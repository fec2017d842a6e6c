"""``Clustering.summary``. The reference for every figure is pandas, on the same labels."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_icl import cluster, datasets
from exact_icl._describe.column_ranking import rank_columns
from exact_icl._describe.lines import lines, percent
from exact_icl._describe.treatments import treatments
from exact_icl._describe.variables import quartiles_by_group
from exact_icl.clustering import ColumnChoice, Variable
from tests import arrays
from tests.clustering.planted import PLAIN, planted

PENGUINS = pd.read_csv(datasets.path("penguins"))


@pytest.fixture(scope="module")
def penguins():
    return cluster(PENGUINS, exclude=["species", "island", "year"])


def assert_one_screen(text):
    assert len(text.split("\n")) <= 45
    assert max(map(len, text.split("\n"))) <= 100


def test_records_are_what_the_rows_hold(penguins):
    records = pd.DataFrame(json.loads(json.dumps(penguins.summary().records(), allow_nan=False)))
    assert set(records.variable[~records.used]) == {"species", "island", "year"}
    assert set(records.variable) == set(PENGUINS)
    shares = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}
    for record in records.itertuples():
        cells = PENGUINS[record.variable][penguins.labels == record.group]
        if record.statistic in shares:
            assert record.value == pytest.approx(cells.quantile(shares[record.statistic]))
        elif record.statistic == "count":
            assert record.value == (cells.astype(str) == record.level).sum()
        else:
            assert record.value == cells.count()


def test_text_and_notebook_table_show_them(penguins):
    text, page = str(penguins.summary()), penguins.summary()._repr_html_()
    assert_one_screen(text)
    gentoo = pd.crosstab(PENGUINS.species, penguins.labels).loc["Gentoo", penguins.groups]
    assert re.search("species = Gentoo" + "".join(rf" +{n}" for n in gentoo), text)
    assert "species = Gentoo</th>" + "".join(f"<td>{n}</td>" for n in gentoo) in page
    assert f"{PENGUINS.body_mass_g[penguins.labels == 0].median():.0f}" in text
    assert all(note in " ".join(text.split()) for note in penguins.notes)


def test_confidence_is_the_probability_of_the_label(penguins):
    grouped = np.flatnonzero(penguins.labels >= 0)
    own = penguins.predict_proba(PENGUINS)[grouped, penguins.labels[grouped]]
    assert penguins.confidence[grouped] == pytest.approx(own)
    summary = penguins.summary()
    assert summary.doubtful.tolist() == grouped[np.argsort(own)][: (own < 0.8).sum()].tolist()
    assert sum(group.doubtful for group in summary.groups) == (own < 0.8).sum() > 0


@given(st.lists(st.lists(st.none() | st.floats(-1e9, 1e9), min_size=1), min_size=1))
@pytest.mark.filterwarnings("ignore:All-NaN")
def test_quartiles_are_numpys(runs):
    runs = [np.array(run, float) for run in runs]
    z = np.repeat(range(len(runs)), [len(run) for run in runs])
    found = quartiles_by_group(np.concatenate(runs), z, np.ones(len(z)))
    expected = [np.broadcast_to(np.nanquantile(run, [0.25, 0.5, 0.75]), 3) for run in runs]
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("quartiles", "cells"),
    [
        ([[1.234, 2, 3.5], [10, 11, 12]], ["2.0 [1.2, 3.5]", "11.0 [10.0, 12.0]"]),
        ([[1e6 + 0.011, 1e6 + 0.02, 1e6 + 0.03]], ["1000000.020 [1000000.011, 1000000.030]"]),
        ([[1.11e-12, 2.22e-12, 3.33e-12]], ["2.2e-12 [1.1e-12, 3.3e-12]"]),
        ([[1.11e30, 2.22e30, 3.33e30]], ["2.2e+30 [1.1e+30, 3.3e+30]"]),
        ([[0, 0, 0], [np.nan] * 3, [-7, -7, -7]], ["0", "–", "-7"]),
    ],
)
def test_numbers_are_as_fine_as_their_spread_warrants(quartiles, cells):
    ones, quartiles = np.ones(len(cells), int), np.array(quartiles, float)
    variable = Variable("x", True, quartiles, quartiles[0], (), np.zeros((len(ones), 0)), ones)
    assert lines(variable, ones)[0].cells == cells


def test_columns_treated_alike_are_named_together():
    columns = [
        ColumnChoice("a", "numbers", relevant=True, transform="log", special=(0.0,)),
        ColumnChoice("b", "numbers", transform="log", missing_codes=(-999.0,)),
        ColumnChoice("c", "left out", "a linear function of earlier columns"),
    ]
    assert [(options[0], names) for _, options, names in treatments(columns)] == [
        ("covariance", ["a", "b"]),
        ("transform", ["a", "b"]),
        ("special", ["a (0)"]),
        ("special", ["b (-999)"]),
        ("relevant", ["b"]),
        ("numeric", ["c"]),
    ]


def test_only_none_and_all_are_round():
    assert list(map(percent, [0, 0.004, 0.5, 0.996, 1])) == ["0%", "<1%", "50%", ">99%", "100%"]


def test_special_values_and_codes_stay_out_of_the_quartiles():
    x, z = planted(300, 2, 2)
    x = x + 20
    x[::3, 0], x[::7, 1] = 0, -999
    c = cluster(
        {"dose": x[:, 0], "level": x[:, 1]}, known=z, n_clusters=2, transform="none", limits=False
    )
    found = {variable.name: variable for variable in c.summary().variables}
    for g, rows in enumerate([x[z == 0], x[z == 1]]):
        assert found["dose"].quartiles[g, 1] == np.median(rows[rows[:, 0] != 0, 0])
        assert found["dose"].counts[g].tolist() == [(rows[:, 0] == 0).sum()]
        assert found["level"].observed[g] == (rows[:, 1] != -999).sum()
    assert "dose = 0" in str(c.summary())


def test_each_group_gets_its_column_before_any_gets_a_second():
    """Columns 0 to 9 all single out the largest group. Only column 19 parts the other two."""
    rng, z = np.random.default_rng(0), np.repeat([0, 1, 2], [300, 60, 60])
    x = rng.normal(size=(len(z), 20))
    x[z == 0, :10] += 8
    x[z == 1, 19] += 8
    x[0, 15] = 1e12
    first = rank_columns(((column, False) for column in x.T), z)
    assert sorted(first) == list(range(20))
    assert first[0] < 10
    assert 19 in first[:3]


def test_thirty_groups_and_many_columns_fit_a_screen():
    x, z = planted(120, 30, 40)
    table = {f"column_{j}": column for j, column in enumerate(x.T)} | {"site": z % 3}
    c = cluster(table, known=z, effort=0.1, exclude="site", **PLAIN)
    text = str(c.summary())
    assert_one_screen(text)
    assert re.findall(r"^(\d+) +4 ", text, re.MULTILINE) == list(map(str, range(30)))
    assert f"Left off: {40 - text.count('column_')} variables" in " ".join(text.split())
    assert "(site)" in text
    full = str(c.summary(full=True))
    assert len(set(re.findall(r"column_\d+", full))) == 40
    assert max(map(len, full.split("\n"))) <= 100


def test_set_aside_numbers_get_quartiles_and_names_get_nothing():
    table = {"x": planted(8, 2, 1)[0][:, 0], "age": np.arange(8.0), "name": list("abcdefgh")}
    (age,) = cluster(table, exclude=["age", "name"], known=[0, 1] * 4).summary().set_aside
    assert (age.name, sorted(age.quartiles[:, 1])) == ("age", [3, 4])


def test_five_groups_keep_their_quartiles():
    x, z = planted(60, 5, 2)
    text = str(cluster(x + 100, known=z, effort=0.1, **PLAIN).summary())
    assert_one_screen(text)
    low, median, high = np.quantile(x[z == 4, 0] + 100, [0.25, 0.5, 0.75])
    assert re.search(rf"x0 .* {median:.1f}\n .* \[{low:.1f}, {high:.1f}\]\n", text)


@pytest.mark.external
def test_background_tiny_groups_and_empty_rows_are_pointed_out():
    c = cluster(np.vstack([arrays.background(0)[0], [np.nan] * 2]))
    last = c.summary().groups[-1]
    assert (last.name, last.size, last.tiny) == ("background", (c.labels < 0).sum() - 1, False)
    assert f"The background holds {last.size} rows" in str(c.summary())
    c = cluster(np.vstack([planted(100, 2, 2)[0], [500, 900]]), background=False, transform="none")
    assert [group.tiny for group in c.summary().groups] == [False, False, True]
    assert "Group 2 is tiny, and may be only outliers" in str(c.summary())


def test_known_classes_keep_their_numbers_and_are_never_tiny():
    x, z = planted(200, 2, 2)
    known = np.where(np.arange(200) < 10, 7 + 5 * z, -1)
    c = cluster(np.vstack([x, [50, 50]]), known=[*known, 3], **PLAIN)
    groups = replace(c, model=replace(c.model, class_names={7: "oak"})).summary().groups
    assert [(g.name, g.size, g.tiny) for g in groups] == [
        ("3", 1, False),
        ("7 oak", 100, False),
        ("12", 100, False),
    ]


@pytest.mark.parametrize("table", [[5.0], [[1, 1], [1, 1]], list("aab"), planted(50, 1, 3)[0]])
def test_one_group(table):
    assert str(cluster(table).summary()).startswith("1 group in ")
