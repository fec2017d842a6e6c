import bz2
import datetime
import gzip
import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import arff

from exact_icl.tables import TableError, _limits, read_table, write_table

ARFF = rb"""% A comment, with a comma
@RELATION 'two words'

@ATTRIBUTE 'leaf width'	REAL  % in mm
@attribute grade {'1', 2, "a,b"}
@attribute note string
@attribute seen date "yyyy-MM-dd"
@attribute petals integer
@DATA
1.234, 2, 'it\'s 5%, or so', 2024-01-05, 5 % checked
%
?,"a,b",?,?,7
{0 2.5, 2 x}
4.5	1	y	?	3
"""


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as book, zipfile.ZipFile(out := io.BytesIO(), "w") as z:
        assert old in book.read("xl/worksheets/sheet1.xml")
        for name in book.namelist():
            z.writestr(name, book.read(name).replace(old, new))
    return out.getvalue()


PLAIN = [["x", "y"], [1.234, 2], [3.5, 7]]


@pytest.mark.parametrize(
    "data", [b"x,y\n1.234,2\n3.5,7", ARFF, workbook(a=PLAIN)], ids=["csv", "arff", "xlsx"]
)
def test_gzip_is_unpacked(data):
    packed = read_table(io.BytesIO(gzip.compress(data)), mixed=True)
    np.testing.assert_array_equal(packed.x, read_table(data, mixed=True).x)


@pytest.mark.parametrize(
    "data",
    [gzip.compress(b"1.5\n" * 50_000), workbook(a=[[1.5]] * 2500)],
    ids=["gzip", "xlsx"],
)
def test_limit_is_on_the_unpacked_size(data, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_BYTES", 100_000)
    assert len(data) < 100_000
    with pytest.raises(TableError, match="limit of 100,000 bytes"):
        read_table(data)


def test_arff_names_types_comments_and_sparse_rows():
    table = read_table(ARFF, mixed=True)
    assert (table.columns, table.notes) == (["leaf width", "petals"], [])
    np.testing.assert_array_equal(table.x, [[1.234, 5], [np.nan, 7], [2.5, 0], [4.5, 3]])
    assert table.column("grade").tolist() == ["2", "a,b", "1", "1"]
    assert table.column("note").tolist() == ["it's 5%, or so", None, "x", "y"]
    assert table.left_out["seen"] == "dates or times"
    with pytest.raises(TableError, match=r"Line 12, column 1 \('leaf width'\).*missing"):
        read_table(ARFF)


@pytest.mark.parametrize("name", ["class-declared.arff", "trailing-comment.arff"])
def test_arff_agrees_with_scipy(name):
    path = Path(__file__).parent / "files" / name
    (data, meta), table = arff.loadarff(path), read_table(path)
    for column, kind in zip(meta.names(), meta.types(), strict=True):
        expected = data[column].astype(str) if kind == "nominal" else data[column]
        assert table.column(column).tolist() == expected.tolist()


@given(st.integers(0, len(ARFF)), st.integers(0, 9), st.sampled_from([*"{}',%\n ", ""]))
def test_damaged_arff_gives_a_table_or_a_clear_error(start, length, put):
    try:
        table = read_table(ARFF[:start] + put.encode() + ARFF[start + length :], mixed=True)
    except TableError as error:
        assert "\n" not in str(error)  # noqa: PT017
    else:
        assert table.x.shape == (table.kept.sum(), len(table.columns))


def test_workbook_keeps_dates_digits_and_text(tmp_path):
    day, moment = datetime.date(2024, 1, 5), datetime.datetime(2024, 2, 1, 9, 30)
    rows = [
        ["seen", "x", "ok", "took", "note"],
        [day, 1.234, True, datetime.timedelta(hours=26), "a\nb"],
        [moment, 1e-7 / 4, False, datetime.time(0, 5, 1)],
    ]
    table = read_table(workbook(a=[[None, "Survey"], [], *([None, *row] for row in rows)]))
    assert (table.columns, table.x.ravel().tolist()) == (["x"], [1.234, 1e-7 / 4])
    assert table.left_out["seen"] == table.left_out["took"] == "dates or times"
    write_table(tmp_path / "out.csv", table, {"cluster": [0, 1]})
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == (
        "seen,x,ok,took,note,cluster\n"
        '2024-01-05,1.234,TRUE,26:00:00,"a\nb",0\n'
        "2024-02-01 09:30:00,2.5e-08,FALSE,00:05:01,,1\n"
    )


def test_sheet_is_chosen_by_name_or_position():
    data = workbook(blank=[], about=[["Read me"], ["first"]], data=PLAIN)
    assert read_table(data).notes == [
        "Read the sheet 'data'; --sheet chooses among 'blank', 'about', 'data'."
    ]
    with pytest.raises(TableError, match=r"No column of numbers.*--sheet chooses among 'a', 'b'"):
        read_table(workbook(a=[["by", "me"], ["on", "Monday"]], b=PLAIN))
    for sheet in ("data", 3, "3"):
        assert read_table(data, sheet=sheet).x.tolist() == PLAIN[1:]
    with pytest.raises(TableError, match="the sheets are 'blank', 'about', 'data'"):
        read_table(data, sheet="Data")
    with pytest.raises(TableError, match="only to an Excel workbook"):
        read_table(b"x\n1.5", sheet=1)


def test_numbers_stored_as_text_do_not_change_true_numbers():
    data = workbook(a=[["x", "y"], [1.234, "2,5"], [3.125, "7,5"]])
    with pytest.raises(TableError, match=r"Line 2, column 2.*--decimal comma"):
        read_table(data)
    assert read_table(data, decimal="comma").x.tolist() == [[1.234, 2.5], [3.125, 7.5]]


def test_formula_gives_its_saved_value():
    data = workbook(a=[*PLAIN, [1.5, "=A4*2"]])
    with pytest.raises(TableError, match="B4 holds a formula whose value was not saved"):
        read_table(data)
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        unsaved = book.read("xl/worksheets/sheet1.xml").split(b"</f>")[1].split(b"</c>")[0]
    assert read_table(edited(data, unsaved, b"<v>3</v>")).x[-1].tolist() == [1.5, 3]


def test_wrong_dimensions_lose_no_row():
    assert read_table(edited(workbook(a=PLAIN), b"A1:B3", b"A1:A2")).x.tolist() == PLAIN[1:]


def test_missing_extra_is_named(monkeypatch):
    data = workbook(a=PLAIN)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"exact_icl\[excel\]"):
        read_table(data)


FAULTS = {
    "damaged or cut short": gzip.compress(b"x\n1.5\n2.5")[:-9],
    "bzip2": bz2.compress(b"x\n1.5"),
    "workbook or zip archive is damaged": edited(workbook(a=PLAIN), b"</sheetData>", b""),
    "sheet is empty": workbook(a=[]),
    "Line 6 declares the type 'relational'": ARFF.replace(b"string", b"relational"),
    "no @data": ARFF.partition(b"@DATA")[0],
    "Line 13 should be a sparse row": ARFF.replace(b"2 x", b"9 x"),
    "Line 12 gives its row a weight": ARFF.replace(b"?,7", b"?,7,{2}"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_fault_is_named(message):
    with pytest.raises(TableError, match=message):
        read_table(FAULTS[message])
