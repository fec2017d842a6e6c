"""Whatever csv.writer or pandas writes is read as the csv module, the oracle, reads it."""

import csv
import io
import re

import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exact_icl.tables import TableError, read_table, write_table

# The makings of everything that a reader might guess at.
PIECES = [
    *",;|\t \"#\n\n\r'%=-:é\x0c\x1b\u2028",
    "\r\n",
    "# ",
    "```",
    "a",
    "Total",
    "12",
    "3.5",
    "NA",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=5).map("".join)
NUMBERS = st.floats(-1e9, 1e9) | st.integers(-50, 3000)
QUOTING = st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])


@st.composite
def tables(draw):
    """Draw names, rows, and the positions of the columns of numbers, which may have gaps."""
    kinds = draw(st.lists(st.sampled_from([TEXTS, NUMBERS, NUMBERS | st.none()]), min_size=2))[:4]
    names = [f"c{j}{draw(TEXTS)}" for j in range(len(kinds))]
    rows = draw(st.lists(st.tuples(*kinds), min_size=1, max_size=8))
    # A character that is in the header and in most rows may be the true delimiter.
    assume(
        not any(
            d in "".join(names) and 2 * sum(d in "".join(map(str, row)) for row in rows) > len(rows)
            for d in ";|\t"
        )
    )
    return names, rows, [j for j, kind in enumerate(kinds) if kind is not TEXTS]


def check(text, numeric):
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    places = range(1, len(header) + 1)
    as_text = [j for j in places if j - 1 not in numeric]
    try:
        table = read_table(text.encode(), mixed=True, columns=places, categorical=as_text)
    except TableError as error:
        if "total" in str(error):  # refused, with nothing dropped
            assert "Total" in map(str.strip, [row for row in rows if any(row)][-1])
        else:
            assert not "".join(map("".join, rows)).strip(), error  # noqa: PT017
        return
    assert table.columns == [name.strip() for name in header]
    assert [list(row) for row in table._cells.rows()] == rows
    assert table.kept.all()
    for j in numeric:
        values = [None if value != value else value for value in table.column(j + 1)]
        assert values == [float(row[j]) if row[j] else None for row in rows]


@settings(max_examples=250)
@given(tables(), QUOTING, st.booleans())
def test_what_csv_writer_writes(table, quoting, last_ending):
    names, rows, numeric = table
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows([names, *rows])
    check(text.getvalue()[: None if last_ending else -2], numeric)


@settings(max_examples=100)
@given(tables(), QUOTING)
def test_what_pandas_writes(table, quoting):
    names, rows, numeric = table
    frame = pd.DataFrame(rows, columns=names)
    check(frame.to_csv(index=False, quoting=quoting, lineterminator="\r\n"), numeric)


@settings(max_examples=100)
@given(st.lists(st.tuples(TEXTS, st.floats(0.1, 0.9)), min_size=2, max_size=8), st.booleans())
def test_pandas_index_and_no_header(rows, header):
    text = pd.DataFrame(rows, columns=["note", "x"]).to_csv(header=header, lineterminator="\r\n")
    if rows[-1][0].strip() != "Total":
        table = read_table(text.encode(), columns=[3])
        assert table.x.ravel().tolist() == [x for _, x in rows]


@given(st.lists(TEXTS, min_size=2, max_size=6))
def test_output_keeps_text_and_no_locale_finds_a_formula(tmp_path_factory, texts):
    text, path = io.StringIO(), tmp_path_factory.getbasetemp() / "out.csv"
    csv.writer(text).writerows([("x", "note"), *((3.0**i, t) for i, t in enumerate(texts))])
    write_table(
        path, read_table(text.getvalue().encode(), columns=["x"]), {"cluster": range(len(texts))}
    )

    def opened(delimiter):
        with open(path, newline="", encoding="utf-8") as stream:
            return list(csv.reader(stream, delimiter=delimiter))

    unguarded = [row[1].replace("'", "") for row in opened(",")[1:]]
    assert unguarded == [t.replace("'", "") for t in texts]
    cells = [cell for delimiter in ",;\t|" for row in opened(delimiter) for cell in row]
    assert not [cell for cell in cells if re.match(r"\s*=|-.*a", cell)]


@pytest.mark.parametrize(
    "text", ["a,b\n```,\n12,", "a,b\n,\nx,y\n,12", "a,b\n,12\n# x, y", "a,b\nx,\ny,z\n1,2"]
)
def test_words_among_a_few_numbers_are_rows(text):
    check(text, [])


def test_row_of_empty_cells_keeps_its_place(tmp_path):
    assert read_table(b"x,y\n1.5,2\n3.5,2\n,").left_out == {"y": "constant"}
    text = b"x,y\n1.5,2\n,\n\n3.5,7\n"
    assert read_table(text, mixed=True).kept.tolist() == [True] * 3
    table = read_table(text)
    assert table.kept.tolist() == [True, False, True]
    write_table(tmp_path / "out.csv", table, {"cluster": [0, 1]})
    assert (tmp_path / "out.csv").read_text() == "x,y,cluster\n1.5,2,0\n,,\n3.5,7,1\n"


def test_cell_longer_than_the_csv_module_allows():
    cell = "a,\n" * 50_000  # its default limit is 131,072 characters
    table = read_table(f'x,note\n1.5,"{cell}"\n2.5,b'.encode())
    assert table.column("note").tolist() == [cell.strip(), "b"]


@pytest.mark.parametrize(
    ("text", "values", "note"),
    [
        ("12,5\n17,7", [[12, 5], [17, 7]], "--delimiter none makes it one"),
        ('n,x\n",1.5\n",2.5\na,3.5', [[2.5], [3.5]], "look like rows"),
        ("who,x\na,2\nb,7\nmean,30", [[2], [7], [30]], "Line 4 looks like a total"),
        ("x\n1\n3\n1\n2\n2\n9", [[1], [3], [1], [2], [2], [9]], "Line 7 looks like a total"),
        ("x,y,z\n1.5,2,a\n2.5,7\n3,1,b", [[1.5, 2], [2.5, 7], [3, 1]], "line(s) 3 to be missing"),
    ],
)
def test_doubtful_reading_is_kept_and_reported(text, values, note):
    table = read_table(text.encode())
    assert table.x.tolist() == values
    assert note in " ".join(table.notes)
