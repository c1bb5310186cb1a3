import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import units


def deck(text):
    units.attach(5, io.StringIO(text), "deck")


@pytest.mark.parametrize(
    ("text", "items", "values"),
    [
        ("1 2\n\n 3", [(int, 3)], [[1, 2, 3]]),
        (",1,,2*,2*7 / 9", [(int, 9)], [[None, 1, None, None, None, 7, 7, None, None]]),
        ("1\n,2", [int, int], [1, 2]),
        ("3*2", [int, float, str], [2, 2.0, "2"]),
        ("1.5D2 .5-1 2+1 -3.q0\t1e1", [(float, 5)], [[150.0, 0.05, 20.0, -3.0, 10.0]]),
        ("T .false. .t", [(bool, 3)], [[True, False, True]]),
        (
            "'it''s' \"a, /b\" bare 2*'two\nlines'",
            [(str, 5)],
            [["it's", "a, /b", "bare", "twolines", "twolines"]],
        ),
        ("1,2 3,4", [(float, 4)], [[1.0, 2.0, 3.0, 4.0]]),
    ],
)
def test_list_directed_values(text, items, values):
    assert units.read_string(text, "*", *items) == values


def test_each_read_starts_on_a_new_record():
    deck("title\n1 2 :comment\nskipped\n5*3\n4\n")
    assert units.read_list(5) == []
    assert units.read_list(5, int) == [1]
    assert units.read_list(5, (int, 0)) == [[]]
    assert units.read_list(5, int) == [3]
    assert units.read_list(5, int) == [4]
    assert units.position(5) == ("deck", 5)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("1_0", float, "'1_0' is not a real"),
        ("1.0", int, "not an integer"),
        ("\u0661", int, "not an integer"),
        ("1;2", float, "not a real"),
        ("1e999", float, "too large"),
        ("9" * 5000, int, "too large"),
        ("'1'", int, "is not an integer"),
        ("yes", bool, "not a logical"),
        ("0*1", int, "repeat count"),
        ("99999999999*1", int, "repeat count"),
        ("'a'b", str, "closing quote"),
    ],
)
def test_a_bad_value_is_reported_with_its_line(text, kind, cause):
    deck(f"\n{text}\n")
    with pytest.raises(units.UnitError, match=f"deck, line 2: .*{cause}"):
        units.read_list(5, kind)


def test_the_end_of_the_file_says_what_was_wanted():
    deck("1 2\n")
    with pytest.raises(units.EndOfFile, match=r"line 2: .*real number \(value 3 of 4\)"):
        units.read_list(5, (float, 4))


def test_a_strict_scope_refuses_decimal_commas_only():
    with units.scope(strict=True):
        deck("1,2\n1,2,3 4.5,6, 7\n1,5 2,5\n")
        assert units.read_list(5, int, int) == [1, 2]
        assert units.read_list(5, (float, 6)) == [[1, 2, 3, 4.5, 6, 7]]
        with pytest.raises(units.UnitError, match="line 3: '1,5' may have a decimal comma"):
            units.read_list(5, (float, 2))


@pytest.mark.parametrize(
    ("text", "fmt", "items", "values"),
    [
        ("  1 2       ", "(E12.0)", [float], [12.0]),
        ("1 2 ", "(BZ,E4.0)", [float], [1020.0]),
        ("12345 1.5", "(F5.2,2P,F4.2)", [float, float], [123.45, 0.015]),
        ("", "(I3,F5.1,A2)", [int, float, str], [0, 0.0, "  "]),
        ("1,2.5", "(I5,F8.0)", [int, float], [1, 2.5]),
        ("ab 12\n   34", "(A2,(T4,I2))", [str, (int, 2)], ["ab", [12, 34]]),
        ("ff T rest ", "(Z2,L2,A)", [int, bool, str], [255, True, " rest "]),
    ],
)
def test_formatted_values(text, fmt, items, values):
    assert units.read_string(text, fmt, *items) == values


def test_a_bad_field_is_reported_with_its_columns():
    with pytest.raises(units.UnitError, match="line 1: columns 3-5: '1_0'"):
        units.read_string(" 11_0", "(I2,F3.0)", int, float)


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=8))
def test_reals_survive_a_round_trip(values):
    stream = io.StringIO()
    units.attach(1, stream)
    units.write_list(1, values)
    units.write(1, "(1P,3D25.16)", values)
    units.rewind(1)
    item = (float, len(values))
    assert units.read_list(1, item) == units.read(1, "(3D25.16)", item) == [values]


@given(
    st.text("0123456789+-.,*/'\" \t\r\nEeDTFinfa;_\0\x1a\u00e9", max_size=40),
    st.lists(st.sampled_from([int, float, bool, str]), max_size=5),
    st.sampled_from(["*", "*", "(4G6.2)", "(BZ,-2P,G9.0/T3,G2.1)"]),
)
def test_any_text_gives_values_of_the_right_type_or_a_unit_error(text, kinds, fmt):
    try:
        values = units.read_string(text, fmt, *kinds)
    except units.UnitError as error:
        assert ", line " in str(error)
    else:
        assert all(value is None or type(value) is kind for value, kind in zip(values, kinds, strict=True))
        assert "inf" in text.replace(" ", "").lower() or math.inf not in values
