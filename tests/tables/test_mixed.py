import numpy as np
import pytest
from numpy.testing import assert_array_equal

from exact_icl import fit
from exact_icl.tables import TableError, read_table, write_table

BIRDS = b"""id,mass,ward,sex,ringed
7,3.5,1.0,f,TRUE
3,,2.0,NA,FALSE
9,4.25,,None,true
4,NA,1.0,f,
"""
VOTES = b'who;tax;roads;label\n"Lee, A";y;n;left\n"Kim, B";;y;right\n"Roy, C";n;?;left\n'


def test_gaps_are_kept_and_text_is_set_aside():
    table = read_table(BIRDS, mixed=True)
    assert (table.columns, table.categorical) == (["mass", "ward"], [])
    assert_array_equal(table.x, [[3.5, 1], [np.nan, 2], [4.25, np.nan], [np.nan, 1]])
    assert table.left_out["sex"] == table.left_out["ringed"] == "text; --categorical uses it"


@pytest.mark.parametrize(
    ("columns", "options", "used"),
    [
        ("x a b", {}, "x a b"),
        ("x a", {}, "x a"),
        ("x y a", {}, "x y"),
        ("x y a name class", {}, "x y"),
        ("x a b name class", {}, "x a b"),
        ("x y a", {"categorical": ["y"]}, "x y"),
        ("x y a b", {"categorical": ["a"]}, "x y a b"),
        ("x y a b", {"exclude": ["b"]}, "x y"),
    ],
)
def test_weighed_text_is_set_aside_only_if_it_is_the_smaller_part(columns, options, used):
    cells = {"x": "1527", "y": "8319", "a": "ynny", "b": "uuvv", "name": "pqrs", "class": "ggkk"}
    rows = [columns.split(), *zip(*(cells[name] for name in columns.split()), strict=True)]
    data = "\n".join(map(",".join, rows)).encode()
    assert read_table(data, mixed=True, weigh_text=True, **options).columns == used.split()


def test_named_columns_are_used_as_categories():
    table = read_table(BIRDS, mixed=True, categorical=["sex,ward"])
    assert (table.columns, table.categorical) == (["mass", "ward", "sex"], ["ward", "sex"])
    assert table.column("ward").tolist() == ["1", "2", None, "1"]
    assert_array_equal(table.column("ward", text=False), [1, 2, np.nan, 1])
    assert_array_equal(table.x[:, 2], [0, np.nan, 1, 0])
    table = read_table(BIRDS, mixed=True, columns=["ringed", "mass"], categorical=["id"])
    assert (table.columns, table.categorical) == (["ringed", "mass", "id"], ["ringed", "id"])
    with pytest.raises(TypeError, match="'ringed' holds categories"):
        fit(table)
    with pytest.raises(TableError, match="mixed=True"):
        read_table(BIRDS, categorical=["sex"])


def test_table_without_numbers_uses_its_text(tmp_path):
    table = read_table(VOTES, mixed=True)
    assert table.columns == table.categorical == ["who", "tax", "roads"]
    assert table.column("roads").tolist() == ["n", "y", None]
    write_table(tmp_path / "out.csv", table, {"cluster": [0, None, 1], "p": [0.5, np.nan, 1.0]})
    again = read_table(tmp_path / "out.csv", mixed=True)
    assert again.column("who").tolist() == ["Lee, A", "Kim, B", "Roy, C"]
    assert again.column("p", text=True).tolist() == ["0.5", None, "1"]


def test_any_column_comes_as_numbers_or_text():
    table = read_table(BIRDS + b"5,1O,2.0,m,FALSE\n", mixed=True, skip_bad_rows=True)
    assert table.column("id").tolist() == [7, 3, 9, 4]
    assert table.column("sex").tolist() == ["f", None, "None", "f"]
    assert table.column("ringed").tolist() == ["True", "False", "True", None]
    assert table.column(2, text=True).tolist() == ["3.5", None, "4.25", None]
    with pytest.raises(TableError, match=r"Line 2, column 4 \('sex'\): 'f' is not a number"):
        table.column("sex", text=False)
    with pytest.raises(TableError, match=r"'size'.*'id', 'mass'"):
        table.column("size")


def test_mistyped_number_is_not_taken_for_a_gap():
    with pytest.raises(TableError, match=r"Line 6, column 2.*'1O'"):
        read_table(BIRDS + b"5,1O,2.0,m,FALSE\n", mixed=True)


def test_spellings_of_one_category_are_joined_or_pointed_out():
    table = read_table("a,b\ncafé,Yes\ncafe\u0301,no\ntea,yes.".encode(), mixed=True)
    assert table.column("a").tolist() == ["café", "café", "tea"]
    assert table.notes[0].startswith("In 'b', 'Yes' and 'yes.' are two categories.")


def test_unit_in_every_cell_is_named():
    assert "'3.5 kg', which would" in read_table(b"x,w\n1.5,3.5 kg\n2.5,4 kg").left_out["w"]
