import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import units
from tools.gfortran_agreement import disagreements
from units import Style


@pytest.mark.skipif(shutil.which("gfortran") is None, reason="needs gfortran")
def test_generated_statements_agree_with_gfortran():
    assert list(disagreements(6000, seed=1)) == []


@pytest.mark.parametrize(
    ("fmt", "values", "records"),
    [
        ("(1P,G14.6)", [99999.95], ["   100000.    "]),
        ("(2F5.1,F5.2)", [0.25, 0.75, 0.125], ["  0.2  0.8 0.12"]),
        ("(1P,G14.6)", [0.0], ["   0.00000    "]),
        ("(1P,E10.2,0P,E11.3E3)", [1e-100, 12.0], ["  1.00-100 0.120E+002"]),
        ("(I2,F4.2,F3.2,I0)", [100, 10.0, 0.5, 2**62 + 1], ["******.504611686018427387905"]),
        ("(1P,'a',(E9.1))", [1.0, 2.0], ["a  1.0E+00", "  2.0E+00"]),
        ("(I1,:,' and ',I1,2/)", [1], ["1"]),
        ("(5X,A,T1,A,9X)", ["b", "a"], ["a    b"]),
        ("(*(I2))", [np.array([[1, 2], [3, 4]]), np.int32(5)], [" 1 3 2 4 5"]),
        ("(A)", ["(I5) %s {0}"], ["(I5) %s {0}"]),
        ("()", [], [""]),
    ],
)
def test_records(fmt, values, records):
    assert units.format_records(fmt, values) == records


@pytest.mark.parametrize(
    ("style", "record"),
    [
        (Style(), " 0.50D+00 0.00     -0.0"),
        (Style(d_as_e=True), " 0.50E+00 0.00     -0.0"),
        (Style(leading_zero=False), "  .50D+00  .00      -.0"),
        (Style(zero_under_g_as_e=True), " 0.50D+000.000E+00 -0.0"),
        (Style(signed_zero=False), " 0.50D+00 0.00      0.0"),
    ],
)
def test_styles(style, record):
    assert units.format_records("(D9.2,G9.3,F5.1)", [0.5, 0.0, -0.01], style) == [record]


@pytest.mark.parametrize(
    ("fmt", "values", "cause"),
    [
        ("(I5", [1], "parenthesis is missing"),
        ("(Q5)", [1], "not recognised"),
        ("(F5)", [1.0], "not an edit descriptor"),
        ("(I5)", [1.5], "cannot write the float"),
        ("('text')", [1], "values remain"),
        ("(5P,E12.2)", [1.0], "scale factor"),
        ("(I999999999)", [1], "wider than the limit"),
        ("(9999999(9999999(1X)),I1)", [1], "steps without a value"),
        ("(" * 5000 + ")" * 5000, [], "nested"),
        ("(9000000X,9000000X,I1)", [1], "longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_format_is_refused(fmt, values, cause):
    with pytest.raises(units.FormatError, match=cause):
        units.format_records(fmt, values)


PIECES = [*"(),/:.'*-0129 ", "I", "F", "E", "ES", "EN", "D", "G", "A", "L", "Z", "X", "T", "P", "H", "SP"]
PIECES += ["F8.2", "E9.0", "G9.0", "G1.1", "EN9.0", "E12.3E0", "I0", "1P", "-3P", "F0.0", "TL4"]


@given(
    st.lists(st.sampled_from(PIECES), max_size=8).map("".join),
    st.lists(st.floats() | st.integers() | st.booleans() | st.text(max_size=3), max_size=3),
)
def test_any_format_gives_records_or_a_format_error(fmt, values):
    try:
        records = units.format_records(fmt, values)
    except units.FormatError as error:
        assert str(error).startswith("FORMAT ")
    else:
        assert records
        assert all(isinstance(record, str) for record in records)


@given(st.floats(), st.sampled_from(["F", "E", "D", "G", "ES", "EN"]), st.integers(1, 60), st.integers(1, 45))
def test_a_real_fills_its_field_exactly(value, code, width, digits):
    (record,) = units.format_records(f"({code}{width}.{digits})", [value])
    assert len(record) == width
