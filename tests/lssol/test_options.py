"""E04NDF and E04NEF: keywords, ranges, echo, persistence and INFORM."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import units
from nag_e04 import e04ncf, e04nda, e04ndf, e04nea, e04nef, use_dialect
from nag_e04.examples.table import communication_arrays
from nag_e04.options import lssol
from nag_e04.options.keywords import OptionError
from nag_e04.options.settings import Settings


@pytest.fixture
def block(arguments, capsys):
    """Sets options, and returns the parameter block that results."""

    def run(*options):
        for option in options:
            e04nef(option)
        assert "XXX" not in capsys.readouterr().out
        e04ncf(**arguments | {"lwork": 1, "ifail": 1})
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("shown", "spellings"),
    [
        ("WARM start", ["Warm Start", "w", "WARMSTART"]),
        ("Crash tolerance........  5.00E-02", ["Crash Tolerance = 0.05", "CR 5D-2", "cra tol=.05 * note"]),
        ("Feasibility tolerance..  1.00E-06", ["Feasibility Tolerance 1E-6", "FE 1.0-6", "feasibility 1d-6"]),
        ("Feasibility phase itns.         7", ["Feasibility Phase Iteration Limit = 7", "fe p 7"]),
        (
            "Optimality  phase itns.         7",
            [
                "Optimality Phase Iteration Limit 7",
                "Iteration Limit 7",
                "Iters 7",
                "Itns 7.0",
                "iter l 7",
                "o 7",
            ],
        ),
        ("Hessian................       YES", ["Hessian = Yes", "H y", "Hessian"]),
        ("Infinite bound size....  1.00E+25", ["Infinite Bound Size = 1.0D+25", "in b 1e25"]),
        ("Infinite step size.....  1.00E+25", ["Infinite Step Size = 1.0D+25", "Infinite Bound 1e25"]),
        ("Monitoring file........        -5", ["Monitoring File = -5", "mo -5"]),
        (
            "Print level............         1",
            ["Print Level = 1", "print 1", "PrintLevel=1".ljust(72) + "00000010"],
        ),
        ("Rank tolerance.........  1.00E-09", ["Rank Tolerance 1e-9", "r 1e-9"]),
        ("Problem type...........       QP2", ["Problem Type = QP", "pro q", "Problem Quadratic", "pro qp2"]),
        ("Problem type...........        LP", ["Problem Type = Linear", "pro li", "Problem Type LP"]),
        ("Problem type...........       LS1", ["Problem Type = Least", "pro le", "pro lsq", "pro ls"]),
        ("Rank tolerance.........  1.11E-14", ["pro qp1", "pro ls3"]),
        ("Rank tolerance.........  1.05E-07", ["pro qp3", "pro ls2"]),
    ],
)
def test_spellings(block, shown, spellings):
    for spelling in spellings:
        assert shown in block("Defaults", spelling)


@pytest.mark.parametrize(
    "option",
    [
        "Crash Tolerance = 1.5",
        "Crash Tolerance = -1",
        "Feasibility Tolerance = 1E-20",
        "Feasibility Phase = -1",
        "Iteration Limit = -1",
        "Infinite Bound Size = 0",
        "Infinite Step Size = -1",
        "Rank Tolerance = 0",
        "Print Level = -1",
    ],
)
def test_a_value_out_of_range_means_the_default(block, option):
    assert block() == block(option)


def test_options_persist_until_defaults(block):
    default = block()
    assert block("Warm Start", "Iters 3") == block() != default
    assert "COLD start" in block("Cold")
    assert block("Defaults") == default


def test_the_crash_tolerance_chooses_the_first_working_set(arguments):
    arguments["x"][:] = 0.3
    for tolerance, states in ((0.01, [0, 0, 0, 0]), (0.4, [1, 1, 1, 0])):
        e04nef("Itns = 0")
        e04nef(f"Crash Tolerance = {tolerance}")
        e04ncf(**arguments)
        assert list(arguments["istate"]) == states


def test_echo_stops_at_nolist_and_resumes_after_a_solve(arguments, capsys):
    for option in ("Nolist", "Print Level = 0"):
        e04nef(option)
    e04ncf(**arguments)
    assert capsys.readouterr().out == ""
    for option in ("Iters 5", "Nolist", "Iters 6", "List"):
        e04nef(option)
    assert (
        capsys.readouterr().out == " \n \n Calls to E04NEF\n ---------------\n \n      Iters 5\n      List\n"
    )


def _read(text, *saved):
    units.attach(7, io.StringIO(text))
    return (e04nda(7, *saved) if saved else e04ndf(7)).inform


def test_nolist_as_first_option_hides_begin(block, capsys):
    assert _read("Begin\n  Nolist\n  Iters 5\nEnd\nrest\n") == 0
    assert capsys.readouterr().out == ""
    assert units.read_record(7) == "rest"
    assert "itns.         5" in block()


def test_inform(capsys):
    assert (e04ndf(-1).inform, e04ndf(100).inform) == (1, 1)
    assert (_read("Begin\nIters 5\n"), _read("Iters 5\n"), _read("begin\nItres 5\nend\n")) == (2, 3, 5)
    assert "'Itres' is not an option; the nearest keyword is 'Iters'" in capsys.readouterr().out
    with use_dialect("mark19"):
        assert _read("Begin\nItres 5\nEnd\n") == 0


@pytest.mark.parametrize(
    "text",
    [
        "Infinite 5",
        "Iters",
        "Iters 2.5",
        "Crash 0,5",
        "Crash 1e999",
        "Iters 1_0",
        "Warm 3",
        "pro QP5",
        "Iters 1 2",
    ],
)
def test_invalid_strings_warn_and_change_nothing(text, capsys):
    saved = communication_arrays("E04NCA")
    before = [array.copy() for array in saved]
    assert e04nea(text, *saved).inform == 5
    assert "XXX  Line ignored" in capsys.readouterr().out
    assert all((now == then).all() for now, then in zip(saved, before, strict=True))


def test_the_a_routines_are_silent_and_separate(block, capsys):
    default, saved = block(), communication_arrays("E04NCA")
    assert (e04nea("Iters 5", *saved).inform, _read("Begin\nWarm\nEnd\n", *saved)) == (0, 0)
    assert capsys.readouterr().out == ""
    assert block() == default


WORDS = [word for keyword in lssol.KEYWORDS.keywords for word in keyword.phrase.split()]
PIECES = st.sampled_from([*WORDS, "=", "*", "1", "-1.5D+3", "1e400", "Yes", "QP2"]) | st.text(max_size=6)


@given(st.lists(st.tuples(PIECES, st.integers(1, 12), st.sampled_from([" ", " ", "", "\t"])), max_size=6))
def test_any_text_is_understood_or_refused(pieces):
    settings = Settings(lssol.KEYWORDS)
    try:
        settings.apply(lssol.KEYWORDS.parse("".join(word[:length] + gap for word, length, gap in pieces)))
    except OptionError as error:
        assert str(error)
    else:
        assert lssol.resolve(settings, 3, 1, 0).feasibility_tolerance > 0
