from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_icl._support.text import aligned, printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\x1b[31m\x07", r"a\x1b[31m\x07"),
        ("a\r\n\tb\x9b", r"a\r\n\tb\x9b"),
        ("a\u202eb\u2028\ufffe\udc80", r"a\u202eb\u2028\ufffe\udc80"),
        (7, "7"),
    ],
)
def test_characters_that_act_are_spelled_out(text, shown):
    assert printable(text) == shown


@pytest.mark.parametrize("text", ["größe (µm)", "体重\u3000kg", "5\xa0m", "a\u200cb", "C:\\it's"])
def test_ordinary_text_of_any_language_is_left_alone(text):
    assert printable(text) == text


@given(st.text(st.characters(), min_size=1))
def test_any_text_becomes_one_line_that_xml_can_hold(text):
    shown = printable(text)
    assert shown.splitlines() == [shown] == [printable(shown)]
    assert ElementTree.fromstring(f"<a>{escape(shown)}</a>").text == shown


def test_tables_are_safe_and_line_up_with_wide_and_combining_characters():
    table = aligned([["体重", 1], ["e\u0301", 22], ["\x1b", 3]], left=1)
    assert table.splitlines() == ["体重   1", "e\u0301     22", r"\x1b   3"]
