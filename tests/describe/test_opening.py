"""The sentences that come first, on tables whose traits were planted."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from exact_icl import cluster
from tests.clustering.planted import PLAIN

FILES = Path(__file__).with_name("files")


def test_each_group_is_given_the_traits_that_were_planted():
    rng, z = np.random.default_rng(0), np.arange(600) % 4
    table = {
        "noise": rng.normal(size=600),
        "size": rng.normal(10.0 * (z == 0) - 10.0 * (z == 1)),
        "site": np.where(z == 2, "north", rng.choice(["east", "south"], 600)),
        "spread": rng.normal(0, np.where(z == 3, 30, 1)),
    }
    summary = cluster(table, known=z, **PLAIN).summary()
    starts = (
        "highest size (about ",
        "lowest size (about -",
        "site = north (100%)",
        "widely spread spread",
    )
    for trait, start in zip(summary.traits, starts, strict=True):
        assert start in trait
        assert "noise" not in trait
    assert summary.opening[0] == "4 groups in 600 rows."
    assert summary.opening[1].startswith("Group 0 (150 rows, 25%) has the highest size")
    assert "has not been checked" in summary.opening[5]
    assert "ICL" not in " ".join(summary.opening)
    for shown in str(summary), summary._repr_html_():
        assert shown.index("north (100%)") < shown.index("mean probability") < shown.index("ICL")


def test_ratings_are_described_by_a_range():
    rng, z = np.random.default_rng(0), np.arange(200) % 2
    rating = np.where(z, rng.integers(8, 13, 200), rng.integers(1, 8, 200))
    summary = cluster({"q": rating}, categorical="q", known=z, relevant=True).summary()
    assert summary.traits == ("q of 7 or less (100%)", "q of 8 or more (100%)")


def test_groups_that_do_not_differ_are_given_no_trait():
    x = np.random.default_rng(0).normal(size=(400, 2))
    summary = cluster(x, known=np.arange(400) % 2, **PLAIN).summary()
    assert summary.traits == ("", "")
    assert "stands out in no single column" in summary.opening[1]


def test_entropy_and_mean_probabilities_are_scipys():
    x = np.random.default_rng(0).normal(3.0 * (np.arange(300) % 3))
    c = cluster(x, n_clusters=3, **PLAIN)
    summary, p = c.summary(), c.probabilities
    assert summary.entropy == pytest.approx(1 - stats.entropy(p, base=3, axis=1).mean())
    assert summary.entropy < 0.95
    assert summary.mean_probability == pytest.approx([p[c.labels == g, g].mean() for g in range(3)])
    assert f"relative entropy is {summary.entropy:.2f}" in str(summary)
    assert c.combine(1).summary().entropy is None


def test_a_median_counts_the_values_at_a_limit():
    table = pd.read_csv(FILES / "zeros-median.csv")
    c = cluster(table, special={"starts": [0]}, limits=True, known=(table.minutes > 800) * 1)
    (starts,) = (variable for variable in c.summary().variables if variable.name == "starts")
    assert starts.quartiles[:, 1].tolist() == table.starts.groupby(c.labels).median().tolist()
    assert re.search(r"^starts +0 ", str(c.summary()), re.MULTILINE)


def test_a_median_counts_a_common_value_that_is_an_amount():
    x = np.append(np.random.default_rng(0).uniform(10, 90, 40), [20] * 60)
    (variable,) = cluster(x, special=[20], n_clusters=1).summary().variables
    assert variable.quartiles[0, 1] == np.median(x) == 20


def test_ratings_have_medians_and_keep_their_counts():
    rng, z = np.random.default_rng(0), np.arange(200) % 2
    table = pd.DataFrame(rng.integers(1, 8, (200, 2)) + 4 * z[:, None], columns=["p", "q"])
    summary = cluster(table, ordinal=["p", "q"], known=z, n_clusters=2).summary()
    for variable in summary.variables:
        column = table[variable.name]
        assert variable.quartiles[:, 1].tolist() == column.groupby(z).median().tolist()
        expected = pd.crosstab(z, column)[list(map(int, variable.levels))]
        assert variable.counts.tolist() == expected.to_numpy().tolist()
    assert "when not" not in str(summary)
    assert summary.traits[1].startswith("high")


def test_a_median_that_leaves_out_zeros_says_so():
    table = pd.read_csv(FILES / "zeros-median.csv")
    c = cluster(table, special={"starts": [0]}, limits=False)
    line = re.search(r"^starts when not 0 +(\d+) \[.*\] +(\d+) ", str(c.summary()), re.MULTILINE)
    expected = table.starts.where(table.starts != 0).groupby(c.labels).median()
    assert list(map(int, line.groups())) == pytest.approx(expected.tolist(), abs=0.5)
    assert re.search(r"starts = 0 .* 87%", str(c.summary()))
