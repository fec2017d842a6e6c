"""Stata, SPSS and Parquet. Expected values are those that each test writes."""

import datetime
import decimal
import gzip
import io
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from numpy.testing import assert_array_equal
from pyarrow import parquet

from exact_icl.tables import TableError, _limits, read_table, write_table

DAY = datetime.date(2024, 1, 5)


def as_parquet(table):
    parquet.write_table(pa.table(table), data := io.BytesIO())
    return data.getvalue()


def as_stata(frame, version=114):
    frame.to_stata(data := io.BytesIO(), version=version, write_index=False)
    return data.getvalue()


@pytest.fixture(params=["dta", "sav", "zsav"])
def survey(request, tmp_path):
    """A file whose third respondent has missing codes."""
    refused = "a" if request.param == "dta" else 9
    frame = pd.DataFrame(
        {
            "income": [1.5, 2.25, "b" if request.param == "dta" else -99, 4.0],
            "vote": [2, 1, refused, 2],
            "trust": [1, 3, 5, 2],
            "land": ["NA", "DE", "", "null"],
            "seen": [DAY] * 4,
        }
    )
    labels = {"vote": {1: "Left", 2: "Right", refused: "Refused"}, "trust": {1: "Low", 5: "High"}}
    path = tmp_path / "survey"
    if request.param == "dta":
        missing = {"missing_user_values": {"income": ["b"], "vote": ["a"]}}
        pyreadstat.write_dta(frame, path, variable_value_labels=labels, **missing)
    else:
        missing = {"missing_ranges": {"income": [{"lo": -100, "hi": -90}], "vote": [9]}}
        compress = request.param == "zsav"
        pyreadstat.write_sav(
            frame, path, variable_value_labels=labels, compress=compress, **missing
        )
    return path


def test_value_labels_and_missing_codes(survey):
    table = read_table(survey, mixed=True)
    assert table.columns == ["income", "trust"]
    assert_array_equal(table.x.T, [[1.5, 2.25, np.nan, 4], [1, 3, 5, 2]])
    assert table.notes == ["In 'trust', read 'Low' as 1, 'High' as 5."]
    assert table.column("vote").tolist() == ["Right", "Left", None, "Right"]
    assert_array_equal(table.column("vote", text=False), [2, 1, np.nan, 2])
    assert table.column("trust", text=True).tolist() == ["Low", "3", "High", "2"]
    assert table.column("land").tolist() == ["NA", "DE", None, "null"]
    assert table.left_out["seen"] == "dates or times"


def test_labels_name_known_classes_and_are_written(survey, tmp_path):
    table = read_table(gzip.compress(survey.read_bytes()), mixed=True, known="vote")
    assert (table.known.tolist(), table.class_names) == ([0, 1, -1, 0], {0: "Right", 1: "Left"})
    write_table(tmp_path / "out.csv", table, {})
    lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert lines[1::2] == ["1.5,Right,1,NA,2024-01-05", ",,5,,2024-01-05"]


def test_codes_that_share_a_label_stay_apart(tmp_path):
    labels = {"job": {1: "Other", 2: "Other", 3: "Nurse"}}
    frame = pd.DataFrame({"job": [1, 2, 3]})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels=labels)
    table = read_table(tmp_path / "a.sav", mixed=True)
    assert table.column("job").tolist() == ["Other (1)", "Other (2)", "Nurse"]


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_as_pandas_writes_it(version):
    frame = pd.DataFrame(
        {"x": np.float32([0.1, -99.9]), "town": pd.Categorical(["Zürich", "Bern"])}
    )
    table = read_table(as_stata(frame, version))
    assert table.x.ravel().tolist() == [0.1, -99.9]
    assert table.column("town").tolist() == ["Zürich", "Bern"]


def test_stata_file_that_lost_its_labels_is_refused():
    data = as_stata(pd.DataFrame({"town": pd.Categorical(["Genf", "Bern"])}), 118)
    with pytest.raises(TableError, match="cut short"):
        read_table(data.partition(b"<lbl>")[0])


def test_parquet_types():
    columns = {
        "single": pa.array([0.1, None, np.nan], pa.float32()),
        "double": [1 / 3, 1e-300, -2e22],
        "price": [decimal.Decimal("1.250"), None, decimal.Decimal("7.5")],
        "land": ["NA", None, "a\x00b"],
        "grade": pa.array(["1", "1.0", "1"]).dictionary_encode(),
        "member": [True, None, False],
        "when": pa.array([1, 2, None], pa.timestamp("ns")),
        "took": pa.array([1, 5, 2], pa.duration("s")),
        "tags": [[1], [], None],
        "blob": [b"\xff", b"a", None],
    }
    table = read_table(as_parquet(columns), mixed=True)
    assert table.columns == ["single", "double", "price"]
    assert_array_equal(table.x.T, [[0.1, np.nan, np.nan], columns["double"], [1.25, np.nan, 7.5]])
    assert table.column("land").tolist() == ["NA", None, "a\ufffdb"]
    assert table.column("grade").tolist() == ["1", "1.0", "1"]
    assert table.column("member").tolist() == ["True", None, "False"]
    assert table.left_out["when"] == table.left_out["took"] == "dates or times"
    assert table.left_out["tags"] == "lists or records"


def test_index_that_pandas_stores_is_left_out():
    frame = pd.DataFrame({"x": [1.5, 2.5, 0.5]}, index=[40, 7, 19])
    assert read_table(frame.to_parquet()).columns == ["x"]


PLAIN = pd.DataFrame({"x": [1.5, 2.5, 0.5], "y": [4.0, 7.5, 1.0]})


@pytest.mark.parametrize(("write", "name"), [(as_stata, "Stata"), (as_parquet, "Parquet")])
def test_faults_name_the_format(write, name, monkeypatch):
    data = write(PLAIN)
    with pytest.raises(TableError, match=f"{name} file is damaged"):
        read_table(data[:-20])
    with pytest.raises(TableError, match=f"{name} file has no rows"):
        read_table(write(PLAIN[:0]))
    monkeypatch.setattr(_limits, "MAX_CELLS", 5)
    with pytest.raises(TableError, match="limit of 5 cells"):
        read_table(data)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"<stata_dta><header>", "Stata"),
        (b"\x72\x02\x01\x00", "Stata"),
        (b"$FL2@(#) SPSS DATA FILE", "SPSS"),
        (b"PAR1\x15\x04", "Parquet"),
    ],
)
def test_missing_extra_is_named(start, name, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match=rf"this {name} file.*exact_icl\[formats\]"):
        read_table(start)


def test_sas_file_is_named(tmp_path):
    pyreadstat.write_xport(PLAIN, tmp_path / "a.xpt")
    with pytest.raises(TableError, match="SAS file"):
        read_table(tmp_path / "a.xpt")
