import csv
import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from nag_e04 import SparseProblem, read_mps, solve
from nag_e04.api import sparse_progress
from nag_e04.guarded.convexity import is_indefinite

WRITTEN_BY = Path(__file__).parent / "written-by"
LP = SparseProblem([-1, -1], [[1, 2], [3, 1]], row_ub=[4, 6], lb=0, constant=10)
QP = SparseProblem([-1, -2, -3, 1], [[1, 1, 1, 0]], row_ub=3, lb=-9, H=np.diag([1, 1, 1, 0]))

with (WRITTEN_BY / "answers.tsv").open() as table:
    AS_WRITTEN = {
        row["file"]: float(row["objective_as_written"]) for row in csv.DictReader(table, delimiter="\t")
    }


@pytest.mark.parametrize("file", AS_WRITTEN)
def test_the_files_of_other_tools(file):
    result = solve(read_mps(WRITTEN_BY / file, warn=False))
    assert (result.success, result.fun) == (True, pytest.approx(AS_WRITTEN[file]))


@pytest.mark.parametrize("strategy", ["Fast", "Classical"])
def test_the_result(strategy, capsys):
    result = solve(LP, options={"Strategy": strategy})
    assert [result.fun, *result.x, *result.row_values] == pytest.approx([7.2, 1.6, 1.2, 4, 6])
    assert result.multipliers == pytest.approx([0, 0, -0.4, -0.2])
    assert (result.status, result.states.tolist(), result.trace) == ("optimal", [0, 0, 2, 2], None)
    result = solve(QP, options={"Strategy": strategy})
    assert [result.fun, *result.x, *result.multipliers] == pytest.approx([-14.5, 0, 1, 2, -9, 0, 0, 0, 1, -1])
    assert capsys.readouterr() == ("", "")


def test_the_sense_of_the_problem_gives_way_to_an_option():
    path = WRITTEN_BY / "highspy.mps"
    assert (solve(path).fun, solve(path, options={"Minimize": True}).fun) == pytest.approx((4249 / 24, 59.25))


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (dataclasses.replace(LP, row_lb=[4, -np.inf], ub=1), "infeasible"),
        (dataclasses.replace(LP, ub=[1, -1]), "infeasible"),
        (dataclasses.replace(LP, lb=np.inf), "infeasible"),
        (dataclasses.replace(LP, row_ub=None), "unbounded"),
        (SparseProblem([1.0]), "unbounded"),
        (SparseProblem([1.0, -1.0], lb=0, ub=2), "optimal"),
        (SparseProblem([0, 0], lb=-1, ub=1, H=[[1, 2], [2, 1]]), "indefinite"),
        (SparseProblem([1, 1], lb=0, ub=5, H=-np.eye(2)), "indefinite"),
        (SparseProblem([1, 1], lb=0, ub=5, H=-np.eye(2), maximize=True), "optimal"),
        (SparseProblem([1, 1], lb=0, ub=[5, 0], H=[[1, 2], [2, 1]]), "optimal"),
    ],
)
def test_verdicts(problem, status):
    result = solve(problem)
    assert (result.status, result.success) == (status, status == "optimal")


def test_a_limit_returns_the_current_point_and_a_warm_start_goes_on():
    stopped = solve(QP, options={"Iteration Limit": 1})
    x = stopped.x
    assert (stopped.status, stopped.nit) == ("iteration_limit", 1)
    assert stopped.fun == pytest.approx(QP.c @ x + x[:3] @ x[:3] / 2)
    finished = solve(QP, warm_start=stopped)
    assert (finished.fun, solve(QP, warm_start=finished).nit) == (pytest.approx(-14.5), 0)
    moved = solve(dataclasses.replace(QP, lb=-10), warm_start=pickle.loads(pickle.dumps(finished)))
    assert (moved.fun, moved.nit) == (pytest.approx(-15.5), 0)
    with pytest.raises(ValueError, match="warm_start"):
        solve(LP, warm_start=finished)


def test_a_warm_start_from_states_alone():
    earlier = solve(LP)
    del earlier["_basis"]
    assert solve(LP, warm_start=earlier).nit == 0


def test_options_that_are_wrong_or_idle():
    with pytest.raises(ValueError, match="Feasibility Tolerance"):
        solve(LP, options={"Feasability Tolerance": 1e-8})
    for option, remark in [
        ("Iters", "out of range"),
        ("Print File", "E04NQF"),
        ("Partial Price", "Classical"),
    ]:
        with pytest.warns(RuntimeWarning, match=remark):
            assert solve(LP, options={option: -1}).success
    with pytest.raises(TypeError, match="problem"):
        solve([1, 2])


def test_listing_trace_and_progress(capsys, monkeypatch):
    monkeypatch.setattr(sparse_progress, "_QUIET_SECONDS", 0.0)
    result = solve(LP, verbose=True, trace=True, progress=True)
    out, err = capsys.readouterr()
    assert "Final LP objective value =    7.200000" in out
    assert (result.trace[-1].iteration, result.trace[-1].objective) == (result.nit, pytest.approx(7.2))
    assert "iteration 0: " in err and err.endswith(" \r")


@given(st.integers(0, 2**32))
def test_agreement_with_highs(seed):
    random = np.random.default_rng(seed)
    n, m = random.integers(1, 7, 2)
    c, rows, b = random.integers(-3, 4, n), random.integers(-2, 3, (m, n)), random.integers(-2, 6, m)
    upper = random.choice([0, 1, 4, np.inf], n)
    ours = solve(SparseProblem(c, rows, row_ub=b, lb=0, ub=upper))
    theirs = linprog(c, rows, b, bounds=[(0, u) for u in upper], options={"presolve": False})
    assert ours.status in {0: ("optimal", "weak"), 2: ("infeasible",), 3: ("unbounded",)}[theirs.status]
    assert not ours.success or ours.fun == pytest.approx(theirs.fun, abs=1e-7)


@given(st.integers(0, 2**32), st.booleans())
def test_the_convexity_test_agrees_with_the_eigenvalues(seed, convex):
    random = np.random.default_rng(seed)
    n = random.integers(2, 60)
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    spectrum = random.random(n) * random.integers(0, 2, n)
    spectrum[:2] = 1.0, 0.0 if convex else -0.01
    scales = 10.0 ** random.integers(-4, 5, n)
    hessian = (basis * spectrum) @ basis.T * np.outer(scales, scales)
    matrix = SparseProblem(np.zeros(n), H=(hessian + hessian.T) / 2).H
    assert is_indefinite(matrix, 1.0, np.ones(n, bool)) != convex
