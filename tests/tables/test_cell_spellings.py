"""Cells and headers that are easily misread. Expected values are read off the files."""

from pathlib import Path

import pytest

from exact_icl.tables import TableError, read_table, write_table

FILES = Path(__file__).parent / "files"


def read(text, **options):
    return read_table(text.encode(), **options)


def with_column(*cells):
    return "x,v\n" + "".join(f'{i}.5,"{cell}"\n' for i, cell in enumerate(cells))


def test_years_are_names_though_the_values_are_near_them():
    table = read_table(FILES / "years-near-values.csv")
    assert (table.columns, table.x.shape) == (["2019", "2020", "2021"], (20, 3))
    assert table.x[0].tolist() == [1874, 1902, 1862]


YEAR_LIKE = "a,1874,1902,1862\nb,2090,2078,2102\nc,1897,1924,1905\n"


@pytest.mark.parametrize("years", ["2021,2020,2019", "1990,1995,2000", "1890,1900,1910"])
def test_any_even_run_of_years_is_a_header(years):
    assert read(f"land,{years}\n{YEAR_LIKE}").columns == years.split(",")


def test_years_that_may_be_a_row_are_pointed_out():
    with pytest.raises(TableError, match="--header 1 or --header none"):
        read("2019,2020\n1874,1902\n2090,2078\n1897,1924")
    table = read(f"land,2001,2011,2019\n{YEAR_LIKE}")
    assert len(table.x) == 4
    assert "pass --header 1" in table.notes[1]
    assert len(read("a,1990,1991,1992\nb,2004,2005,2006\nc,1971,1972,1973").x) == 3


def test_flag_needs_no_space():
    table = read_table(FILES / "flag-no-space.tsv")
    assert (len(table.x), table.x[5].tolist(), table.x[9, 1]) == (40, [79.5, 79.7], 80.3)
    assert "3 flagged number(s) without the flag, such as '79.5e' on line 7" in table.notes[0]


@pytest.mark.parametrize("flag", ["e", "bep", "  p", "\u00a0p", "E", "ᵖ", "(e)", "‡"])
def test_spellings_of_flags(flag):
    table = read(with_column("4.25", f"79{flag}", "1e3"))
    assert table.column("v").tolist() == [4.25, 79, 1000]
    assert "1 flagged" in table.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        ["1", "2a", "2b", "3b", "3c"],
        ["1 - Low", "1 - Low", "2", "Don't know"],
        ["5s", "10s", "20s"],
        ["1 - Low", "2 - Middle", "3 - High"],
        ["2", "1-Mar", "1-Mar"],
        ["2", "1 Main Street", "1 High Street"],
    ],
)
def test_codes_stay_text(cells):
    assert read(with_column(*cells)).columns == ["x"]


def test_rating_with_labelled_ends():
    table = read_table(FILES / "rating-labelled-ends.csv")
    like = table.column("like").tolist()
    assert [like.count(point) for point in range(1, 6)] == [13, 16, 19, 20, 12]
    assert table.notes == ["In 'like', read '1 - Hate it' as 1, '5 - Love it' as 5."]


@pytest.mark.parametrize(
    "form",
    [
        "{0} - {1}",
        "{0}={1}",
        "{0}. {1}",
        "{0} ({1})",
        "({0}) {1}",
        "{0} {1}",
        "{1} ({0})",
        "{1} - {0}",
        "{1}\n{0}",
        "{1} {0}",
        "{0} – {1}",
    ],
)
@pytest.mark.parametrize(("low", "high"), [(1, 5), (0, 10), (-2, 4)])
def test_spellings_of_ratings_whose_ends_are_most_answers(form, low, high):
    ends = [form.format(low, "Not at all"), form.format(high, "Très sûr")]
    table = read(with_column(*ends * 3, high - 1, low + 1))
    assert table.column("v").tolist() == [low, high] * 3 + [high - 1, low + 1]
    assert len(table.notes) == 1


@pytest.mark.parametrize("answer", ["9 = Refused", "Don't know", "2 weeks", "about 3", "Item 3"])
def test_only_an_answer_off_the_scale_is_at_fault(answer):
    text = with_column("1 - Low", 2, 5, 4, answer)
    with pytest.raises(TableError, match=f"Line 6.*{answer}.* keep 4 of the 5"):
        read(text)


def test_lone_labelled_answer_is_a_number_on_request():
    assert read(with_column("1 - Hate it")).column("v", text=False).tolist() == [1]


def test_spreadsheet_errors_are_no_categories():
    table = read(with_column("a", "#DIV/0!", "#1", "#NAME?"), mixed=True, categorical=["v"])
    assert table.column("v").tolist() == ["a", None, "#1", None]
    assert "2 spreadsheet error(s) to be missing, such as '#DIV/0!' on line 3" in table.notes[0]


@pytest.mark.parametrize(
    "data",
    [
        (FILES / "mixed-cp1251.csv").read_bytes(),
        "town,x\nWrocław,1.5\nOpole,2.5\n".encode("cp1250"),
        "town,x\n北京,1.5\n上海,2.5\n".encode("gbk"),
        "town,x\nZürich,1.5\n".encode() + "Омск,2.5\n".encode("cp1251"),
    ],
    ids=["cp1251", "cp1250", "gbk", "two encodings"],
)
def test_text_in_an_unknown_encoding_keeps_its_bytes(data, tmp_path):
    table = read_table(data, mixed=True)
    assert "Name it with --encoding" in table.notes[0]
    write_table(tmp_path / "out.csv", table, {})
    assert (tmp_path / "out.csv").read_bytes().splitlines() == data.splitlines()


@pytest.mark.parametrize("first", ["utf-8", "cp1252"])
def test_western_text_is_written_as_utf8(first, tmp_path):
    top, rest = "town,x\nZürich,1.5\n", "Größe à 5 °C – l’été,2.5\n"
    write_table(tmp_path / "out.csv", read_table(top.encode(first) + rest.encode("cp1252")), {})
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == top + rest
