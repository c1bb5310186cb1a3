import numpy as np
import pytest

import nag_e04
import units
from nag_e04 import e04nlf, e04nmf, e04nrf, e04nsf, e04ntf, e04nuf, e04nxf, e04nyf, sqopt
from tests.sparse_routines.calls import BIG, lp, nka, nkf, nqf, problem, qp, saved_arrays, session, stream_on

SHARED_OPTIONS = {
    "Check Frequency = 0": ("check_frequency", 99999999),
    "Crash Option 1": ("crash_option", 1),
    "crash tol 0.25": ("crash_tolerance", 0.25),
    "Crash Tolerance 1": ("crash_tolerance", 0.1),
    "Expand Frequency 7": ("expand_frequency", 7),
    "Factorization Frequency 9": ("factorization_frequency", 9),
    "Feasibility Tolerance 1D-8": ("feasibility_tolerance", 1e-8),
    "Feasibility Tolerance 0": ("feasibility_tolerance", 1e-6),
    "Infinite Bound Size 1e10": ("infinite_bound", 1e10),
    "Iteration Limit 11": ("iteration_limit", 11),
    "Iterations 12": ("iteration_limit", 12),
    "Iters 13": ("iteration_limit", 13),
    "Itns 14": ("iteration_limit", 14),
    "LU Factor Tolerance 2": ("lu_factor_tolerance", 2),
    "LU Update Tolerance 3": ("lu_update_tolerance", 3),
    "LU Singularity Tolerance 1e-9": ("lu_singularity_tolerance", 1e-9),
    "Max": ("goal", -1),
    "Optimality Tolerance 1e-3": ("optimality_tolerance", 1e-3),
    "Partial Price 2": ("partial_price", 2),
    "Pivot Tolerance 1e-8": ("pivot_tolerance", 1e-8),
    "Scale Option 0": ("scale_option", 0),
    "Scale Option 3": ("scale_option", 2),
    "Scale Tolerance 0.5": ("scale_tolerance", 0.5),
    "Superbasics Limit 5": ("superbasics_limit", 5),
}
OWN_OPTIONS = [
    (nka, "Crash Option 2", ("crash_option", 3)),
    (nka, "Infinite Step Size 1e9", ("infinite_step", 1e9)),
    (nka, "Rank Tolerance 1e-9", ("rank_tolerance", 1e-9)),
    (nka, "Iteration Limit -1", ("iteration_limit", 50)),
    (nqf, "Crash Option 2", ("crash_option", 2)),
    (nqf, "Unbounded Step Size 1e9", ("infinite_step", 1e9)),
    (nqf, "LU Density Tolerance 0.1", ("lu_density_tolerance", 0.1)),
    (nqf, "Elastic Mode 2", ("elastic_mode", 2)),
    (nqf, "Defaults", ("partial_price", 10)),
]


@pytest.mark.parametrize(
    ("call", "option", "effect"),
    [(call, *item) for call in (nkf, nqf) for item in SHARED_OPTIONS.items()] + OWN_OPTIONS,
)
def test_an_option_reaches_the_solver(call, option, effect, monkeypatch):
    seen, solve = [], sqopt.solve
    monkeypatch.setattr(sqopt, "solve", lambda *given: seen.append(given[1]) or solve(*given))
    assert call(lp(), option).ifail == 0
    assert getattr(seen[0], effect[0]) == effect[1]


def test_options_outlive_a_solve_until_defaults():
    assert nkf(lp(), "Iters 1").ifail == nkf(lp()).ifail == 4
    assert nka(lp()).ifail == nkf(lp(), "Defaults").ifail == 0
    arrays = session()
    assert nqf(lp(), "Iters 1", arrays=arrays).ifail == nqf(lp(), arrays=arrays).ifail == 7
    assert nqf(lp(), "Defaults", arrays=arrays).ifail == 0


@pytest.mark.parametrize(
    ("text", "unit", "inform"),
    [
        ("Begin\nEnd\n", 7, 0),
        ("", 100, 1),
        ("Begin\n", 7, 2),
        ("* none\n", 7, 3),
        ("Begin\nIters x\nEnd", 7, 5),
    ],
)
def test_inform_and_ifail_of_the_file_readers(text, unit, inform, capsys):
    stream_on(7, text)
    assert e04nrf(unit, *session(), 1).ifail == (2 if inform else 0)
    assert capsys.readouterr().out == ""
    for read in (e04nlf, lambda unit: nag_e04.e04nla(unit, *saved_arrays())):
        stream_on(7, text)
        assert read(unit).inform == inform


def test_e04nrf_on_a_unit_without_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert e04nrf(41, *session(), -1).ifail == 2
    assert "ISPECS = 41" in capsys.readouterr().out


def test_the_companions_need_e04npf():
    blank = ([""] * 600, np.zeros(600, int), np.zeros(600))
    calls = [(e04nrf, 7), (e04nsf, "List"), (e04ntf, "Iters", 1), (e04nuf, "Pivot", 1.0), (e04nxf, "Iters")]
    assert [call(*given, *blank, 1).ifail for call, *given in [*calls, (e04nyf, "Pivot")]] == [1] * 6
    assert nag_e04.e04npf(blank[0], 600, blank[1], 599, blank[2], 600, 1).ifail == 1


def test_setting_and_getting():
    arrays = session()
    assert e04ntf("Iterations", 42, *arrays, 0).ifail == e04nuf("Pivot tol", 0.1 + 0.2, *arrays, 0).ifail == 0
    assert e04nxf("Iterations Limit", *arrays, 0) == (42, 0)
    assert e04nyf("PIVOTTOLERANCE", *arrays, 0) == (0.1 + 0.2, 0)
    assert e04nyf("Feasibility Tolerance", *arrays, 0).rvalue == 1e-6
    assert [e04nxf(goal, *arrays, 0).ivalue for goal in ("Minimize", "Maximize")] == [1, 0]
    nqf(qp(), arrays=arrays)
    assert [e04nxf(name, *arrays, 0).ivalue for name in ("Superbasics limit", "Factorization freq")] == [
        3,
        50,
    ]
    refused = [(e04nsf, "Iterashuns 3"), (e04nsf, "Crash 1"), (e04nuf, "Iters", 1.5), (e04ntf, "Maximize", 1)]
    refused += [(e04nuf, "Pivot", np.nan), (e04nxf, "Pivot"), (e04nxf, "Defaults"), (e04nyf, "")]
    assert [call(*given, *arrays, 1).ifail for call, *given in refused] == [2] * 8


@pytest.mark.parametrize(
    "option",
    ["Old Basis File 9", "Dump File 9", "QPSolver CG", "QPSolver QN", "LU Rook Pivoting", "Save Frequency 5"],
)
def test_an_option_left_for_later_says_so(option, capsys):
    arrays = session()
    for harmless in (
        "Punch File 0",
        "QPSolver Cholesky",
        "LU Partial Pivoting",
        "Save Frequency 100",
        "Reduced Hessian -1",
    ):
        e04nsf(harmless, *arrays, 0)
    assert capsys.readouterr().out == ""
    e04nsf(option, *arrays, 1)
    assert f"{option.rstrip(' 59')} is not implemented" in capsys.readouterr().out


def test_echo(capsys):
    e04nmf("Iters 5")
    assert "Calls to E04NMF" in capsys.readouterr().out
    report, arrays = stream_on(9), session()
    stream_on(7, "Begin\n Print File 9\n List\n Iters 5\nEnd\n")
    e04nrf(7, *arrays, 0)
    e04ntf("Scale Option", 1, *arrays, 0)
    assert capsys.readouterr().out == ""
    assert "       Iters 5\n      End\n" in report.getvalue()
    assert report.getvalue().endswith("      End\n      Scale Option 1\n")


@pytest.mark.parametrize(("first", "echoed"), [("Timing Level 0", True), ("Nolist", False)])
def test_a_print_file_gets_the_options_file_but_no_later_string(first, echoed):
    report, arrays = stream_on(9), session()
    stream_on(7, f"Begin\n {first}\n Iters 5\nEnd\n")
    e04ntf("Print File", 9, *arrays, 0)
    e04nrf(7, *arrays, 0)
    e04nsf("Scale Option 1", *arrays, 0)
    assert ("Iters 5" in report.getvalue(), "Scale" in report.getvalue()) == (echoed, False)


def test_a_columns_residual_has_no_sign_but_a_rows_has(capsys):
    nkf(problem([[1, 1]], [0, 0, -BIG], [1, 1, 2], [-0.75, 1], np.eye(2)), "Print Level 1")
    lines = {
        line[1] + line[8]: line.split()
        for line in capsys.readouterr().out.splitlines()
        if line[2:8].isspace()
    }
    assert (lines["x1"][-1], lines["r1"][-1], lines["x2"][3]) == ("0.2500", "-1.250", "0.00000")


@pytest.mark.parametrize(
    ("level", "log", "tables", "monitoring", "factors"),
    [(0, 0, 0, 0, 0), (1, 0, 1, 0, 0), (5, 1, 0, 0, 0), (10, 1, 1, 0, 0), (20, 1, 1, 1, 0), (30, 1, 1, 1, 1)],
)
def test_print_levels_of_e04nkf(level, log, tables, monitoring, factors, capsys):
    monitor = stream_on(9)
    nkf(qp(), f"Print Level {level}", "Monitoring File 9")
    out, monitored = capsys.readouterr().out, monitor.getvalue()
    assert ["Parameters" in out, "Norm rg" in out, "Lagr Mult" in out] == [level > 0, log, tables]
    assert ["Cond Hz" in monitored, "Growth" in monitored] == [monitoring, factors]
    assert ("-5.50000000E+00" in monitored) == ("Problem name  P" in monitored) == monitoring


def test_states_and_keys_in_the_table(capsys):
    p = problem([[1, 1, 0, 0], [1, 0, 0, 1]], [0, 0, -5, 2, 1, -BIG], [9, 9, 5, 2, BIG, 3], [1, 2, 0, 0])
    p.nname, p.crname = 7, ["A", "(I3)", "%s{}\n\x1b", "FIXED", "R1", "R2", "OBJECTIVE"]
    nkf(p, "Print Level 1", "Crash Option 0")
    table = {line[1:9].strip(): line[10:15].split() for line in capsys.readouterr().out.splitlines()}
    assert [table[name] for name in ("A", "(I3)", "%s{}??", "FIXED", "OBJECTIV")] == [
        ["BS"], ["LL"], ["A", "FR"], ["EQ"], ["BS"],
    ]  # fmt: skip
    assert table["R2"][0] in "AD"
    nkf(problem([[1, 1]], [0, 0, 5], [1, 1, BIG], [1, 1]), "Print Level 1")
    assert " I  BS" in (out := capsys.readouterr().out) and "sum of infeasibilities =    3.0" in out
    nkf(lp(), "Print Level 1", "Iters 0")
    assert " x      1 N  LL" in capsys.readouterr().out


def test_the_files_of_e04nqf(capsys):
    report, summary, solution = map(stream_on, (7, 8, 9))
    nqf(qp(), "Print File 7", "Summary File 8", "Solution File 9", "Print Frequency 1", objadd=10.0)
    report, summary, solution = (stream.getvalue() for stream in (report, summary, solution))
    assert capsys.readouterr().out == ""
    assert all("4.5000000000E+00" in text for text in (report, summary, solution))
    assert ["optimality conditions" in text for text in (report, summary, solution)] == [True, True, False]
    assert ["Section 2" in text for text in (report, summary, solution)] == [True, False, True]
    assert "4.50000000E+00" in report and "4.50000000E+00" not in summary
    assert float(solution.splitlines()[-1][24:40]) == 2


@pytest.mark.parametrize(
    ("option", "text", "shown"),
    [
        ("Suppress Parameters", "Frequencies", False),
        ("Solution No", "Section 1", False),
        ("Print Level 0", "condHz", False),
        ("Print Level 10", "Growth", True),
        ("Scale Print", "Column scales", True),
        ("System Information Yes", "Max col ratio", True),
        ("Timing Level 1", "Time for solving", True),
    ],
)
def test_what_the_print_file_holds(option, text, shown):
    usual, changed = stream_on(7), stream_on(8)
    nqf(lp(), "Print File 7")
    nqf(lp(), "Print File 8", option)
    assert (text in usual.getvalue(), text in changed.getvalue()) == (not shown, shown)


def test_a_negative_advisory_unit_is_silence(capsys):
    units.x04abf(1, -1)
    assert (nkf(lp(), "Print Level 10").ifail, capsys.readouterr().out) == (0, "")


def test_e04nrf_takes_a_unit_above_99():
    arrays = session()
    stream_on(1000, "Begin\n Iters 5\nEnd\n")
    assert e04nrf(1000, *arrays, 0).ifail == 0
    assert e04nxf("Iters", *arrays, 0).ivalue == 5
