"""Columns that are not what they seem. Any warning that a test does not expect is an error."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster


def with_a_class(seed, apart, n=300):
    rng = np.random.default_rng(seed)
    truth = rng.integers(3, size=n)
    return pd.DataFrame(apart * np.eye(3)[truth] + rng.normal(size=(n, 3)), columns=[*"abc"]), truth


@pytest.mark.parametrize(
    ("seed", "levels"), [(0, [1, 2, 3]), (1, ["x", "y", "z"]), (2, [10, 20, 30])]
)
def test_groups_that_repeat_a_class_get_a_warning_and_the_argument(seed, levels):
    frame, truth = with_a_class(seed, apart=2.5)
    frame["v4"] = np.array(levels)[truth]
    with pytest.warns(UserWarning, match=r"only repeat column 'v4'.* pass exclude='v4'\.$"):
        c = cluster(frame)
    assert adjusted_rand_score(truth, c.labels) > 0.98
    assert "only repeat" in c.notes[0]


@pytest.mark.parametrize(("seed", "batches"), [(0, 2), (1, 3)])
def test_so_do_groups_that_are_batches_of_an_id(seed, batches):
    rng = np.random.default_rng(seed)
    ids = 10**6 * rng.integers(1, batches + 1, size=200) + rng.choice(50_000, 200, replace=False)
    with pytest.warns(UserWarning, match=r"only repeat column 'x1'.* pass exclude=1\.$"):
        cluster(np.column_stack([rng.normal(size=200), ids]))


def test_ordinary_results_get_no_warning():
    frame, truth = with_a_class(3, apart=8)
    assert cluster(frame.assign(kind=truth)).n_clusters == 3  # the numbers bear the class out
    noise, truth = with_a_class(4, apart=0)
    one = noise.a + 12 * truth
    assert cluster(noise.assign(a=one)).n_clusters == 3  # a measurement
    assert cluster(noise.assign(a=(3 * one).round())).n_clusters == 3  # in whole numbers
    assert cluster((10**5 * one).round()).n_clusters == 3  # the only column


def test_a_column_that_was_called_relevant_gets_no_warning():
    frame, truth = with_a_class(0, apart=2.5)
    assert cluster(frame.assign(v4=truth), relevant={"v4": True}).n_clusters == 3


@pytest.mark.parametrize(
    ("far", "is_a_code"),
    [(24, False), (37, False), (150, False), (99, True), (-999, True), (9998, True), (-99.9, True)],
)
def test_a_far_value_is_missing_only_if_it_looks_like_a_code(far, is_a_code):
    rng = np.random.default_rng(0)
    access = np.where(rng.random(200) < 0.2, far, rng.integers(1, 9, size=200))
    c = cluster({"x": rng.normal(size=200), "access": access}, relevant=True)
    assert c.columns[1].missing_codes == ((far,) if is_a_code else ())


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize("digits", [0, 6])
def test_a_total_is_dropped_wherever_it_stands(place, digits):
    rng = np.random.default_rng(place)
    truth = rng.integers(2, size=200)
    parts = rng.normal(60, 8, (200, 3)) + np.outer(truth, [0, 0, 60])
    frame = pd.DataFrame(parts.round(digits), columns=["hp", "attack", "speed"])
    frame.insert(place, "v", parts.sum(axis=1).round(digits))
    c = cluster(frame)
    assert [column.name for column in c.columns if column.reason] == ["v"]
    assert adjusted_rand_score(truth, c.labels) > 0.9
