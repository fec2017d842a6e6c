"""Weights, against the same rows written out or left out, and against Kish's formula."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster
from tests.frames import tallied


def blobs(seed, n=150, digits=8):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, 2)) + 7 * rng.integers(2, size=(n, 1))
    return pd.DataFrame(x.round(digits), columns=["a", "b"]), rng


def of_categories():
    frame = tallied(0)[0]
    return frame.drop(columns="count"), frame["count"].to_numpy()


def of_numbers(digits):
    frame, rng = blobs(1, digits=digits)
    return frame, rng.integers(4, size=len(frame))


def of_everything():
    frame, rng = blobs(2, digits=1)
    frame["kind"] = np.where(frame.a + rng.normal(0, 2, len(frame)) > 3, "far", "near")
    frame["dose"] = rng.lognormal(size=len(frame)) * (rng.random(len(frame)) < 0.7)
    return frame.mask(rng.random(frame.shape) < 0.05), rng.integers(1, 5, size=len(frame))


def histogram():
    values = np.arange(40)
    heights = np.exp(-((values - 10) ** 2) / 18) + np.exp(-((values - 30) ** 2) / 18)
    return pd.DataFrame({"length": values}), np.ceil(50 * heights).astype(int)


def saved(c, tmp_path):
    c.save(tmp_path / "model.json")
    return json.loads((tmp_path / "model.json").read_text())


@pytest.mark.parametrize(
    "make", [of_categories, lambda: of_numbers(8), lambda: of_numbers(0), of_everything, histogram]
)
def test_whole_weights_give_the_answer_for_the_rows_written_out(make, tmp_path):
    frame, weights = make()
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(len(frame)), weights))
    c, long = cluster(frame, weights=weights), cluster(frame.iloc[rows])
    assert c.n_clusters > 1
    assert np.array_equal(c.labels[rows], long.labels)
    assert (c.icl, c.sizes.tolist()) == (long.icl, long.sizes.tolist())
    assert saved(c, tmp_path) == saved(long, tmp_path)


def test_a_frequency_table_gives_its_classes_with_weights_and_a_hint_without():
    frame, truth = tallied(1)
    c = cluster(frame, weights="count")
    assert (c.n_clusters, c.sizes.sum()) == (3, 3000)
    assert adjusted_rand_score(*np.repeat([truth, c.labels], frame["count"], axis=1)) > 0.9
    assert str(c.columns[-1]) == "left out: the weights"
    assert c.model.columns == list(frame)[:-1]
    with pytest.warns(UserWarning, match=r"frequency table.* pass weights='count'\.$"):
        cluster(frame)
    with pytest.warns(UserWarning, match=r"frequency table.* pass weights=8\.$"):
        cluster(frame.to_numpy())


def test_counts_beside_rows_that_recur_or_cannot_recur_get_no_hint():
    rng = np.random.default_rng(0)
    count = rng.geometric(0.2, 200) - 1
    for others in (rng.integers(2, size=(200, 4)), rng.normal(size=(200, 2))):
        c = cluster(pd.DataFrame(others).add_prefix("q").assign(count=count))
        assert not any("frequency" in note for note in c.notes)


def test_the_rows_are_never_written_out():
    frame, weights = of_categories()
    c = cluster(frame, weights=weights * 10**9, n_clusters=3)
    assert c.sizes.sum() == 3 * 10**12


@pytest.mark.parametrize("unit", [1e-200, 1e-3, 1 / 3, 5000, 1e200])
def test_the_unit_of_survey_weights_changes_nothing(unit):
    frame, rng = blobs(3)
    weights = rng.lognormal(0, 0.6, len(frame))
    c, scaled = (cluster(frame, survey_weights=weights * each) for each in (1, unit))
    assert np.array_equal(scaled.labels, c.labels)
    assert scaled.icl == pytest.approx(c.icl, rel=1e-9)
    assert scaled.probabilities == pytest.approx(c.probabilities, abs=1e-9)
    assert scaled.sizes.sum() == pytest.approx(weights.sum() ** 2 / (weights @ weights))


def test_equal_survey_weights_are_no_weights():
    frame, _ = blobs(4)
    assert cluster(frame, survey_weights=np.full(len(frame), 731.5)).icl == cluster(frame).icl


def test_sizes_and_the_saved_model_follow_survey_weights(tmp_path):
    frame, _ = blobs(5)
    far = (frame.a + frame.b > 7).to_numpy()
    weights = np.where(far, 4.0, 1.0)
    c = cluster(frame, survey_weights=weights)
    expected = np.array([4 * far.sum(), np.sum(~far)]) * weights.sum() / (weights @ weights)
    assert np.array_equal(c.labels, ~far)
    assert c.sizes == pytest.approx(expected)
    components = sorted(saved(c, tmp_path)["components"], key=lambda each: each["group"])
    assert [each["size"] for each in components] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("option", ["weights", "survey_weights"])
def test_a_row_of_no_weight_has_a_label_and_no_influence(option, tmp_path):
    frame, weights = of_everything()
    idle = pd.DataFrame(
        {"a": [7, -999, None], "b": [7, 1e6, None], "kind": ["other", "near", None], "dose": None}
    ).astype({"dose": float})
    c = cluster(pd.concat([idle, frame]), **{option: np.append([0, 0, 0], weights)})
    without = cluster(frame, **{option: weights})
    assert np.array_equal(c.labels[3:], without.labels)
    assert (c.icl, saved(c, tmp_path)) == (without.icl, saved(without, tmp_path))
    with pytest.warns(UserWarning, match="not seen"):
        assert np.array_equal(c.labels[:3], without.predict(idle))
    assert (c.labels[:3] >= 0).tolist() == [True, True, False]
    assert c.sizes == pytest.approx(without.sizes)


@pytest.mark.parametrize("option", ["weights", "survey_weights"])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, -2, 1], "has -2 at row 1.* give 0"),
        ([1, 1, None], "a missing value at row 2"),
        (pd.array([1, None, 1], "Int64"), "a missing value at row 1"),
        ([np.inf, 1, 1], "has inf at row 0"),
        ([0, 0, 0], "zero in every row"),
        ([1, 1], "Give one weight for each of the table's 3 rows"),
        (np.ones((3, 2)), "Give one weight for each"),
        ("name", r"\(column 'name'\) must hold numbers"),
        ("nmae", "no column of the table. Did you mean 'name'"),
        (2.5, "must have shape"),
    ],
)
def test_bad_weights_get_a_clear_error(option, given, message):
    with pytest.raises(ValueError, match=f"^{option}.*{message}"):
        cluster({"x": [0.1, 0.5, 0.7], "name": list("abc")}, **{option: given})


def test_both_kinds_or_too_many_rows_are_refused():
    with pytest.raises(ValueError, match="not both"):
        cluster([0.1, 0.5], weights=[1, 1], survey_weights=[1, 1])
    with pytest.raises(ValueError, match="Pass it as survey_weights"):
        cluster([0.1, 0.5], weights=[1e300, 1])


@pytest.mark.filterwarnings("ignore:No groups stand apart")
@pytest.mark.parametrize("unit", [1 / 150, 1, 20])
def test_fractions_that_misstate_the_sample_size_get_a_warning(unit):
    frame, rng = blobs(6)
    weights = rng.lognormal(0, 0.6, len(frame))
    effective = round(weights.sum() ** 2 / (weights @ weights))
    with pytest.warns(UserWarning, match=f"worth {effective}: pass them as survey_weights"):
        cluster(frame, weights=unit * weights, effort=0.2)


def test_fractions_that_are_already_rescaled_get_no_warning():
    frame, rng = blobs(6)
    weights = rng.lognormal(0, 0.6, len(frame))
    c = cluster(frame, weights=weights * weights.sum() / (weights @ weights))
    assert c.n_clusters == 2
