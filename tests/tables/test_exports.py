"""Made-up files in the styles that people export. Expected values are read off the files."""

import csv
from pathlib import Path

import numpy as np
import pytest

from exact_icl import fit
from exact_icl.tables import TableError, read_table, write_table

FILES = Path(__file__).parent / "files"
SIZES = ["width", "height"]


@pytest.mark.parametrize(
    ("name", "n", "columns", "second_row", "note"),
    [
        ("cell-starts-with-newline.csv", 4, ["x", "y"], [3.5, 4.5], "line(s) 3, a quoted"),
        ("hash-in-first-cell.csv", 6, ["# of visits", "spend"], [5, 20.25], ""),
        ("two-stray-quotes.csv", 9, SIZES, [17.97, 13.6], "line(s) 5, a quoted cell holds lines"),
        ("sample-number.csv", 60, SIZES, [9.65, 21.71], ""),
        ("class-declared.arff", 30, SIZES, [14.16, 14.37], ""),
        ("trailing-comment.arff", 20, SIZES, [15.78, 12.29], ""),
        ("years-as-header.csv", 20, ["2019", "2020", "2021"], [453026, 447794, 451276], "line 3"),
        (
            "survey-three-headers.csv",
            40,
            ["Duration (in seconds)", "Q1", "Q2"],
            [228, 15.41, 13.54],
            "2 more header line(s)",
        ),
    ],
)
def test_file_is_read_and_written_back(tmp_path, name, n, columns, second_row, note):
    table = read_table(FILES / name)
    assert (len(table.x), table.columns, table.x[1].tolist()) == (n, columns, second_row)
    assert note in " ".join(table.notes) if note else not table.notes
    write_table(tmp_path / "out.csv", table, {"cluster": [0] * n})
    assert np.array_equal(read_table(tmp_path / "out.csv", columns=columns).x, table.x)


def test_sample_numbers_make_no_group():
    assert fit(read_table(FILES / "sample-number.csv")).n_clusters == 2


@pytest.mark.parametrize(
    ("name", "values", "used"),
    [
        ("sample_no", [4, 9, 4, 2, 9, 7], False),
        ("Plot Number", [1, 2, 3, 1, 2, 3], False),
        ("visit", [*range(1, 13)] * 2, False),
        ("Flower number", [4, 9, 4, 2, 9, 7], True),
        ("Number of samples", [4, 9, 4, 2, 9, 7], True),
    ],
)
def test_serial_numbers_may_start_again_but_counts_are_kept(name, values, used):
    text = f"{name},x\n" + "".join(f"{value},{i}.5\n" for i, value in enumerate(values))
    assert (name in read_table(text.encode()).columns) == used


def test_colon_is_missing_and_flags_are_reported():
    table = read_table(FILES / "colon-missing.tsv", mixed=True)
    assert (table.columns, table.x[5, 0]) == (["2021", "2020", "2019"], 15.39)
    assert np.argwhere(np.isnan(table.x)).tolist() == [[2, 2], [9, 2]]
    assert "1 flagged number(s) without the flag, such as '15.39 p' on line 7" in table.notes[-1]
    with pytest.raises(TableError, match=r"Line 4.*missing \(':'\).*keep 18 of the 20"):
        read_table(FILES / "colon-missing.tsv")


def test_flags_are_not_confused_with_units_or_codes():
    text = "x;flat;w\n1,5 ep;12 b;5\n2,5*;7 c;7 kg\n: c;9 b;6\n4 (e);3 d;8\n5;1 b;9"
    table = read_table(text.encode(), mixed=True, exclude=["w"])
    np.testing.assert_array_equal(table.x.T, [[1.5, 2.5, np.nan, 4, 5]])
    with pytest.raises(TableError, match="'7 kg' is not a number"):
        read_table(text.encode(), mixed=True)


@pytest.mark.parametrize(
    "more", ["(cm),[kg]\n", "How wide?,How high?\n{a},{b}\n", "Width,How high?\n"]
)
def test_more_header_lines_are_passed_over(more):
    table = read_table(f"width,height\n{more}".encode() + b"1.5,2\n3.5,7\n" * 2)
    assert (table.columns, table.x.tolist()) == (SIZES, [[1.5, 2], [3.5, 7]] * 2)
    assert "more header line" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "names", "n"),
    [
        ("x,s,n\nb,s,w\nx,y,w\nx,s,n", ["column 1", "column 2", "column 3"], 4),
        ("Votes, 1984\n\na,b,c\n" + "y,n,y\nn,y,n\n" * 2, ["a", "b", "c"], 4),
        ("Votes,,\na,b,c\ny,n,y\nn,y,n", ["a", "b", "c"], 2),
        ('"a" "b"\n"y" "n"\n"n" "y"', ["a", "b"], 2),
        ("size,legs\n" + "big,few\nsmall,many\n" * 3 + "big,4", ["size", "legs"], 7),
        ("full name\nAda Byron\nEmmy Noether", ["full name"], 2),
    ],
)
def test_tables_of_text(text, names, n):
    table = read_table(text.encode(), mixed=True)
    assert (table.columns, len(table.x)) == (names, n)


def test_formulas_stay_text_in_any_locale(tmp_path):
    write_table(tmp_path / "out.csv", read_table(FILES / "formula-in-text.csv"), {})
    lines = (tmp_path / "out.csv").read_text("utf-8").splitlines()
    assert lines[1:3] == ['1.5,2.5,"a;\'=1+1;"', "3.5,4.5,'＝1+1"]
    assert next(csv.reader(lines[1:], delimiter=";"))[1] == "'=1+1"


def test_sparse_column_is_blamed():
    path = FILES / "sparse-column.csv"
    advice = "Only 4 of the 30 rows are complete: 'depth' has no number in 26"
    with pytest.raises(TableError, match=f"{advice}.*--exclude depth to keep 30.$"):
        read_table(path)
    assert advice in read_table(path, skip_bad_rows=True).notes[0]
    assert len(read_table(path, exclude=["depth"]).x) == len(read_table(path, mixed=True).x) == 30


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("x,a b,c\n1.5,1,\n2.5,,\n,,\n4.5,,7\n,,8\n7,,", {}, "--exclude 2,c --skip-bad-rows to"),
        ("x,y\n1.5,2\n2.5,\n7,9", {}, r"missing\. Mend the file, or pass --skip-bad-rows"),
        ("x,y\n1.5,a\n2.5,b,c\n7,d", {}, "holds ',' must be in quotes"),
        ("x;y\n1,5;2\n2;3", {"decimal": "point"}, "with --decimal comma"),
        ("x,y\n1.5,a\n2.5,b", {"columns": ["y"]}, "choose other columns"),
        ("x,y\n1.5,2\n#2.5,3\n7,9", {}, "comment with as many cells"),
        ("x,y\na,b\nc,d", {}, "No column of numbers"),
    ],
)
def test_advice_fits_the_cause(text, options, advice):
    with pytest.raises(TableError, match=advice):
        read_table(text.encode(), **options)
