"""Each quick way to a number, against the plain way: NumPy's, SciPy's, or a loop over the rows."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from exact_icl import cluster
from exact_icl._support.arrays import median, quantiles
from exact_icl._support.frames import as_frame
from exact_icl._table.columns.features import factorised, levels_of_column
from exact_icl._table.columns.rows import alike
from exact_icl._table.criterion import correlated
from exact_icl._table.criterion import model as models
from exact_icl._table.criterion.fit import em_step
from exact_icl._table.criterion.start import carried_over, first_fit
from exact_icl.families import Categorical
from tests import frames
from tests.table.models import model_of, numbers

SEEDS = st.integers(0, 2**32 - 1)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=20), st.floats(0, 1))
def test_quantiles_are_numpys(values, share):
    assert median(np.array(values)) == pytest.approx(np.median(values))
    expected = np.quantile(values, [share])
    assert quantiles(np.array(values), [share]) == pytest.approx(expected, abs=1e-6)


@given(st.lists(st.tuples(*[st.sampled_from([-1, 0, 1, 0.5, 1e18, np.nan])] * 3), min_size=1))
def test_rows_that_are_alike_are_those_that_sorting_finds(rows):
    x = np.array(rows, float)
    gaps_last = np.nan_to_num(x, nan=1e19)
    _, first, place = np.unique(gaps_last, axis=0, return_index=True, return_inverse=True)
    assert [each.tolist() for each in alike(x.T)] == [first.tolist(), place.ravel().tolist()]


@pytest.mark.parametrize(
    "cells",
    [
        np.array([True, False, True]),
        np.array([True, True]),
        pd.Series([True, None, False, True], dtype="boolean"),
        pd.Series(["b", None, "a", "b"], dtype="string"),
        pd.Series(pd.Categorical(["b", None, "a", "b"], ["unused", "b", "a"])),
    ],
)
def test_a_column_that_is_read_by_its_distinct_cells_is_the_same_as_a_list(cells):
    (column,), (listed,) = (as_frame({"x": x}).columns for x in (cells, list(cells)))
    assert column.coded is not None
    assert (column.kind, column.values.tolist()) == (listed.kind, listed.values.tolist())
    np.testing.assert_equal(levels_of_column(column), factorised(listed.values))


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_distances_from_products_are_mahalanobis_distances(seed):
    x, step = np.random.default_rng(seed).normal(size=(30, 3)), 0.5
    fit = first_fit(model_of(numbers(3, correlated=True, step=step), x), np.arange(30) % 2)
    shapes = correlated.shapes_of(fit.groups[0])
    found = fit.model.parts[0].distances(shapes)
    for g, whitener in enumerate(shapes.whitener):
        precision, offset = whitener @ whitener.T, x - shapes.mean[g]
        of_rounding = np.trace(precision) * step**2 / 12
        assert found[g] == pytest.approx(np.sum(offset @ precision * offset, axis=1) + of_rounding)


@pytest.mark.parametrize("heavy_tails", [False, True])
@pytest.mark.parametrize("fractional", [False, True])
def test_a_step_is_the_same_whether_its_guesses_are_kept_or_made_again(
    monkeypatch, heavy_tails, fractional
):
    rng = np.random.default_rng(0)
    x = np.where(rng.random((60, 3)) < [0, 0.2, 0.2], np.nan, rng.normal(size=(60, 3)))
    model = model_of(numbers(3, correlated=True), x, heavy_tails=heavy_tails)
    fit = first_fit(model, 1 * (x[:, 0] > 0))
    kept = em_step(fit, fractional)
    monkeypatch.setattr(correlated, "MOST_HELD", 0)
    again = em_step(fit, fractional)
    assert again.value == pytest.approx(kept.value, rel=1e-12)
    assert again.groups[0].sums == pytest.approx(kept.groups[0].sums)


def test_a_gap_in_a_later_batch_is_guessed_too(monkeypatch):
    x = np.random.default_rng(0).normal(size=(40, 2)) @ [[1, 0.9], [0, 0.3]]
    x[30:, 1], z = np.nan, np.zeros(40, int)
    whole = first_fit(model_of(numbers(2, correlated=True), x), z)
    monkeypatch.setattr(models, "MOST_HELD", 0)
    monkeypatch.setattr(models, "FEWEST_SEARCHED", 20)
    in_batches = model_of(numbers(2, correlated=True), x)
    assert len(list(in_batches.batches())) == 2
    expected = carried_over(whole, whole.model).value
    assert carried_over(whole, in_batches).value == pytest.approx(expected)
    assert in_batches.has_hidden_values


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_sparse_counts_have_scipys_evidence_and_best_strength(seed):
    rng, (k, b, levels) = np.random.default_rng(seed), (8, 10, 8)
    counts = rng.multinomial(12, rng.dirichlet(np.full(levels, 0.3), (k, b)))
    orders = stats.multinomial.logpmf(counts, 12, np.full(levels, 1 / levels)) + 12 * np.log(levels)

    def evidence(beta):
        return np.sum(stats.dirichlet_multinomial.logpmf(counts, [beta] * levels, 12) - orders)

    sums, family = counts.reshape(k, -1).astype(float), Categorical([levels] * b, 0.7)
    assert family.log_evidence(sums).sum() == pytest.approx(evidence(0.7))
    best = optimize.minimize_scalar(lambda beta: -evidence(beta), bounds=(0.05, 50)).x
    learned = family.with_best_strength(sums, np.ones(b * levels))
    assert learned.beta[0] == pytest.approx(best, rel=0.02)


def test_a_terminal_is_told_each_stage_and_is_left_clean(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    cluster(frames._blobs(np.random.default_rng(0), 150)[0], progress=True)
    lines = [line.strip() for line in sys.stderr.getvalue().split("\r") if line]
    stages = ["Examining the columns", "Looking for groups", "Trying a change", "Assigning all"]
    places = [next(i for i, line in enumerate(lines) if line.startswith(s)) for s in stages]
    assert places == sorted(places)
    assert lines[-2:] == ["Assigning all the rows: K = 3", ""]
