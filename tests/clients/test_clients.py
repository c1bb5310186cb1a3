"""cvxpy, PuLP and qpsolvers run real models on our solvers; another solver checks answers and duals."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nag_e04


@pytest.fixture
def cp():
    return pytest.importorskip("cvxpy")


@pytest.fixture
def pulp():
    return pytest.importorskip("pulp")


@pytest.fixture
def qpsolvers():
    module = pytest.importorskip("qpsolvers")
    nag_e04.register_qpsolvers()
    return module


def portfolio(cp, n, quadratic=True):
    rng = np.random.default_rng(n)
    w, aversion = cp.Variable(n, bounds=[0, 0.6]), cp.Parameter(nonneg=True, value=2.0)
    risk = cp.sum_squares(rng.normal(size=(4, n)) @ w) + cp.sum_squares(w) if quadratic else cp.max(w)
    constraints = [cp.sum(w) == 1, rng.normal(size=(3, n)) @ w <= -0.05, w[0] >= 0.1]
    return cp.Problem(cp.Maximize(rng.random(n) @ w - aversion * risk + 3), constraints), w, aversion


@pytest.mark.parametrize(("n", "quadratic"), [(12, True), (12, False), (600, True)])
def test_cvxpy_gets_the_answer_and_duals_of_clarabel(cp, n, quadratic):
    problem, w, _ = portfolio(cp, n, quadratic)
    value = problem.solve(solver="CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    expected = [w.value, *(row.dual_value for row in problem.constraints)]
    assert problem.solve(solver=nag_e04.cvxpy_solver()) == pytest.approx(value, rel=1e-8)
    assert problem.status == "optimal" and problem.solver_stats.extra_stats.success
    for ours, theirs in zip(
        [w.value, *(row.dual_value for row in problem.constraints)], expected, strict=True
    ):
        assert_allclose(ours, theirs, atol=1e-5)


def test_cvxpy_warm_starts_limits_and_options(cp, capsys):
    (problem, _, aversion), solver = portfolio(cp, 20), nag_e04.cvxpy_solver()
    problem.solve(solver=solver)
    aversion.value = 2.001
    warm = problem.solve(solver=solver), problem.solver_stats.num_iters
    cold = problem.solve(solver=solver, warm_start=False), problem.solver_stats.num_iters
    assert warm[0] == pytest.approx(cold[0]) and warm[1] < cold[1]
    with pytest.warns(UserWarning):
        problem.solve(solver=solver, warm_start=False, maxiter=1)
    assert problem.status == "user_limit"
    problem.solve(solver=solver, print_level=10, options={"Strategy": "Classical"})
    assert "Exit E04NCF" in capsys.readouterr().out
    with pytest.raises(ValueError, match="Print Level"):
        problem.solve(solver=solver, prnt_level=10)


def test_cvxpy_verdicts_and_refusals(cp):
    x, solver = cp.Variable(2), nag_e04.cvxpy_solver()
    rows = [x[0] + x[1] <= 1, 2 * x[0] + 2 * x[1] >= 4]
    assert cp.Problem(cp.Minimize(x[0]), rows).solve(solver=solver) == np.inf
    assert rows[0].dual_value == pytest.approx(2 * rows[1].dual_value) and rows[0].dual_value > 0
    assert cp.Problem(cp.Minimize(x[0]), rows[:1]).solve(solver=solver) == -np.inf
    assert cp.Problem(cp.Minimize(cp.sum_squares(x - 1) + 2)).solve(solver=solver) == pytest.approx(2)
    whole = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="integer"):
        cp.Problem(cp.Minimize(whole), [whole >= 0.5]).solve(solver=solver)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm(x - 1))).solve(solver=solver)


def blend(pulp, sense, category="Continuous"):
    model = pulp.LpProblem("blend", sense)
    make = getattr(model, "add_variable", pulp.LpVariable)
    a, b, c, d = make("a", 0, 4), make("b", 0, None, category), make("c"), make("d", 1, 9)
    model += sense * (-3 * a - 2.5 * b + c + 5 * d) + 7
    rows = [a + 2 * b + d <= 10.5, a - c == 1, b + c >= 1, a + b <= 50]
    for row in rows:
        model += row
    return model, [a, b, c, d], rows


@pytest.mark.parametrize("sense", [1, -1])
def test_pulp_gets_the_answer_and_duals_of_highs(pulp, sense):
    linprog = pytest.importorskip("scipy.optimize").linprog
    rows, bounds = [[1, 2, 0, 1], [0, -1, -1, 0], [1, 1, 0, 0]], [(0, 4), (0, None), (None, None), (1, 9)]
    peer = linprog([-3, -2.5, 1, 5], rows, [10.5, -1, 50], [[1, 0, -1, 0]], [1], bounds)
    model, variables, constraints = blend(pulp, sense)
    assert model.solve(nag_e04.pulp_solver()) == pulp.LpStatusOptimal
    assert pulp.value(model.objective) == pytest.approx(sense * peer.fun + 7)
    assert_allclose([v.value() for v in variables], peer.x)
    assert_allclose(
        [sense * v.dj for v in variables], peer.lower.marginals + peer.upper.marginals, atol=1e-12
    )
    prices = np.insert(peer.ineqlin.marginals * [1, -1, 1], 1, peer.eqlin.marginals)
    assert_allclose([sense * row.pi for row in constraints], prices, atol=1e-12)
    assert constraints[3].slack == pytest.approx(peer.slack[2])


def test_pulp_verdicts_warm_starts_options_and_refusals(pulp, capsys):
    (model, (a, b, c, _), _), solver = blend(pulp, 1), nag_e04.pulp_solver(warmStart=True, timeLimit=60)
    assert model.solve(solver) == model.solve(solver) == pulp.LpStatusOptimal and solver.result.nit == 0
    assert capsys.readouterr().out == ""
    model.solve(nag_e04.pulp_solver(msg=True).copy())
    assert "Exit" in capsys.readouterr().out
    stopped = nag_e04.pulp_solver(options={"Strategy": "Classical"}, iteration_limit=1)
    assert model.solve(stopped) == pulp.LpStatusNotSolved
    model += a + b >= 60, "demand"
    assert model.solve(solver) == pulp.LpStatusInfeasible and "demand" in solver.result.message
    open_ended = pulp.LpProblem("open")
    open_ended += 1 * c
    assert open_ended.solve(solver) == pulp.LpStatusUnbounded
    whole, (_, b, _, _), _ = blend(pulp, 1, "Integer")
    with pytest.raises(pulp.PulpSolverError, match="b is an integer"):
        whole.solve(solver)
    assert whole.solve(nag_e04.pulp_solver(mip=False)) == pulp.LpStatusOptimal and b.value() == 2.75


@pytest.mark.parametrize("sparse", [False, True])
def test_qpsolvers_gets_the_answer_and_duals_of_clarabel(qpsolvers, sparse):
    csc, rng = pytest.importorskip("scipy.sparse").csc_matrix, np.random.default_rng(1)
    root, g, a = rng.normal(size=(12, 8)), rng.normal(size=(5, 8)), rng.normal(size=(2, 8))
    q, box = 20 * rng.normal(size=8), np.ones(8)

    def problem(form):
        return qpsolvers.Problem(form(root.T @ root), q, form(g), box[:5], form(a), np.zeros(2), -box, box)

    theirs = qpsolvers.solve_problem(problem(csc), "clarabel", tol_gap_abs=1e-12, tol_gap_rel=1e-12)
    ours = qpsolvers.solve_problem(problem(csc if sparse else np.array), "nag_e04", initvals=box)
    assert ours.found and ours.is_optimal(1e-9)
    for part in ("x", "y", "z", "z_box"):
        assert_allclose(getattr(ours, part), getattr(theirs, part), atol=1e-6)
    again = qpsolvers.solve_problem(problem(np.array), "nag_e04", warm_start=ours.extras["result"])
    assert again.extras["result"].nit <= 1
    assert not qpsolvers.solve_problem(problem(np.array), "nag_e04", maxiter=1).found


def test_qpsolvers_verdicts(qpsolvers):
    nag_e04.register_qpsolvers()
    assert qpsolvers.available_solvers.count("nag_e04") == 1
    one, eye = np.ones(2), np.eye(2)
    assert_allclose(qpsolvers.solve_ls(eye, one, one, np.ones(1), solver="nag_e04"), [0.5, 0.5])
    assert qpsolvers.solve_qp(eye, one, eye, -one, lb=one, solver="nag_e04") is None
    with pytest.raises(qpsolvers.ProblemError):
        qpsolvers.solve_qp(-eye, one, solver="nag_e04")


def test_a_client_is_imported_only_when_asked_for():
    program = (
        "import sys, nag_e04; make = nag_e04.pulp_solver\n"
        "assert not {'cvxpy', 'pulp', 'qpsolvers'} & set(sys.modules)\n"
        "sys.modules['pulp'] = None; make()"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stderr.splitlines()[-1] == "ModuleNotFoundError: this needs pulp: pip install pulp"
