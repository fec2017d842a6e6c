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


def test_arff_levels_are_exact():
    table = read_table(Path(__file__).parent / "files" / "declared-levels.arff", mixed=True)
    assert table.column("market").tolist() == ["NA", "EU", "null", "1", "1.0", None, "NA"]
    assert (table.x[-1].tolist(), table.notes) == ([7.3, 35], [])


def arff_of(declaration, *rows):
    top = f"@relation r\n@attribute x real\n@attribute y real\n@attribute\tv\t{declaration}\n@data"
    return "\n".join([top, *rows]).encode()


@pytest.mark.parametrize(
    ("declaration", "values", "levels"),
    [
        ("{'?', ''}", ["'?'", "?", '""'], ["'?'", None, "''"]),
        ("{true,TRUE,' a',a}", ["true", "TRUE", "' a'", "a"], ["true", "TRUE", " a", "a"]),
        ("{1,1.0}", ["1.0", "1.0"], ["1.0", "1.0"]),
        ("{TRUE\tFALSE}", ["TRUE", "FALSE"], ["True", "False"]),  # as saved models have them
        ("{New York,Paris}", ["New York", "Paris"], ["New York", "Paris"]),
        ("string", ["NA", "#N/A", "?"], ["NA", "#N/A", None]),
    ],
)
def test_only_a_bare_question_mark_is_missing(declaration, values, levels):
    table = read_table(arff_of(declaration, *(f"{i}.5\t1,{v}" for i, v in enumerate(values))))
    assert (table.column("v").tolist(), table.notes) == (levels, [])


def test_arff_separators_may_mix():
    table = read_table(arff_of("{a}", "1.5\t2,a", "2.5 7,a", "3.5,\t4\ta\t% b", "{0\t4.5,\t1 9}"))
    assert table.x.tolist() == [[1.5, 2], [2.5, 7], [3.5, 4], [4.5, 9]]


def test_arff_classes_are_exact_and_a_stray_level_is_reported():
    table = read_table(arff_of("{NA,EU}", "1.5,2,NA", "2.5,7,?", "3.5,4,US"), known="v")
    assert (table.known.tolist(), table.class_names) == ([0, -1, 1], {0: "NA", 1: "US"})
    assert "Line 8 has 'US', which 'v' does not declare" in table.notes[0]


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


def changed(rows, change, **more):
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=rows, **more)))
    change(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_text_formula_needs_a_saved_value():
    data = workbook(a=[["x", "v"], [1.5, 7], [2.5, "=B2"]])
    data = edited(data, b'<c r="B3">', b'<c r="B3" t="str">')
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        empty = book.read("xl/worksheets/sheet1.xml").split(b"</f>")[1].split(b"</c>")[0]
    with pytest.raises(TableError, match="B3 holds a formula whose value was not saved"):
        read_table(edited(data, empty, b""))
    for placeholder in (empty, b"<v>0</v>"):
        assert (
            "B3 were saved as empty or 0"
            in read_table(edited(data, empty, placeholder), mixed=True).notes[0]
        )
    table = read_table(edited(data, empty, b"<v>8</v>"))
    assert (table.column("v").tolist(), table.notes) == ([7, 8], [])


def test_merged_cells_share_their_value_but_a_title_is_no_header():
    rows = [
        ["Survey"],
        ["site", "Size"],
        [None, "w", "h"],
        ["North", 1.5, 2],
        [None, 2.5],
        ["South", 7.5],
        [None, 4.5, 9],
    ]
    ranges = ["A1:C1", "A2:A3", "B2:C2", "A4:A5", "C4:C5", "A6:A900", "B6:C6"]
    data = changed(rows, lambda book: [book["a"].merge_cells(cells) for cells in ranges])
    table = read_table(data)
    assert table.columns == ["w", "h"]
    assert table.x.tolist() == [[1.5, 2], [2.5, 2], [7.5, 7.5], [4.5, 9]]
    assert table.column("site").tolist() == ["North", "North", "South", "South"]
    assert table.notes[-1] == "Gave merged cells the value of their range, from line(s) 4, 6."


def test_error_cell_is_missing_in_any_column():
    data = workbook(a=[["x", "v"], [1.5, "#DIV/0!"], ["#REF!", "a"], [2.5, "b"]])
    table = read_table(data, mixed=True, categorical=["v"])
    np.testing.assert_array_equal(table.x.T, [[1.5, np.nan, 2.5], [np.nan, 0, 1]])
    assert "2 spreadsheet error(s)" in table.notes[0]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_hidden_sheet_is_read_only_on_request(state):
    data = changed(PLAIN, lambda book: setattr(book["a"], "sheet_state", state), b=[["Read me"]])
    with pytest.raises(TableError, match=r"Read the sheet 'b'.*'a' \(hidden\), 'b'"):
        read_table(data)
    assert read_table(data, sheet=1).notes == ["Read the sheet 'a', which is hidden."]


def test_hidden_rows_are_reported():
    table = read_table(changed(PLAIN, lambda book: book["a"].row_dimensions.group(2, hidden=True)))
    assert (len(table.x), table.notes) == (2, ["The sheet's hidden rows or columns were read too."])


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
