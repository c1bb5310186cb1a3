import csv
import dataclasses
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from nag_e04 import SparseProblem, read_mps, solve, solve_lp, solve_ls, solve_qp
from nag_e04.api import sparse_progress
from nag_e04.guarded.convexity import is_indefinite
from nag_e04.guarded.sparse import door
from tools import qp_families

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
    assert (type(result.fun), type(result.nit), capsys.readouterr()) == (float, int, ("", ""))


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


METHODS = [{"Method": name} for name in ("Auto", "Interior", "Active Set")]


def degenerate(random):
    """Small integers: dependent rows, singular Hessians, fixed variables and every verdict."""
    n, m = random.integers(1, 9), random.integers(0, 8)
    rows, root = random.integers(-2, 3, (m, n)), random.integers(-2, 3, (random.integers(0, n + 1), n))
    x = random.integers(-1, 3, n)
    lower = np.r_[x, rows @ x] - random.choice([0, 0, 1, np.inf, np.inf], n + m)
    upper = np.r_[x, rows @ x] + random.choice([0, 1, 2, np.inf, np.inf], n + m)
    shift = 3 * (random.random(m) < 0.1)
    bounds = lower[n:] + shift, upper[n:] + shift, lower[:n], upper[:n]
    return SparseProblem(random.integers(-3, 4, n), rows, *bounds, root.T @ root)


def in_other_units(problem, random):
    m, n = problem.A.shape
    d, r, f = 10 ** random.uniform(-7, 7, n), 10 ** random.uniform(-6, 6, m), 10 ** random.uniform(-10, 10)
    hessian = None if problem.H is None else f * problem.H.toarray() / np.outer(d, d)
    bounds = problem.row_lb * r, problem.row_ub * r, problem.lb * d, problem.ub * d
    return SparseProblem(f * problem.c / d, r[:, None] * problem.A.toarray() / d, *bounds, hessian), d, r, f


@pytest.mark.parametrize("options", METHODS)
@given(st.integers(0, 2**32))
def test_every_method_proves_its_verdict_in_any_units(options, seed):
    random = np.random.default_rng(seed)
    plain = degenerate(random)
    posed, d, r, f = in_other_units(plain, random)
    truth, result = solve(plain, options={"Strategy": "Classical"}), solve(posed, options=options)
    rows, n = plain.A.toarray(), len(d)
    lower, upper = np.r_[plain.lb, plain.row_lb], np.r_[plain.ub, plain.row_ub]
    if truth.success:
        assert result.success and result.fun / f == pytest.approx(truth.fun, abs=1e-6)
        assert ((posed.lb <= result.x) & (result.x <= posed.ub)).all()
        return
    assert result.status == truth.status
    proof = result.certificate * np.r_[d, r] if truth.status == "infeasible" else result.certificate / d
    proof /= np.abs(proof).max()
    if truth.status == "infeasible":
        assert proof[:n] + rows.T @ proof[n:] == pytest.approx(0, abs=1e-8)
        assert proof[proof > 0] @ lower[proof > 0] + proof[proof < 0] @ upper[proof < 0] > 1e-3
    else:
        rates = np.r_[proof, rows @ proof]
        assert np.isinf(upper[rates > 1e-8]).all() and np.isinf(lower[rates < -1e-8]).all()
        assert plain.c @ proof < -1e-3
        assert plain.H is None or plain.H.times(proof) == pytest.approx(0, abs=1e-7)


def test_messages_name_the_culprits():
    named = dataclasses.replace(LP, column_names=["chairs", "tables"], row_names=["wood", "hours"])
    assert (
        "hours, and the bounds of chairs and tables" in solve(dataclasses.replace(named, lb=[2, 0.5])).message
    )
    assert "as tables rises" in solve(dataclasses.replace(named, row_ub=None, ub=[1, np.inf])).message
    crossed = solve(dataclasses.replace(named, row_lb=[5, 0]))
    assert "row 'wood'" in crossed.message and crossed.certificate.tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("hessian", [None, np.eye(3)])
@pytest.mark.parametrize("options", METHODS)
def test_what_is_feasible_depends_on_the_tolerance(options, hessian):
    def status(share, **more):
        problem = SparseProblem([1, 2, 3], [[1, 1, 1]], 1e6, 1e6, 0, 1e6 * share, hessian)
        return solve(problem, options=options | more).success

    assert status(0.33333333) and not status(0.3333)
    assert status(0.3333, **{"Feasibility Tolerance": 200})
    assert not status(0.33333333, **{"Feasibility Tolerance": 1e-4})


@pytest.mark.parametrize("options", [*METHODS, {"Strategy": "Classical"}])
@pytest.mark.parametrize("curved", [False, True])
def test_limits_return_the_current_point(options, curved):
    problem = qp_families.flow(200, 0)
    problem = problem if curved else dataclasses.replace(problem, H=None)
    for limit, status in (({"maxiter": 2}, "iteration_limit"), ({"time_limit": 0}, "time_limit")):
        result = solve(problem, options=options, **limit)
        x = result.x
        assert (result.status, result.success) == (status, False) and result.nit <= 2
        assert result.fun == pytest.approx(problem.c @ x + (x @ problem.H.times(x) / 2 if curved else 0))
    assert solve(problem, options=options, warm_start=result).fun == pytest.approx(solve(problem).fun)


@pytest.mark.parametrize(
    "bad", [{"maxiter": -1}, {"time_limit": "1"}, {"x_scale": [1, 0]}, {"x_scale": [1] * 3}]
)
def test_bad_limits_and_scales_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        solve(LP, **bad)


def test_x_scale_sets_the_units_and_not_the_answer():
    plain, scaled = solve(QP), solve(QP, x_scale=[1, 64, 1, 0.1])
    assert np.r_[scaled.x, scaled.multipliers] == pytest.approx(np.r_[plain.x, plain.multipliers])
    assert solve(QP, x_scale=1e3, maxiter=1).x.tolist() != solve(QP, maxiter=1).x.tolist()


@pytest.mark.parametrize("options", METHODS)
def test_a_weak_optimum_of_a_qp(options):
    problem = SparseProblem([-1, -1], lb=0, H=[[1, 1], [1, 1]])
    assert solve(problem, options=options).status == "weak"
    assert solve(dataclasses.replace(problem, c=[-1, -2]), options=options).status == "optimal"


def test_an_option_of_the_active_set_method_chooses_it():
    assert solve(QP, options={"Superbasics Limit": 1}).status == "superbasics_limit"
    with pytest.warns(RuntimeWarning, match="only with Method = Active Set"):
        assert solve(QP, options={"Superbasics Limit": 1, "Method": "Interior"}).success
    with pytest.warns(RuntimeWarning, match="cannot solve a quadratic"):
        assert solve(QP, options={"Method": "Simplex"}).success


def test_a_false_claim_is_retried_another_way(monkeypatch):
    def lying(program, *rest):
        found = honest(program, *rest)
        return found._replace(point=found.point._replace(x=0.9 * found.point.x))

    honest = door.by_simplex
    monkeypatch.setattr(door, "by_simplex", lying)
    assert solve(LP).x == pytest.approx([1.6, 1.2])
    monkeypatch.setattr(
        door, "by_active_set", lambda program, start, _, controls: lying(program, start, None, controls)
    )
    assert solve(LP).status == "inaccurate"


def test_the_sparse_route_takes_limits_and_crossed_bounds():
    each, ones = sparse.eye_array(600), np.ones(600)
    for call in (partial(solve_qp, each), partial(solve_ls, each), solve_lp):
        assert call(ones, each, ones, lb=1, ub=0).status == "infeasible"
        assert call(ones, each, ones, lb=2, x_scale=2).certificate.shape == (1200,)
    assert solve_qp(each, ones, lb=0, maxiter=1).status == "iteration_limit"
