"""Above eight groups: main groups first, and every group beneath."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster
from exact_icl._support.text import shortened_apart
from tests.clustering.planted import PLAIN, planted
from tests.describe.test_report import Page

TWELVE = pd.read_csv(Path(__file__).with_name("files") / "twelve-groups-long-names.csv")


@pytest.fixture(scope="module")
def twelve():
    return cluster(TWELVE, **PLAIN)


def test_main_groups_are_the_eight_that_lose_least_icl(twelve):
    summary = twelve.summary()
    main = pd.Series(twelve.labels).map(summary.main_of)
    assert len(summary.groups) == twelve.n_clusters == 12
    assert adjusted_rand_score(main, twelve.combine(8, by="icl").labels) == 1
    assert [(g.name, g.size) for g in summary.main.groups] == sorted(main.value_counts().items())
    assert main.value_counts().sort_index().is_monotonic_decreasing
    for variable in summary.main.variables:
        expected = TWELVE[variable.name].groupby(main).median()
        assert variable.quartiles[:, 1].tolist() == expected.tolist()
    assert twelve.combine(8, by="icl").summary().main is None


@pytest.mark.parametrize("full", [False, True])
def test_text_has_every_group_within_the_screen(twelve, full):
    summary = twelve.summary(full=full)
    text = str(summary)
    assert max(map(len, text.split("\n"))) <= 100
    assert re.findall(r"Main group (\w) \(", text) == list("ABCDEFGH")
    beneath = text.partition("The groups within each main group")[2]
    if full:
        labels = " ".join(re.findall(r"^group (.*)", beneath, re.MULTILINE)).split()
    else:
        labels = re.findall(r"^[A-H] +(\d+) ", beneath, re.MULTILINE)
    assert list(map(int, labels)) == sorted(range(12), key=summary.main_of.get)
    assert "PurchasesInStore" in beneath
    assert "PurchasesInstalment" in beneath


def test_page_names_every_group_outside_its_folds(twelve, tmp_path):
    twelve.report(tmp_path / "a.html", stability=twelve.stability(resamples=1))
    page = (tmp_path / "a.html").read_text("utf-8")
    unfolded = re.sub("<details>.*?</details>", "", page, flags=re.DOTALL)
    named = re.findall(r"(?:<li>Group|is group) (\d+)", unfolded)
    assert sorted(map(int, named)) == list(range(12))
    assert len(re.findall(r"It is (?:not )?stable", Page(tmp_path / "a.html").text)) == 12


def test_an_undivided_main_group_is_as_stable_as_its_group():
    c = cluster(np.random.default_rng(0).uniform(size=(200, 2)), n_clusters=10, **PLAIN)
    summary = c.summary(stability=c.stability(resamples=1))
    of_groups = pd.Series(summary.jaccard).groupby(summary.main_of)
    single = (of_groups.size() == 1).to_numpy()
    assert summary.main.jaccard[single].tolist() == of_groups.first()[single].tolist()


def test_groups_joined_by_their_dips_stay_whole(twelve):
    summary = twelve.combine(10).summary()
    assert (len(summary.main_of), len(summary.main.groups)) == (10, 8)


def test_known_classes_stay_apart():
    x, z = planted(200, 10, 2)
    c = cluster(x, known=np.where(z < 8, z, -1), **PLAIN)
    assert len({c.summary().main_of[g] for g in range(8)}) == 8
    assert cluster(x, known=z, **PLAIN).summary().main is None


@given(st.lists(st.text("ab", max_size=12)), st.integers(4, 8))
def test_different_names_never_shorten_to_the_same(names, most):
    short = shortened_apart(names, most)
    assert len(set(short)) == len(set(names))
    assert all(len(cut) <= most or cut == name for cut, name in zip(short, names, strict=True))
