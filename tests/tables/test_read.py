import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_icl.tables import TableError, _limits, read_table

CLEAN = "mass,radius,name\n1234.5,-0.25,io\n7.125,3,europa\n2000000,0.5,ganymède\n"
VALUES = [[1234.5, -0.25], [7.125, 3], [2e6, 0.5]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)


def read(text, **options):
    return read_table(text.encode(), **options)


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


SPELLINGS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and tabs": each_line(lambda line: line.replace(",", " ", 1).replace(",", "\t")),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("2000000", '"2,000,000"'),
    "indian thousands": CLEAN.replace("2000000", '"20,00,000"'),
    "thousand points": EUROPEAN.replace("1234", "1.234").replace("2000000", "2.000.000"),
    "thousand spaces": EUROPEAN.replace("1234", "1\u202f234").replace("2000000", "2 000 000"),
    "padded quotes": each_line(lambda line: " , ".join(f' "{c}" ' for c in line.split(","))),
    "quoted line break": CLEAN.replace("europa", '"eu,\n""ropa"""'),
    "stray quote": CLEAN.replace("europa", '"europa'),
    "final minus": CLEAN.replace("-0.25", "0.25-"),
    "wide digits": CLEAN.replace("7.125", "７．１２５"),
    "markdown fence": f"```csv\n{CLEAN}```",
    "true minus": CLEAN.replace("-", "−"),
    "currency": HEADER + "\n" + "".join(f"${line}\n" for line in BODY.splitlines()),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r").rstrip(),
    "title": "Moons of Jupiter, 2024\n\n" + CLEAN,
    "padded title": "Moons,,\n,,\n" + CLEAN,
    "title over spaces": "Moons of Jupiter\n" + CLEAN.replace(",", " "),
    "comments": f'# a "note, 1, 2\n{HEADER}\n#later\n{BODY}# end',
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "final delimiter": each_line(lambda line: line + ","),
    "excel hint": "sep=;\n" + EUROPEAN,
    "pandas index": ","
    + HEADER
    + "".join(f"\n{i},{r}" for i, r in zip("470", BODY.split(), strict=True)),
    "r row names": HEADER + "".join(f"\n{i},{r}" for i, r in enumerate(BODY.split(), 1)),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling_gives_the_clean_values(name):
    table = read(SPELLINGS[name])
    assert table.x.tolist() == VALUES
    assert table.columns == ["mass", "radius"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_are_detected(encoding):
    table = read_table(io.BytesIO(CLEAN.replace("mass", "maß €").encode(encoding)))
    assert (table.x.tolist(), table.columns) == (VALUES, ["maß €", "radius"])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (BODY, VALUES),
        ("My data\n1.5,2\n2.5,7\n9.5,1", [[1.5, 2], [2.5, 7], [9.5, 1]]),
        ("0,1\n0.5,2.5\n1.5,9.5", [[0.5, 2.5], [1.5, 9.5]]),
        ("land,2019,2020\na,0.5,2.5\nb,1.5,9.5", [[0.5, 2.5], [1.5, 9.5]]),
        ("v\n1,5\n2,75\n3", [[1.5], [2.75], [3]]),
        ("u,v\n1,5\n7,75", [[1, 5], [7, 75]]),
        ("1,05\n2,7", [[1.05], [2.7]]),
        ("1,50\n7,7", [[1, 50], [7, 7]]),
        ('v\n"9,172"\n"26,690"', [[9172], [26690]]),
        ("v\n9 172\n26 690", [[9172], [26690]]),
        ("v\n1\n2\n3", [[1], [2], [3]]),
        ("address,u\nFlat 12345 B,1\nFlat 67890 C,5", [[1], [5]]),
        (",0\n0,5.25\n1,4.5\n2,9.5", [[5.25], [4.5], [9.5]]),
        ("0,1,label\n0.5,2.5,0\n1.5,9.5,1", [[0.5, 2.5], [1.5, 9.5]]),
        ("country,2022\nA,5.2\nB,4.7", [[5.2], [4.7]]),
        ("A,5\nB,4.7\nC,6.1\nD,3.9", [[5], [4.7], [6.1], [3.9]]),
        ("Survey\n\n47,30\n8,120", [[47, 30], [8, 120]]),
        ("x y\n47 902,5\n57 820,5", [[47, 902.5], [57, 820.5]]),
        ("x\n1 902\n2 820\n3 225\n4 101", [[902], [820], [225], [101]]),
        ("x,y\n7,5.25,\n10,4.5,", [[7, 5.25], [10, 4.5]]),
        ("Results, spring\n591,5.25,3\n605,4.5,6", [[591, 5.25, 3], [605, 4.5, 6]]),
        ('"x"\n"2" 5.25\n"5" 4.5', [[5.25], [4.5]]),
        ("addr,x\n9021 Broadway,4\n8203 Broadway,7", [[4], [7]]),
        ("# x,y\n47,902\n57,820", [[47, 902], [57, 820]]),
        ("x y\n1.5 2\n#run 2\n2.5 7", [[1.5, 2], [2.5, 7]]),
        ("steroid,day\n12,20240105\n47,20240212", [[12], [47]]),
        ("Title;\n# name;x\na;69\nb;79", [[69], [79]]),
        ("Report, spring\nLee, A|57.5\nKim, B|61.5", [[57.5], [61.5]]),
        ("# made in May, 2024\nio,7.5\nrhea,4.5", [[7.5], [4.5]]),
        ("a\nlong\nlist\nof\nnotes\n\nmass\n14.5\n46.5", [[14.5], [46.5]]),
        ("#,u,v\n#1,5,6\n#2,7,9", [[5, 6], [7, 9]]),
    ],
)
def test_layouts_that_need_care(text, values):
    assert read(text).x.tolist() == values


@pytest.mark.parametrize(
    ("text", "flag", "option", "first"),
    [
        ("12 500\n17 700", "--delimiter", {"delimiter": "none"}, [12500]),
        ("12 500\n17 700", "--delimiter", {"delimiter": "space"}, [12, 500]),
        ("1 d,7 d\n5.5,2\n3.5,4", "--header", {"header": 1}, [5.5, 2]),
        ("u;v\n1,234;5\n2,345;9", "--decimal", {"decimal": "comma"}, [1.234, 5]),
        ("u;v\n1.234;5\n2.345;9", "--decimal", {"decimal": "comma"}, [1234, 5]),
        ("s,400,450\na,1.5,2.5\nb,1.1,2.1\nc,1.2,2.7", "--header", {"header": 1}, [1.5, 2.5]),
        ("0\n1.5\n2.5\n-3.5", "--header", {"header": 1}, [1.5]),
        ("x,y\n5,25,38,7\n4,74,63,6", "--header", {"header": 0}, [5, 25, 38, 7]),
        ("u,v\na,33,374\nb,30,340", "--header", {"header": 1}, [33, 374]),
        ("0,1,2\n5,8,1\n9,3,7", "--header", {"header": 0}, [0, 1, 2]),
        ("0,1,2\n5,8,1\n9,3,7", "--header", {"header": 1}, [5, 8, 1]),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(text, flag, option, first):
    with pytest.raises(TableError, match=flag):
        read(text)
    assert read(text, **option).x[0].tolist() == first


def test_every_column_is_accounted_for():
    table = read(
        "n,PatientID,code2,when,site,dose,speed,blank,label\n"
        "1,904,007,2024-01-05,a,5,9172,,0\n2,117,120,2024-02-05,b,5,9350,,1\n"
        "3,355,033,2024-03-05,c,5,9483,,1\n"
    )
    assert table.columns == ["speed"]  # sorted, distinct whole numbers can be measurements
    assert table.left_out == {
        "n": "row numbers",
        "PatientID": "an ID, by its name",
        "code2": "an ID, by its name",
        "when": "dates or times",
        "site": "text",
        "dose": "constant",
        "blank": "empty",
        "label": "class labels, by its name",
    }


def test_columns_are_chosen_by_name_or_position():
    assert read(CLEAN, columns=["radius,1"]).x[0].tolist() == [-0.25, 1234.5]
    assert read(CLEAN, exclude=["mass"]).left_out == {"mass": "excluded", "name": "text"}
    with pytest.raises(TableError, match=r"'size'.*'mass', 'radius'"):
        read(CLEAN, columns=["size"])


@pytest.mark.parametrize(
    ("text", "message", "kept"),
    [
        ("u,v\n1.5,2\n\n2.5,\n7.5,9", r"Line 4, column 2 \('v'\).*missing", [1, 0, 1]),
        ("u,v\n1.5,2\n#N/A,3\n7.5,9", "Line 3, column 1.*missing", [1, 0, 1]),
        ("u,v\n1.5,2\n2.5,1O\n7.5,9", "Line 3, column 2.*'1O'", [1, 0, 1]),
        ("u,v\n1.5,2\n2.5,1e999\n7.5,9", "Line 3, column 2", [1, 0, 1]),
        ("u,v\nx,2\n2.5,4\n7.5,9", "Line 2, column 1", [0, 1, 1]),
        ("u,v\ncm,kg\n2.5,4\n7.5,9", "Line 2, column 1", [0, 1, 1]),
        ('v\n""\n2.5\n7.5', "Line 2, column 1.*missing", [0, 1, 1]),
        ("v\nabout 3\n2.5\n7.5", "Line 2, column 1", [0, 1, 1]),
        ("v\nNA\n2.5\n7.5", "Line 2, column 1", [0, 1, 1]),
        ("v\n9l72\n2.5\n7.5", "Line 2, column 1", [0, 1, 1]),
        ("1.5,x\n2.5,4\n7.5,9", "Line 1, column 2", [0, 1, 1]),
        ("u,v\n1.5,2\n2,5,4\n7.5,9", "Line 3 has 3 cell", [1, 0, 1]),
        ("u v\n1.5\n2.5 4\n7.5 9", "Line 2 has 1 cell", [0, 1, 1]),
        ("s0,NA,NA\ns1,5.2,3.8\ns2,4.7,6.3", "Line 1, column 2", [0, 1, 1]),
        ("name x y\ns0 low low\ns1 5.2 3.8\ns2 4.7 6.3", "Line 2, column 2", [0, 1, 1]),
        ("n;x;y;\ns0;low;high;\ns1;5.2;3.8;\ns2;4.7;6.3;", "Line 2, column 2", [0, 1, 1]),
        ("v,who\n" + "2.5,a\n4,b\n" * 3 + "19.5,Gesamt", "Line 8 .*total", [1] * 6 + [0]),
        ("who,v\na,2\nb,7\nTotal,9", "Line 4 .*summary", [1, 1, 0]),
        ("u\tv\n1.5\t2\n\t3\n7.5\t9", "Line 3, column 1", [1, 0, 1]),
    ],
)
def test_bad_row_is_located_or_skipped_on_request(text, message, kept):
    with pytest.raises(TableError, match=f"{message}.*--skip-bad-rows"):
        read(text)
    table = read(text, skip_bad_rows=True)
    assert table.kept.tolist() == kept
    assert "Skipped 1 bad row" in table.notes[-1]


def test_known_classes_may_be_numbers_or_text():
    assert read("x,k\n1.5,3.0\n2.5,\n4,-1\n5,0", known="k").known.tolist() == [3, -1, -1, 0]
    table = read("x,k\n1.5,dog\n2.5,NA\n4,cat\n5,dog", known=2)
    assert (table.known.tolist(), table.class_names) == ([0, -1, 1, 0], {0: "dog", 1: "cat"})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04 a workbook", "Excel.*CSV"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "Excel.*CSV"),
        (b"\x1f\x8b", "compressed"),
        (b"\x01\x02 binary", "binary"),
        (b"x\x81\n1", "--encoding"),
        (b" \n", "empty"),
        (b"u,v\n", "no rows below"),
        (b"id,v\n4,1\n9,1", "No column is left"),
    ],
)
def test_other_files_get_a_clear_error(data, message):
    with pytest.raises(TableError, match=message):
        read_table(data)


@pytest.mark.parametrize("unit", ["bytes", "rows", "columns", "cells"])
def test_limits_are_enforced(unit, monkeypatch):
    monkeypatch.setattr(_limits, f"MAX_{unit.upper()}", 2)
    with pytest.raises(TableError, match=f"limit of 2 {unit}"):
        read(CLEAN)


def test_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "sparse.csv", "wb") as stream:
        stream.truncate(_limits.MAX_BYTES + 1)
    with pytest.raises(TableError, match="limit"):
        read_table(tmp_path / "sparse.csv")


FRAGMENTS = [*'0123459,,;;\t  \n\n\n\r"#.-eaé$%(|²٣', "NA", "1,234", "2.5", "sep=", "1e999", "\x0c"]


@settings(max_examples=1500)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(FRAGMENTS), max_size=30).map(lambda f: "".join(f).encode()),
    st.booleans(),
)
def test_any_bytes_give_a_table_or_a_clear_error(data, skip):
    try:
        table = read_table(data, skip_bad_rows=skip)
    except TableError as error:
        assert "\n" not in str(error)  # noqa: PT017
    else:
        assert table.x.shape == (table.kept.sum(), len(table.columns))
        assert table.x.size
        assert np.isfinite(table.x).all()


@given(
    st.integers(0, 2**32),
    st.sampled_from([",", ";", "\t", " "]),
    st.booleans(),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "u{0}v{0}w\n", "A title\n\nu{0}v{0}w\n", "# a note\n"]),
)
def test_written_numbers_are_read_back_exactly(seed, delimiter, comma, ending, top):
    x = np.random.default_rng(seed).normal(size=(5, 3)) * [1, 1e6, 1e-7]
    body = "\n".join(delimiter.join(map(repr, row)) for row in x.tolist())
    body = body.replace(".", ",") if comma and delimiter != "," else body
    assert np.array_equal(read((top.format(delimiter) + body).replace("\n", ending)).x, x)
