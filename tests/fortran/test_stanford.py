"""NPSOL, NLSSOL and LSSOL from Fortran, C and Python."""

import io
import math
from pathlib import Path

import numpy as np
import pytest

import nag_e04
import units
from nag_e04 import stanford
from tests.fortran.conftest import link

HERE = Path(__file__).parent
QUIET = ("NOLIST", "Defaults", "Print File 0", "Summary 0")
ON_THE_CIRCLE = [1 / math.sqrt(5), 2 / math.sqrt(5)]


def problem(solver, options, *data):
    numbers = " ".join(str(each) for part in data for each in np.ravel(part).tolist())
    return "\n".join([solver, str(len(options)), *options, numbers, ""])


def circle(solver, *options, habit=0, total=(-9, 9), radius=1, start=(0.5, 0.2)):
    """The point nearest to (1, 2) with x1 + x2 within `total`, and x1^2 + x2^2 <= radius."""
    return problem(solver, options, habit, [-5, -5, total[0], -1e20], [5, 5, total[1], radius], start)


def linear(*options, a=((1, 0), (0, 1)), b=(1, 1.5), cvec=(0, 0), rows=((1, 1),), bl=(0, 0, 0), bu=(5, 5, 1)):
    n = len(cvec)
    return problem("LSSOL", options, [len(a), n, len(rows)], a, b, cvec, rows, bl, bu, np.zeros(n))


def results(run, *problems, **environment):
    done = run("".join(problems), NAG_E04_JIT="never", **environment)
    assert (done.returncode, done.stderr) == (0, "")
    rows = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("RESULT")]
    return [(int(row[0]), int(row[1]), *map(float, row[2:])) for row in rows], done.stdout


@pytest.fixture(scope="module")
def programs(flags, tmp_path_factory):
    new = tmp_path_factory.mktemp
    return {
        "Fortran": link(new("f"), HERE / "stanford.f90"),
        "wide": link(new("w"), HERE / "stanford.f90", options=["-fdefault-integer-8"], integer_bytes=8),
        "C": link(new("c"), HERE / "stanford.c", options=["-w", "-std=gnu11"]),
    }


@pytest.mark.parametrize(
    ("language", "solver"),
    [("Fortran", "NPSOL"), ("Fortran", "NLSSOL"), ("wide", "NPSOL"), ("wide", "NLSSOL"), ("C", "NPSOL")],
)
def test_every_inform_of_the_sqp_solvers(programs, language, solver):
    unchecked = (*QUIET, "VE L -1", "Strategy Classical")
    cases = {
        0: circle(solver, *QUIET),
        1: circle(solver, *unchecked, radius=99),  # one long step hits the solution
        2: circle(solver, *QUIET, total=(11, 12)),
        3: circle(solver, *QUIET, total=(3, 4)),
        4: circle(solver, *QUIET, "Major Iterations Limit = 1", "Minor Iterations Limit = 9"),
        6: circle(solver, *unchecked, habit=1, radius=99),
        7: circle(solver, *QUIET, "Verify Objective Gradients", habit=1),
        9: circle(solver, *QUIET, total=(1, 0)),
        -5: circle(solver, *QUIET, habit=2),
    }
    found, text = results(programs[language], *cases.values())
    assert [each[0] for each in found] == list(cases)
    distance = (math.sqrt(5) - 1) ** 2 / (2 if solver == "NLSSOL" else 1)
    assert found[0][2:] == pytest.approx([distance, *ON_THE_CIRCLE])
    assert len(text.splitlines()) == len(cases)


@pytest.mark.parametrize("language", ["Fortran", "wide", "C"])
def test_every_inform_of_lssol(programs, language):
    lp = (*QUIET, "Problem Type LP")
    # At the origin, which is optimal, each of 60 variables is freed in turn and at once blocked by a row.
    steps = np.eye(60) - np.eye(60, k=1)
    stalled = {"cvec": -np.eye(60)[0], "rows": steps, "bl": [0] * 60 + [-9] * 60, "bu": [9] * 60 + [0] * 60}
    cases = {
        0: linear(*QUIET),
        1: linear(*lp, cvec=(-1, -1)),
        2: linear(*lp, cvec=(-1, 0), bu=[1e20] * 3),
        3: linear(*QUIET, bl=(1, 1, 0)),
        4: linear(*QUIET, "Iteration Limit 1", bu=(5, 5, 2)),
        5: linear(*lp, "Strategy Classical", a=np.zeros((1, 60)), b=[0], **stalled),
        6: linear(*QUIET, bl=(6, 0, 0)),
        7: linear(*QUIET, "Problem Type QP2", a=((1, 3), (3, 1))),
    }
    found, _ = results(programs[language], *cases.values())
    assert [each[0] for each in found] == list(cases)
    assert found[0][2:] == pytest.approx([0.5625, 0.25, 0.75])


def test_files_and_values_apart_set_options(programs):
    unbounded = linear("Problem Type LP", cvec=(-1, 0), bu=(5, 5, 5))
    found, text = results(programs["Fortran"], "OPTIONS\n0\n", circle("NPSOL"), circle("NLSSOL"), unbounded)
    assert " 1 3 0 2 0 0" in text.splitlines() and "XXX" not in text
    assert [each[0] for each in found] == [4, 0, 2]


def test_the_listing_goes_to_unit_6_unless_a_file_is_named(programs, tmp_path):
    def run(*problems):
        return results(lambda deck, **rest: programs["C"](deck, tmp_path, **rest), *problems)[1]

    text = run(circle("NPSOL", "NOLIST"), linear("NOLIST", bl=(6, 0, 0)))
    assert text.index("Exit NPSOL  - Optimal") < text.index("RESULT 0") < text.index("XXX  LSSOL: On entry")
    assert not list(tmp_path.iterdir())

    summary = run(circle("NPSOL", "Print File = 11"), linear("Print File 12", "Summary File 13"))
    assert "Majr Minr" in summary and "Exit NPSOL" in summary and "Lagr Mult" not in summary
    listing = (tmp_path / "fort.11").read_text()
    assert "Calls to NPOPTN" in listing and text[text.index("*** NPSOL") : text.index("RESULT")] in listing
    assert "Lagr Mult" in (tmp_path / "fort.12").read_text()
    assert "Exit LSSOL  - Optimal LS solution" in (tmp_path / "fort.13").read_text()


def test_python_callbacks_have_stanfords_lists_and_nags_options_stay_apart():
    def funobj(mode, n, x, grad, nstate):
        grad[:] = 2 * (x - [1, 2])
        return mode, grad @ grad / 4

    def funcon(mode, ncnln, n, ldj, needc, x, c, cjac, nstate):
        c[0], cjac[0] = x @ x, 2 * x

    units.attach(6, output := io.StringIO())
    nag_e04.e04uef("Major Iteration Limit = 1")
    nag_e04.npoptn("Summary 0")
    nag_e04.npoptn("Print File 0")
    nag_e04.npoptn("Sumary 6")
    x, zeros = np.array([0.5, 0.2]), np.zeros
    result = stanford.npsol(
        2, 0, 1, 1, 1, 2, None, [-5, -5, -9], [5, 5, 1], funcon, funobj, zeros(3, int), zeros(1),
        zeros((1, 2)), zeros(3), zeros(2), zeros((2, 2)), x, zeros(8, int), 8, zeros(73), 73,
    )  # fmt: skip
    assert (result.inform, x) == (0, pytest.approx(ON_THE_CIRCLE))
    assert "the nearest keyword is 'Summary File'" in output.getvalue() and "Exit" not in output.getvalue()
    assert units.advisory_unit() == 6
