"""The verdict on edited copies of the packaged listings, and on programs' own output."""

import contextlib
import io
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nag_e04 import Verdict, compare
from nag_e04.examples.harness import example_listing, reference_folder
from nag_e04.listing.printer import Printer
from nag_e04.listing.rescue import announce_rescue

SQP = (reference_folder() / "e04upf" / "mark18.r").read_text()
QP = """\
 Results

 *** E04NCF

 Itn     Step Ninf Sinf/Objective  Norm Gz
   0  0.0E+00    0   0.000000E+00  4.5E+00
   1  7.5E-01    0  -4.375000E+00  5.0E-01
   2  1.0E+00    0  -4.400000E+00  2.8E-17

 Exit from QP problem after     2 iterations.

 Varbl State     Value       Lower Bound   Upper Bound    Lagr Mult   Slack

 V   1    LL    0.00000           .         2.00000      0.1572         .
 V   2    FR   4.152607E-07       .            None           .      4.1526E-07

 L Con State     Value       Lower Bound   Upper Bound    Lagr Mult   Slack

 L   1    UL    2.00000          None       2.00000     -5.7914E-02  2.2204E-16

 Exit E04NCF - Optimal QP solution.

 Final QP objective value =   -4.400000
"""


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def flat(text):
    return "".join(" ".join(line.split()) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.8E-17", "4.8E-15"),
        ("2.8E-17", "0.0E+00"),
        (" 2.2204E-16", "-4.4409E-16"),
        ("  2.2204E-16", "     ."),
        ("0.1572         .", "0.1572      4.4409E-16"),
        ("   0.00000    ", "  0.000000E+00"),
        ("0.1572", " .1572"),
        ("E+00", "D+00"),
        ("*** E04NCF", "*** e04nc"),
        ("Exit E04NCF -", "Exit e04nc  -"),
        (" Results\n", "Results\n\n\n"),
    ],
)
def test_noise_and_dialect(old, new):
    other = edited(QP, old, new)
    assert compare(QP, other).verdict is compare(other, QP).verdict is Verdict.NOISE
    assert compare(QP, other)
    assert not compare(QP, other, exact=True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.1572", "0.1573"),
        ("4.152607E-07", "4.152608E-07"),
        ("-5.7914E-02", " 5.7914E-02"),
        ("2.2204E-16", "2.2204E-09"),
        ("2.2204E-16", "       NaN"),
        ("2.2204E-16", "**********"),
        ("V   1    LL", "V   1    UL"),
        ("V   1    LL", "V   1  A LL"),
        ("          None       2", "          .          2"),
        ("   -4.400000\n", "   -4.400001\n"),
        ("   -4.400000\n", "    -4.40000\n"),
        ("   -4.400000\n", "    -4.400000\n"),
        ("  7.5E-01    0", "   7.5E-01   0"),
        ("  2.2204E-16", "   2.2204E-16"),
        ("  2.2204E-16", "   4.4409E-16"),
        ("0.1572         .", "0.1572        ."),
        ("\n ", "\n  "),
        ("Exit E04NCF", "Exit E04NCA"),
        ("Optimal", "Weak"),
        (" Final QP objective value =   -4.400000\n", ""),
    ],
)
def test_real_differences(old, new):
    other = edited(QP, old, new)
    assert compare(QP, other).verdict is compare(other, QP).verdict is Verdict.DIFFERENT


@pytest.mark.parametrize(
    "form", [str, flat, lambda text: " ".join(text.split()) + "\n"], ids=["exact", "flat", "one line"]
)
def test_another_path_is_named_unless_the_solution_differs_too(form):
    longer = edited(QP, "   2  1.0E+00", "   2  5.0E-01    0  -4.390000E+00  2.0E-01\n   3  1.0E+00")
    longer = edited(longer, "after     2", "after     3")
    result = compare(form(QP), longer)
    assert (result.verdict, result.iteration, bool(result)) == (Verdict.OTHER_PATH, 2, False)
    assert "iteration 2" in result.report()
    assert compare(form(QP), edited(longer, "0.1572", "0.1573")).verdict is Verdict.DIFFERENT
    assert compare(form(QP), edited(QP, "2.8E-17", "3.1E-16")).verdict is Verdict.NOISE
    assert compare(form(QP), edited(QP, "2.8E-17", "2.8E-09")).verdict is Verdict.OTHER_PATH


def test_sqp_paths_may_end_a_tolerance_apart():
    other = edited(edited(SQP, "-9.768852E-13", "-2.500000E-09"), "-9.7689E-13", "-2.5000E-09")
    assert compare(SQP, other).verdict is Verdict.DIFFERENT
    assert compare(SQP, edited(other, "1.455402D-02", "1.555402D-02")).iteration == 1


def test_only_noise_digits_of_a_whole_listing_can_change():
    tolerated = set()
    body = SQP.index(" Parameters")
    for digit in re.finditer(r"\d", SQP[body:]):
        at = body + digit.start()
        if compare(SQP, SQP[:at] + str((int(digit[0]) + 3) % 10) + SQP[at + 1 :]):
            tolerated.add(SQP[:at].rpartition(" ")[2] + SQP[at:].split()[0])
    assert tolerated == {"1.89D-08", "1.03D-08", "-9.768852E-13", "-9.7689E-13"}


def test_no_field_of_a_whole_listing_can_move():
    body = SQP.index(" Parameters")
    for blank in re.finditer(r"(?<= ) (?=\S)", SQP[body:]):
        at = body + blank.start()
        assert compare(SQP, SQP[:at] + SQP[at + 1 :]).verdict is Verdict.DIFFERENT


@pytest.mark.parametrize(
    ("expected", "actual", "same"),
    [
        (" x =  1.000E+00  4.441E-16", " x =  1.000E+00 -2.220E-16", True),
        (" 1  2.50E+00\n 2  1.11E-16", " 1  2.50E+00\n 2  0.00E+00", True),
        (" Residual norm  1.1E-16", " Residual norm  3.3E-16", True),
        ("  0.30000000000000004", "  0.29999999999999999", True),
        (" x =  -0.00  1.00", " x =   0.00  1.00", True),
        (" 1.0D+00-2.0D+003.0D+00", " 1.0E+00-2.0E+003.0E+00", True),
        (" 1.0E+00-2.0E+003.0E+00", " 1.0E+00-2.0E+004.0E+00", False),
        (" charge  1.6E-19", " charge  3.2E-19", False),
        (" mass  1.0  charge  1.6E-19", " mass  1.0  charge  3.2E-19", False),
        (" x =  1.0E-15  2.0E-15", " x =  1.0E-15  3.0E-15", False),
        (" x =  1.0E+15  2.0E-03", " x =  1.0E+15  3.0E-03", False),
        (" Error tolerance  1.0E-15", " Error tolerance  1.0E-16", False),
        (" Residual norm  1.1E-10", " Residual norm  1.2E-10", False),
        (" count  100000000000000000001", " count  100000000000000000002", False),
        (" 1.00-100", " 1.00-101", False),
        (" Mark 24", " Mark 26", False),
    ],
)
def test_a_programs_own_output(expected, actual, same):
    assert bool(compare(expected + "\n", actual + "\n")) is same


@pytest.mark.parametrize(
    "form",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n") + "\x1a",
        lambda text: "\n".join(line.ljust(80) for line in text.splitlines()),
        lambda text: text.replace("\n" + " " * 8, "\n\t"),
    ],
)
def test_invisible_changes_leave_a_listing_identical(form):
    assert compare(SQP, form(SQP), exact=True).verdict is Verdict.IDENTICAL


def test_an_unfinished_banner_hides_nothing():
    broken = edited(SQP, " *** End of NAG Library implementation details ***\n", "")
    assert not compare(
        broken, edited(broken, "Variables..............         2", "Variables..............         3")
    )


def test_a_long_listing_that_differs_throughout_is_aligned():
    expected = "".join(f" row {i}  1.5\n" for i in range(8000))
    result = compare(expected, "".join(f" row {i}  1.5\n" for i in range(0, 8000, 2)))
    assert len(result.differences) == 4000
    assert len(result.report().splitlines()) < 50


def test_a_huge_listing_is_refused_unless_it_is_identical():
    huge = (" 1.0" * 250 + "\n") * 10_001
    assert compare(huge, huge).verdict is Verdict.IDENTICAL
    with pytest.raises(ValueError, match="beyond the limit"):
        compare(huge, huge + "x\n")


SCRAPS = [
    "",
    " ",
    "\n",
    ".",
    "-",
    "9",
    "E+999",
    "1.0E+00",
    "***",
    "None",
    "Itn",
    "\t",
    "\x1b",
    "\u0661",
    "\u2003",
]


@given(
    st.sampled_from([QP, SQP, flat(SQP), " ".join(QP.split()) + "\n"]),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 90]), st.sampled_from(SCRAPS)), max_size=5),
)
def test_any_damage_gets_a_verdict_that_does_not_depend_on_the_order(listing, edits):
    damaged = listing
    for place, length, scrap in edits:
        at = int(place * len(damaged))
        damaged = damaged[:at] + scrap + damaged[at + length :]
    result = compare(listing, damaged + "\n")
    assert bool(result) == bool(compare(damaged + "\n", listing))
    assert "\x1b" not in result.report()


def test_the_e04mzf_example_is_the_manuals():
    manual, ours = (reference_folder() / "e04mzf" / "mark20-flat.r").read_text(), example_listing("e04mzf")
    assert compare(manual, ours).verdict is Verdict.NOISE
    assert compare(edited(manual, "0.00E+00 3.31E-13", "2.26E-13 3.31E-13"), ours)
    assert not compare(edited(manual, "0.00E+00 3.31E-13", "2.26E-11 3.31E-13"), ours)
    assert not compare(edited(manual, "-1.4E-14", "-1.4E-04"), ours)
    assert not compare(edited(manual, "50000", "60000"), ours)


def test_a_line_missing_from_a_flat_listing_is_one_difference():
    ours = example_listing("e04ncf")
    result = compare(re.sub(r"(?m)^4 7.1E-02.*\n", "", flat(ours)), ours)
    (harmful,) = (each for each in result.differences if not each.cause.is_harmless)
    assert harmful.actual.startswith("4 7.1E-02")


def test_the_noise_in_a_gradient_grows_with_the_problem():
    large = edited(edited(QP, "4.5E+00", "4.5E+07"), "2.8E-17", "2.1E-08")
    assert compare(large, edited(large, "2.1E-08", "1.4E-08"))
    assert not compare(large, edited(large, "2.1E-08", "2.1E-05"))


def test_a_last_digit_tips_only_near_the_noise():
    near = edited(QP, "4.1526E-07", "4.1526E-10")
    assert compare(near, edited(near, "4.1526E-10", "4.1527E-10"))
    assert not compare(near, edited(near, "4.1526E-10", "4.1528E-10"))
    assert not compare(QP, edited(QP, "4.1526E-07", "4.1527E-07"))


def test_tabs_of_another_width_and_page_breaks():
    tabbed = QP.replace("    ", "\t")
    assert compare(QP, tabbed).verdict is Verdict.NOISE
    assert not compare(QP, edited(tabbed, "0.1572", "0.1573"))
    assert compare(QP, edited(QP, "\n Varbl", "\n\f Varbl"), exact=True)


def rescued(text, ifail):
    with contextlib.redirect_stdout(io.StringIO()) as line:
        announce_rescue(Printer(), ifail)
    return edited(text, "\n Varbl", line.getvalue() + "\n Varbl")


@pytest.mark.parametrize("form", [str, flat])
@pytest.mark.parametrize(("ifail", "words"), [(4, "with IFAIL = 4"), (0, "at a doubtful point")])
def test_a_rescued_run_is_said_to_be_one(form, ifail, words):
    ours = rescued(QP, ifail)
    failure = edited(edited(QP, "Optimal QP solution", "Too many iterations"), "0.1572", "0.3000")
    for golden, verdict in ((failure, Verdict.DIFFERENT), (QP, Verdict.OTHER_PATH)):
        result = compare(form(golden), ours)
        assert (result.verdict, result.rescues) == (verdict, (("actual", 12, ifail),))
        assert "NAG's method had failed there" in result.report() and words in result.report()
    again = compare(form(ours), edited(ours, "2.2204E-16", "4.4409E-16"))
    assert again and [each.listing for each in again.rescues] == ["expected", "actual"]


CONJUGATE_GRADIENT = """\
 *** E04DGF

  Itn      Step  Nfun      Objective    Norm G    Norm X   Norm (X(k-1)-X(k))
    0               1   1.839397E+00   8.2E-01   1.4E+00
    1   3.7E-01     3   1.724275E-03   2.8E-01   1.3E+00         3.0E-01
    2   1.0E+00     8   5.308300E-24   1.2E-16   1.1E+00         6.4E-07

 Exit from E04DGF after     2 iterations.

 Variable          Value      Gradient value
 Varbl    1     0.500000          9.1E-17
 Varbl    2     -1.00000          8.3E-07

 Final objective value =   0.5308300E-23
"""


@pytest.mark.parametrize("form", [str, flat, lambda text: " ".join(text.split()) + "\n"])
@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ("1.2E-16", "3.4E-16", Verdict.NOISE),
        ("9.1E-17", "2.2E-16", Verdict.NOISE),
        ("5308300", "5308311", Verdict.NOISE),
        ("8.2E-01", "8.3E-01", Verdict.OTHER_PATH),
        ("1.724275", "1.724276", Verdict.OTHER_PATH),
        ("after     2", "after     3", Verdict.OTHER_PATH),
        ("8.3E-07", "8.4E-07", Verdict.DIFFERENT),
        ("0.500000", "0.500010", Verdict.DIFFERENT),
    ],
)
def test_the_listing_of_e04dgf(form, old, new, verdict):
    assert compare(form(CONJUGATE_GRADIENT), edited(CONJUGATE_GRADIENT, old, new)).verdict is verdict


@pytest.mark.parametrize("form", [str, flat, lambda text: " ".join(text.split()) + "\n"])
def test_a_line_without_bounds_does_not_end_its_table(form):
    free = edited(QP, "\n V   1", "\n V   3    FR    1.50000          None          None\n V   1")
    assert compare(form(free), edited(free, "0.1572         .", "0.1572      4.4409E-16"))
    assert not compare(form(free), edited(free, "1.50000", "1.50001"))


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [("100.00 ", "100.000", True), (" 100.00", "100.000", True), ("200.00 ", "200.000", False)],
)
def test_a_trace_below_a_power_of_ten_is_noise(one, other, same):
    first, second = (edited(QP, ".         2.00000", f".         {bound}") for bound in (one, other))
    assert bool(compare(first, second)) is same


@pytest.mark.parametrize("name", ["e04nkf", "e04mzf"])
def test_the_sparse_layout_of_version_1_is_a_dialect(name):
    golden = (Path(__file__).parents[1] / "stored" / "version1" / f"{name}.r").read_text()
    result = compare(golden, example_listing(name))
    assert result and "layout of version 1" in result.report()
    assert not compare(edited(golden, "  1.0E+00       0", "  1.0E+00       1"), example_listing(name))


def test_e04nqfs_report_of_version_1_passes_unless_a_value_has_changed():
    golden = (Path(__file__).parents[1] / "stored" / "version1" / "e04nrf.r").read_text()
    assert compare(golden, example_listing("e04nrf"))
    assert not compare(edited(golden, "value   1.000E-04", "value   1.100E-04"), example_listing("e04nrf"))


@pytest.mark.parametrize(
    ("caption", "entry", "same"),
    [
        ("(machine dependent) ", "-6.605E-03", True),
        ("(machine dependent) ", " 1.000E+00", False),
        ("", "-6.605E-03", False),
    ],
)
def test_figures_that_a_program_calls_machine_dependent_are_rough(caption, entry, same):
    text = f" Estimated Hessian {caption}is\n   4.820E+02  {{}}\n   2.000E+01   2.120E+02\n F is 2.150E+02\n"
    ours = text.format(" 0.000E+00")
    assert bool(compare(text.format(entry), ours)) == same
    assert not compare(ours.replace("2.150", "2.151"), ours)


def test_two_runs_of_e04dgf_may_end_with_other_small_gradients(monkeypatch):
    classical = example_listing("e04dgf")
    monkeypatch.setenv("NAG_E04_STRATEGY", "guarded")
    guarded = example_listing("e04dgf")
    assert compare(classical, guarded).verdict is Verdict.OTHER_PATH
    assert compare(classical, edited(guarded, "0.500000", "0.505000")).verdict is Verdict.DIFFERENT
    assert compare(edited(classical, "9.1E-07", "9.1E-02"), guarded).verdict is Verdict.DIFFERENT
