"""The options of ``cluster``, the shape of its result, and its errors."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from exact_icl import cluster
from tests.clustering.planted import PLAIN, planted
from tests.problems import same_partition

X, Z = planted(90, 3, 2)


def test_row_order_and_units_do_not_matter():
    order = np.random.default_rng(0).permutation(90)
    c, other = cluster(X), cluster(X[order] * [1000, 0.5])
    assert np.array_equal(c.labels[order], other.labels)
    assert other.icl == pytest.approx(c.icl - 90 * np.log(500))


def test_groups_are_numbered_by_size_and_an_empty_row_is_in_none():
    x = np.vstack([X[Z == 0][:10], X[Z == 1], X[Z == 2][:20], [np.nan, np.nan]])
    c = cluster(x, **PLAIN)
    assert c.labels.tolist() == [2] * 10 + [0] * 30 + [1] * 20 + [-1]
    assert c.probabilities.sum(axis=1) == pytest.approx([1] * 60 + [0])
    assert "1 row with nothing observed" in c.notes[0]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_every_library_gives_the_same_kinds(make):
    cells = {
        "size": X[:, 0].tolist(),
        "colour": [None, *np.array(["red", "green", "blue"])[Z[1:]].tolist()],
        "flag": (Z == 0).tolist(),
        "pair": (7 * (Z == 1)).tolist(),
        "name": [f"row {i}" for i in range(90)],
        "number": list(range(101, 191)),
    }
    c = cluster(make(cells))
    assert [x.kind for x in c.columns] == ["numbers", *["categories"] * 3, *["left out"] * 2]
    assert c.icl == cluster(cells).icl
    assert same_partition(c.labels, Z)


def test_row_numbers_are_kept_if_asked_for():
    c = cluster({"size": X[:, 0], "number": np.arange(90)}, numeric="number")
    assert [x.kind for x in c.columns] == ["numbers", "numbers"]


def test_each_choice_can_be_overruled():
    rng = np.random.default_rng(1)
    codes = {name: rng.integers(1, 4, 90) for name in ("grade", "visits", "dose")}
    table = {"a": X[:, 0] + 9, "b": X[:, 1], "code": rng.integers(30, size=90), "id": Z, **codes}
    c = cluster(
        table,
        categorical="code",
        counts=["visits"],
        numeric=6,
        exclude="id",
        covariance="full",
        transform={"a": "sqrt"},
        special={"b": [X[0, 1]]},
        relevant={"a": False, "grade": True},
        background=True,
    )
    a, b, code, left_out, grade, visits, dose = c.columns
    assert (a.formula, a.relevant, b.special, grade.relevant) == (
        "sqrt(x)",
        False,
        (X[0, 1],),
        True,
    )
    assert (code.kind, visits.kind, dose.kind) == ("categories", "counts", "numbers")
    assert (left_out.reason, c.covariance, c.background) == ("excluded", "full", True)


@pytest.mark.parametrize("n_clusters", [None, 3])
def test_known_classes_keep_their_numbers(n_clusters):
    c = cluster(X, known=[7, 2] + [-1] * 88, n_clusters=n_clusters, **PLAIN)
    assert np.array_equal(c.labels, np.array([7, 2, 0])[Z])
    assert np.array_equal(c.groups[c.probabilities.argmax(axis=1)], c.labels)


@pytest.mark.parametrize(("n_clusters", "k"), [((1, 2), 2), (range(2, 9), 3), ((5, 7), 5)])
def test_a_range_bounds_k_with_real_groups(n_clusters, k):
    c = cluster(X, n_clusters=n_clusters, **PLAIN)
    assert c.n_clusters == k
    assert c.sizes.min() > 2


@pytest.mark.external
def test_workers_do_not_change_the_result():
    assert cluster(X, n_init=2, workers=2).icl == cluster(X, n_init=2).icl


def test_the_result_does_not_follow_later_changes_to_the_table():
    x = X.copy()
    c = cluster(x, **PLAIN)
    x[:] = 0
    assert np.array_equal(c.probabilities.argmax(axis=1), c.labels)


@pytest.mark.parametrize("x", [[[1.0, 2.0]], np.ones((9, 2)), [[1.0, 2.0], [3.0, 4.5]]])
def test_rows_that_cannot_be_told_apart_are_one_group(x):
    c = cluster(x)
    assert c.n_clusters == 1
    assert np.isfinite(c.icl)


def test_the_report_quotes_the_call_and_its_seed():
    assert cluster(X, n_clusters=1, rng=5)._call == "cluster(table, n_clusters=1, rng=5)"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"mass": X[:, 0]}, {"exclude": "mas"}, "Did you mean 'mass'"),
        (X, {"counts": 2}, "position from 0 to 1"),
        (X, {"counts": 0}, "A count is a whole number"),
        (X, {"categorical": 0, "exclude": 0}, "in both categorical and exclude"),
        ({"a": list("xyxy")}, {"numeric": "a"}, "holds categories"),
        (X, {"covariance": "tied"}, "'full', 'diagonal' or None"),
        (X, {"transform": "exp"}, "A transform must be"),
        (X, {"special": "NA"}, "finite numbers"),
        (X, {"relevant": []}, "rules out every column"),
        (X, {"background": "yes"}, "True, False or None"),
        (X, {"n_clusters": 91}, "Lower it"),
        ([[1.0], [np.inf]], {}, "inf in column 'x0' at row 1"),
        ({"name": list("abcdef")}, {}, "no column to cluster on"),
        (np.zeros((2, 5001)), {}, "limit is 5,000"),
        (np.arange(501), {"categorical": 0}, "limit is 500"),
        (np.tile(np.arange(500)[:, None], 21), {"categorical": range(21)}, "limit is 10,000"),
    ],
)
def test_bad_input_names_its_cause(table, options, message):
    with pytest.raises(ValueError, match=message):
        cluster(table, **options)
