"""Summaries and plots of weighted rows, against NumPy and pandas on the rows written out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from exact_icl import cluster
from exact_icl._describe.variables import quartiles_by_group
from tests.clustering.planted import PLAIN, planted

SHARES = [0.25, 0.5, 0.75]
ROWS = st.lists(st.tuples(st.integers(-50, 50), st.integers(1, 6)), min_size=1)


def table_and_counts():
    (x, z), rng = planted(60, 2, 2), np.random.default_rng(1)
    table = pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "site": rng.choice(list("nsw"), 60)})
    return table, z, rng.integers(0, 4, 60) * (1 + 2 * z)


@given(ROWS)
def test_quartiles_of_counts_are_those_of_the_rows_written_out(rows):
    values, counts = np.transpose(rows)
    found = quartiles_by_group(1.0 * values, np.zeros(len(rows), int), 1.0 * counts)
    assert found[0] == pytest.approx(np.quantile(np.repeat(values, counts), SHARES))


@given(ROWS)
def test_quartiles_of_survey_weights_invert_the_distribution(rows):
    values, eighths = np.transpose(rows)
    found = quartiles_by_group(1.0 * values, np.zeros(len(rows), int), eighths / 8)
    expected = np.quantile(np.repeat(values, eighths), SHARES, method="inverted_cdf")
    assert found[0].tolist() == expected.tolist()


def test_summary_of_counts_is_that_of_the_rows_written_out():
    table, z, counts = table_and_counts()
    options = {"exclude": "site", "n_clusters": 2, **PLAIN}
    found = cluster(table, weights=counts, known=z, **options).summary()
    written = cluster(table.loc[table.index.repeat(counts)], known=z.repeat(counts), **options)

    def records(summary):
        return sorted(map(str, summary.records()))

    assert records(found) == records(written.summary())
    assert [group.size for group in found.groups] == np.bincount(z, counts).tolist()
    assert found.opening[0] == f"2 groups in 60 weighted rows, counted as {counts.sum()}."


def test_survey_weights_give_weighted_shares():
    table, z, counts = table_and_counts()
    summary = cluster(table, survey_weights=counts, known=z, exclude="site", **PLAIN).summary()
    effective = counts * counts.sum() / (counts @ counts)
    expected = pd.crosstab(z, table.site, effective, aggfunc="sum")
    assert summary.set_aside[0].counts == pytest.approx(expected.to_numpy())
    assert f"{effective[z == 1].sum():.0f} ({counts[z == 1].sum() / counts.sum():.0%})" in str(
        summary
    )


def test_plots_follow_the_weights():
    table, z, counts = table_and_counts()
    c = cluster(table, weights=counts, known=z, n_clusters=2, exclude="site", **PLAIN)
    ax = c.plot(ax=Figure().subplots())
    areas = np.concatenate([dots.get_sizes() for dots in ax.collections])
    drawn = counts[np.argsort(z, kind="stable")]
    assert areas / areas.sum() == pytest.approx(drawn[drawn > 0] / drawn.sum())
    assert ax.get_legend().get_texts()[1].get_text() == f"1 ({counts[z == 1].sum()})"
    ax = c.plot(columns="a", ax=Figure().subplots())
    assert ax.patches[-1].get_data().values.sum() == counts.sum()
