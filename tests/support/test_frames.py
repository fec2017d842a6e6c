"""Tables of every library as columns. Each is built from the values that it must give back."""

import datetime as dt
import subprocess
import sys
from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from exact_icl._support.checks import as_data, as_groups, column_names
from exact_icl._support.frames import as_frame
from exact_icl.tables import read_table

DAY = dt.date(2020, 1, 2)
TABLE = {
    "mass": [1.5, None, 3.0],
    "count": [1, 2, None],
    "text": ["nan", None, "b"],
    "flag": [True, None, False],
    "day": [DAY, DAY, None],
}
ROWS = [dict(zip(TABLE, row, strict=True)) for row in zip(*TABLE.values(), strict=True)]
Row = namedtuple("Row", "a b")


def listed(column):
    return [None if value != value else value for value in column.values.tolist()]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        ROWS,
        [{key: value for key, value in row.items() if value is not None} for row in ROWS],
        pd.DataFrame(TABLE),
        pd.DataFrame(TABLE, dtype=object),
        pd.DataFrame(TABLE).convert_dtypes(),
        pa.table(TABLE).to_pandas(types_mapper=pd.ArrowDtype),
        pl.DataFrame(TABLE),
        pa.table(TABLE),
        pa.record_batch(TABLE),
        pa.concat_tables([pa.table(TABLE)[:1], pa.table(TABLE)[1:]]),
    ],
)
def test_every_library_gives_the_same_columns(table):
    columns, named = as_frame(table)
    assert named
    assert [c.name for c in columns] == column_names(table) == list(TABLE)
    assert [c.kind for c in columns] == ["numbers"] * 2 + ["categories"] * 2 + ["dates"]
    assert [c.values.dtype for c in columns] == [np.float64] * 2 + [object] * 3
    assert [listed(c) for c in columns[:2]] == list(TABLE.values())[:2]
    assert [c.values.tolist() for c in columns[2:]] == list(TABLE.values())[2:]


SERIES = {
    "numbers": [
        [Decimal(7), pd.NA],
        np.ma.array([7, 8], mask=[0, 1]),
        pd.Series([7, None], dtype="UInt8"),
        pd.Series([7, None], dtype="Sparse[float]"),
        pd.array([7, None], dtype="Float32"),
        pd.Index([7, None]),
        pl.Series([7, None], dtype=pl.Int128),
        pl.Series([Decimal(7), None]),
        pa.array([7, None], pa.uint8()),
        pa.array([Decimal(7), None]),
    ],
    "categories": [
        np.ma.array(["a", "b"], mask=[0, 1]),
        ["a", np.nan],
        pd.Series([7, None], dtype="category"),
        pd.Categorical([7, None]),
        pd.Series(["a", None], dtype="string"),
        pl.Series(["a", None], dtype=pl.Categorical),
        pl.Series(["a", None], dtype=pl.Enum(["a"])),
        pa.array([7, None]).dictionary_encode(),
        pa.chunked_array([pa.array(["a", None]).dictionary_encode()]),
    ],
    "dates": [
        np.array([1, "NaT"], "M8[ns]"),
        np.array([1, "NaT"], "m8[ns]"),
        [np.timedelta64(1, "s"), None],
        pd.Series(pd.to_datetime([DAY, None], utc=True)),
        pd.Series(["2020-01", None], dtype="period[M]"),
        pl.Series([dt.time(3), None]),
        pl.Series([dt.timedelta(3), None]),
        pl.Series([dt.datetime(2020, 1, 2), None]).dt.replace_time_zone("UTC"),
        pa.array([1, None], pa.time64("ns")),
        pa.array([1, None], pa.time32("s")),
        pa.array([1, None], pa.timestamp("ns", "UTC")),
        pa.array([1, None], pa.duration("ns")),
    ],
}


@pytest.mark.parametrize(("kind", "series"), [(k, s) for k in SERIES for s in SERIES[k]])
def test_each_type_has_its_kind_and_its_gap_is_found(kind, series):
    for table in (series, {"a": series}):
        (column,) = as_frame(table).columns
        assert column.kind == kind
        assert [value is None for value in listed(column)] == [False, True]
        assert kind != "numbers" or column.values[0] == 7
    with pytest.raises(ValueError, match="no label at row 1"):
        as_groups(series)


def test_rows_keep_the_type_of_each_cell():
    for rows in ([[1, True], [2.5, False]], [[1, "a"], [2.5, 3]]):
        numbers, others = as_frame(rows).columns
        assert (numbers.kind, listed(numbers)) == ("numbers", [1, 2.5])
        assert (others.kind, listed(others)) == ("categories", [row[1] for row in rows])


def test_table_from_a_file_keeps_its_categories():
    table = read_table(b"kind,mass\nrock,1.5\n,2.5\nice,", columns=["kind", "mass"], mixed=True)
    assert [(c.kind, listed(c)) for c in as_frame(table).columns] == [
        ("categories", ["rock", None, "ice"]),
        ("numbers", [1.5, 2.5, None]),
    ]


def test_masks_are_gaps_and_the_users_array_is_untouched():
    plain = np.ma.array([[1.0, 2], [3, 4]], mask=[[0, 1], [0, 0]])
    fields = np.ma.array([(1, "p"), (3, "q")], [("a", int), ("b", "U1")], mask=[(0, 1), (0, 0)])
    assert [listed(c) for c in as_frame(plain).columns] == [[1, 3], [None, 4]]
    assert [listed(c) for c in as_frame(fields).columns] == [[1, 3], [None, "q"]]
    assert plain.data[0, 1] == 2


@pytest.mark.parametrize(
    ("table", "names", "named"),
    [
        (np.eye(2), ["x0", "x1"], False),
        (pd.DataFrame(np.eye(2)), ["0", "1"], False),
        (pl.DataFrame(np.eye(2)), ["column_0", "column_1"], False),
        (np.zeros(2, "f8,f8"), ["f0", "f1"], False),
        (read_table(b"1.5,2.5\n3.5,4.1"), ["column 1", "column 2"], False),
        (pl.Series([1, 2]), ["x0"], False),
        (pd.Series([1, 2], index=["columns", "name"]), ["x0"], False),
        (pd.Series([1, 2], name="a"), ["a"], True),
        (pd.DataFrame(np.eye(2), columns=[1990, 2000]), ["1990", "2000"], True),
        (pd.DataFrame(np.eye(2), columns=["a", "a"]), ["a", "a"], True),
        ([Row(1, 2)], ["a", "b"], True),
        (read_table(b"a,b\n1.5,2.5\n3.5,4.1"), ["a", "b"], True),
    ],
)
def test_names_are_real_or_positional(table, names, named):
    frame = as_frame(table)
    assert ([c.name for c in frame.columns], frame.named) == (names, named)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "empty"),
        (pl.DataFrame({"a": []}), "empty"),
        ({"a": [1, 2], "b": [1]}, "1 in column 'b'"),
        ({"a": 1}, r"shape \(\) in column 'a'"),
        ([[1, 2], [3]], "different lengths"),
        (pd.DataFrame({"a": [1j]}), "1j at row 0, column 'a'"),
        (pl.DataFrame({"a": [[1, 2]]}), r"\[1, 2\] at row 0, column 'a'"),
        (pa.table({"a": [{"b": 1}]}), "at row 0, column 'a'"),
        (pl.LazyFrame({"a": [1]}), "collect"),
        ([10**400], "too large"),
    ],
)
@pytest.mark.parametrize("read", [as_frame, as_data])
def test_what_is_no_table_is_refused(read, table, message):
    with pytest.raises(ValueError, match=f"^table .*{message}"):
        read(table, "table")


@pytest.mark.parametrize("build", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_data_are_numbers_and_booleans_but_never_dates(build):
    assert as_data(build({"a": [1, 2], "b": [True, False]})).tolist() == [[1, 1], [2, 0]]
    for cell in (DAY, dt.datetime(2020, 1, 2), dt.time(3), dt.timedelta(3), "7"):
        with pytest.raises(ValueError, match="not a real number, at row 0, column 'b'"):
            as_data(build({"a": [1.5], "b": [cell]}))
    for cell in (1, True):
        with pytest.raises(ValueError, match=r"missing value.* at row 1, column 'b'"):
            as_data(build({"a": [1.5, 2], "b": [cell, None]}))


def test_plain_array_is_not_copied():
    x = np.ones((3, 2))
    assert np.shares_memory(as_data(x), x)
    assert np.shares_memory(as_frame(x).columns[1].values, x)


@pytest.mark.parametrize(
    "gap", [None, np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT")]
)
@pytest.mark.parametrize("label", ["a", 1, DAY, np.datetime64(DAY)])
def test_no_spelling_of_a_gap_is_a_label(label, gap):
    with pytest.raises(ValueError, match="no label at row 1"):
        as_groups([label, gap, label])


@pytest.mark.parametrize("build", [list, np.array, pd.Series, pl.Series, pa.array])
def test_any_text_is_a_label(build):
    groups, z = as_groups(build(["nan", "<NA>", "NaT", "nan"]))
    assert (groups.tolist(), z.tolist()) == (["<NA>", "NaT", "nan"], [2, 0, 1, 2])


def test_a_number_and_its_text_are_not_one_label():
    with pytest.raises(ValueError, match="mixes kinds"):
        as_groups([1, "1"])


def test_no_frame_library_is_imported():
    code = (
        "import sys; from exact_icl._support.frames import as_frame; as_frame({'a': ['b']});"
        "print({'pandas', 'polars', 'pyarrow'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
