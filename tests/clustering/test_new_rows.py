"""The same rows, in another type or spelling, must get the same answer."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from exact_icl import cluster
from exact_icl.clustering import load_model
from tests.frames import age_and_band


def with_levels(levels, seed=0, n=120):
    rng = np.random.default_rng(seed)
    side = rng.integers(2, size=n)
    which = np.where(rng.random(n) < 0.8, side, rng.integers(len(levels), size=n))
    x = rng.normal(size=(2, n)) + 6 * side
    return {"a": x[0], "b": x[1], "kind": [levels[i] for i in which]}


def alone(cells):
    """Return rows that only their level can label."""
    return {"a": [None] * len(cells), "b": [None] * len(cells), "kind": cells}


BOOLEANS = [[False, True], [0, 1], [0.0, 1.0], ["FALSE", "true"], ["0", "1"]]


@pytest.mark.parametrize("old", BOOLEANS)
def test_booleans_are_0_and_1(old):
    c = cluster(with_levels(old))
    assert sorted(c.predict(alone(old))) == [0, 1]
    for new in [*BOOLEANS, np.array([False, True]), pd.array([False, True], "boolean")]:
        assert np.array_equal(c.predict_proba(alone(new)), c.predict_proba(alone(old)))


def test_booleans_are_0_and_1_among_numbers_too():
    c = cluster(with_levels([0, 1, 2, 3]), counts="kind", relevant=True)
    assert np.array_equal(c.log_density(alone([False, True])), c.log_density(alone([0, 1])))


def test_another_case_is_matched_with_a_warning():
    c = cluster(with_levels(["North", "South"]))
    with pytest.warns(UserWarning, match=r"only their case or spaces differ: 'kind' has \['SOUTH"):
        assert c.predict(alone(["SOUTH", "north "])).tolist() == [
            *c.predict(alone(["South", "North"]))
        ]


def test_levels_that_differ_in_case_stay_apart_with_a_note():
    c = cluster(with_levels(["North", "South", "SOUTH"]))
    assert c.columns[2].levels == ("North", "SOUTH", "South")
    assert "In column 'kind', 'SOUTH' and 'South' are separate levels" in " ".join(c.notes)
    with pytest.warns(UserWarning, match="not seen count as missing: 'kind' has .'south'"):
        assert c.predict(alone(["south"])).tolist() == [-1]


def with_awkward_numbers(n=400):
    rng = np.random.default_rng(0)
    side = rng.integers(2, size=n)
    x = rng.normal(size=(4, n)) + 5 * side
    return pd.DataFrame(
        {
            "coded": np.where(rng.random(n) < 0.2, -99.9, x[0]),
            "long code": np.where(rng.random(n) < 0.2, 99_999_999, x[1]),
            "limited": np.clip(x[2], -0.3, 5.7),
            "level": np.where(x[3] > 2.5, 0.1, np.sqrt(2)),
        }
    )


@pytest.fixture(scope="module")
def awkward():
    frame = with_awkward_numbers()
    c = cluster(frame, limits=True)
    assert [column.missing_codes for column in c.columns[:2]] == [(-99.9,), (99_999_999,)]
    assert (c.columns[2].limits, len(c.columns[3].levels)) == ((-0.3, 5.7), 2)
    return frame, c


@pytest.mark.parametrize(
    "shorten",
    [
        lambda frame: frame.to_numpy(np.float32),
        lambda frame: frame.astype("float32"),
        lambda frame: frame.astype("Float32"),
        lambda frame: frame.astype("float32[pyarrow]"),
        lambda frame: pl.from_pandas(frame.astype("float32")),
        lambda frame: pa.table(frame.astype("float32")),
        lambda frame: (
            frame.astype("float32").astype(float).assign(**{"long code": frame["long code"]})
        ),
    ],
)
def test_float32_rows_keep_their_codes_limits_and_levels(shorten, awkward):
    frame, c = awkward
    assert c.log_density(shorten(frame)) == pytest.approx(c.log_density(frame), abs=1e-3)
    assert np.array_equal(c.predict(shorten(frame)), c.labels)


def test_a_model_of_float32_rows_takes_them_in_full_precision():
    frame = with_awkward_numbers().drop(columns="long code")
    short = frame.astype("float32")
    c = cluster(short, limits=True)
    assert c.log_density(frame) == pytest.approx(c.log_density(short), abs=1e-3)


def test_float32_rows_stay_in_the_bins_of_a_parent():
    frame = age_and_band(0)[0]
    frame["age"] = frame.age / 10 + 0.01
    c = cluster(frame)
    assert c.columns[-1].parents == ("age",)
    short = frame.astype({"age": "float32"})
    assert c.log_density(short) == pytest.approx(c.log_density(frame), abs=1e-3)


def test_a_number_that_is_only_near_a_special_value_is_a_number():
    x = np.append(1e9 + np.random.default_rng(0).normal(0, 10, 100), [1e9 + 5] * 30)
    c = cluster(x, special=[1e9 + 5])
    assert c.log_density([1e9]) == pytest.approx(c.log_density([1e9 + 1e-3]), abs=1e-3)


LONG = [2**60, 2**60 + 1, 2**60 + 2]


@pytest.mark.parametrize("categorical", [None, "kind"])
@pytest.mark.parametrize(
    "typed",
    [list, np.array, lambda cells: np.array(cells, np.uint64), pd.Series, pl.Series, pa.array],
)
def test_long_whole_numbers_stay_distinct_as_categories(typed, categorical, tmp_path):
    table = with_levels(LONG)
    c = cluster(table | {"kind": typed(table["kind"])}, categorical=categorical)
    as_text = cluster(with_levels([str(code) for code in LONG]))
    assert c.columns[2].levels == as_text.columns[2].levels
    c.save(tmp_path / "model.json")
    found = load_model(tmp_path / "model.json").predict_proba(alone(typed(LONG)))
    assert np.array_equal(found, as_text.predict_proba(alone([str(code) for code in LONG])))


def test_long_whole_numbers_may_have_gaps_but_may_not_be_floats():
    c = cluster(with_levels(LONG))
    expected = [*c.predict(alone(LONG[:2])), -1]
    for typed in (list, lambda cells: pd.array(cells, "Int64"), pl.Series, pa.array):
        new = typed([*LONG[:2], None])
        assert (
            c.predict(alone(pd.Series(new) if hasattr(new, "isna") else new)).tolist() == expected
        )
    with pytest.raises(ValueError, match="cannot tell the model's levels apart"):
        c.predict(alone(np.array(LONG, float)))


def test_one_row_may_be_a_series_or_a_dict():
    frame = pd.DataFrame(with_levels([False, True]))
    c, row = cluster(frame), frame.iloc[5]
    for given in (row, row[::-1], row.to_dict(), row.reset_index(drop=True)):
        assert c.log_density(given) == pytest.approx(c.log_density(frame)[5:6])
    with pytest.raises(ValueError, match=r"lacks the column.* \['b'\]"):
        c.predict(row.drop("b"))


def test_a_series_is_a_column_for_a_model_of_one_unless_its_index_names_that():
    frame = pd.DataFrame(with_levels(["x", "y"]))
    c = cluster(frame, exclude=["b", "kind"])
    assert np.array_equal(c.predict(frame.a), c.labels)
    assert np.array_equal(c.predict(frame.iloc[5]), c.labels[5:6])
