"""What E04NKF, E04NKA and E04NQF have in common: answers, exits, checks and the callback."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hilbert

import nag_e04
from nag_e04 import sqopt
from tests.sparse_routines.calls import BIG, lp, nka, nkf, nqf, problem, qp, saved_arrays, session

each_routine = pytest.mark.parametrize("call", [nkf, nka, nqf])


def expected(call, nk, nq):
    return nq if call is nqf else nk


@each_routine
def test_an_lp(call, capsys):
    result = call(p := lp())
    assert (result.ifail, result.ns, result.ninf, result.sinf) == (0, 0, 0, 0)
    assert [result.obj, *p.xs] == pytest.approx([-2.8, 1.6, 1.2, 4, 6, -2.8])
    assert p.clamda == pytest.approx([0, 0, -0.4, -0.2, -1])
    assert (p.istate.tolist(), p.nstates, capsys.readouterr().out) == ([3, 3, 1, 1, 3], [], "")


@each_routine
def test_a_qp_and_the_order_of_nstate(call):
    result = call(p := qp())
    assert (result.ifail, result.ns) == (0, 2)
    assert [result.obj, *p.xs[:3], p.clamda[3]] == pytest.approx([-5.5, 0, 1, 2, -1])
    assert (p.nstates[0], set(p.nstates[1:-1]), p.nstates[-1]) == (1, {0}, 2)


@each_routine
def test_maximize(call):
    p = problem([[1, 1, 1]], [-9, -9, -9, -BIG], [9, 9, 9, 3], [1, 2, 3], -np.eye(3))
    result = call(p, "Maximize")
    assert [result.ifail, result.obj, *p.xs[:3], p.clamda[3]] == pytest.approx([0, 5.5, 0, 1, 2, 1])


@each_routine
def test_a_feasible_point(call):
    p = problem([[1, 1]], [0, 0, 3], [2, 2, 3])
    result = call(p)
    assert (result.ifail, result.obj, p.xs[:2].sum()) == (0, 0, pytest.approx(3))


@each_routine
@pytest.mark.parametrize("make", [lp, qp])
def test_a_warm_start_at_the_solution_takes_no_iteration(call, make):
    cold = call(p := make())
    p.start = "w"
    warm = call(p, "Iteration Limit = 0")
    assert (warm.ifail, warm.obj) == (0, pytest.approx(cold.obj))


def infeasible():
    return problem([[1, 1]], [0, 0, 5], [1, 1, BIG], [1, 1], np.eye(2))


@each_routine
@pytest.mark.parametrize(
    ("make", "options", "nk", "nq"),
    [
        (lambda: problem([[1, 1]], [0, 0, 1], [9, 9, BIG], [1, 1]), (), 1, 4),
        (lambda: problem([[1, -1]], [0, 0, 0], [BIG, BIG, 1], [-1, -1]), (), 2, 6),
        (infeasible, (), 3, 5),
        (lp, ("Iteration Limit = 1",), 4, 7),
        (qp, ("Superbasics Limit = 1",), 5, 8),
        (lambda: problem([[1, 1]], [0, 0, -BIG], [9, 9, 5], [-1, -1], -np.eye(2)), (), 6, 11),
        (lambda: problem([[1, 1]], [0, 0, -BIG], [9, 9, 5], [-1, -1], np.full((2, 2), np.nan)), (), 7, 2),
    ],
)
def test_each_exit(call, make, options, nk, nq, capsys):
    code = expected(call, nk, nq)
    assert call(make(), *options, ifail=-1).ifail == code
    assert f"IFAIL ={code:6d}" in capsys.readouterr().out
    with pytest.raises(nag_e04.HardFailure):
        call(make(), *options, ifail=0)


@each_routine
def test_an_infeasible_problem_reports_its_violation(call):
    result = call(p := infeasible(), "Scale Option 0")
    assert (result.ninf, result.sinf, p.nstates) == (1, pytest.approx(3), [1, expected(call, 2, 3)])


@each_routine
@pytest.mark.parametrize(
    ("order", "option", "nk", "nq"),
    [(4, "Pivot Tolerance 10", 8, 10), (4, "LU Singularity Tolerance 10", 11, 9)],
)
def test_the_numerical_breakdowns(call, order, option, nk, nq):
    rows = hilbert(order)
    lower, upper = (np.r_[np.full(order, bound), rows.sum(axis=1)] for bound in (-BIG, BIG))
    p = problem(rows, lower, upper, np.ones(order), np.eye(order))
    assert call(p, option, "Iters 300", "Strategy Classical").ifail == expected(call, nk, nq)


@each_routine
def test_running_out_of_memory(call, monkeypatch):
    monkeypatch.setattr(sqopt, "solve", lambda *_: np.empty(2**50))
    assert call(lp()).ifail == expected(call, -999, 12)


@each_routine
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("n", 0, "N = 0"),
        ("m", 0, "M = 0"),
        ("m", 10**9, "N + M ="),
        ("nnz", 7, "<= N*M"),
        ("iobj", 4, "IOBJ = 4"),
        ("iobj", 1, "BU(3) = 4"),
        ("ncolh", 3, "NCOLH = 3"),
        ("nname", 2, "NNAME = 2"),
        ("start", "X", "START = 'X'"),
        ("a", [1, np.nan, 1, 1, 1, 1], "(2) = nan"),
        ("ha", [1, 2, 4, 1, 2, 3], "(3) = 4"),
        ("ha", [1, 2, 3, 1, 3, 3], "duplicate element was found in row 3 and column 2"),
        ("ka", [0, 4, 7], "(1) = 0"),
        ("ka", [1, 4, 6], "(3) = 6"),
        ("ka", [1, 6, 7], "(1) = 5"),
        ("bl", [0, 0, 5, 0, -BIG], "linear constraint 1 are inconsistent"),
        ("bl", [BIG, 0, 0, 0, -BIG], "equal bounds on variable 1 are infinite"),
        ("istate", np.array([0, 6, 0, 0, 0]), "(2) = 6"),
        ("xs", np.array([np.inf, 0, 0, 0, 0]), "(1) = inf"),
    ],
)
def test_bad_input_is_named(call, name, value, message, capsys):
    setattr(p := lp(), name, value)
    assert call(p, ifail=-1).ifail == expected(call, 7, 2)
    assert message in capsys.readouterr().out


@each_routine
def test_mistakes_that_only_python_can_make(call):
    for name, value, error in [("a", [1.0], ValueError), ("xs", [0.0] * 5, TypeError), ("n", 2.0, TypeError)]:
        setattr(p := lp(), name, value)
        with pytest.raises(error, match=r"^(a|acol|x|xs|n) "):
            call(p)


def test_a_callback_that_returns_its_product_is_refused():
    p = qp()
    arguments = (p.a, p.ha, p.ka, p.bl, p.bu, "C", None, 1, None, 0, p.xs, p.istate, p.clamda)
    workspace = (np.zeros(99, int), 99, np.zeros(99), 99)
    with pytest.raises(TypeError, match="qphx must store"):
        nag_e04.e04nkf(3, 2, 6, 2, 3, lambda nstate, ncolh, x, hx: 1 * x, *arguments, *workspace, 1)
    assert nag_e04.e04nkf(3, 2, 6, 2, 3, nag_e04.e04nku, *arguments, *workspace, 1).obj == pytest.approx(-24)


def test_the_workspace_query():
    query = nkf(p := qp(), lengths=(1, 1))
    assert (query.ifail, p.nstates) == (12, [])
    assert nkf(p, lengths=(query.miniz, query.minz - 1)).ifail == 13
    assert nkf(p, lengths=(query.miniz, query.minz)).ifail == 0


def test_arrays_that_were_not_initialised():
    assert nka(lp(), saved=[np.zeros_like(array) for array in saved_arrays()]).ifail == 7
    assert nqf(lp(), arrays=([""] * 600, np.zeros(600, int), np.zeros(600))).ifail == 1
    assert nqf(lp(), arrays=session(), length=599).ifail == 1


def test_e04nqf_adds_c_to_the_objective_row():
    result = nqf(p := lp(), c=[-9.0], objadd=100.0)
    assert [result.obj, *p.xs[:2], *p.pi] == pytest.approx([-20, 2, 0, 0, -10 / 3, -1])
    assert nqf(lp(), c=[1, 2, 3]).ifail == nqf(lp(), helast=[4] * 5).ifail == 2


def test_feasible_point_ignores_the_objective():
    result = nqf(p := qp(), "Feasible Point")
    assert (result.ifail, result.obj, p.nstates) == (0, 0, [])


@pytest.mark.parametrize(
    ("options", "x"),
    [
        (("Elastic Weight 10",), 1.0),
        (("Elastic Weight 1.5",), 0.5),
        (("Elastic Weight 1.5", "Elastic Objective 2"), 1.0),
        (("Elastic Objective 0",), 0.0),
    ],
)
def test_elastic_mode_weighs_the_violation_against_the_objective(options, x):
    result = nqf(p := infeasible(), "Scale Option 0", *options, helast=[0, 0, 1, 0])
    assert [result.ifail, result.ninf, result.sinf, *p.xs[:2]] == pytest.approx([5, 1, 5 - 2 * x, x, x])


def test_threads_do_not_disturb_each_other():
    def solve(k):
        p = lp()
        return (nka if k % 4 < 2 else nqf)(p, "Maximize" if k % 2 else "Minimize").obj

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(16))) == pytest.approx([-2.8, 0] * 8)


@given(st.integers(0, 2**32), st.sampled_from([nka, nqf]))
def test_agreement_with_the_dense_solver(seed, call):
    random = np.random.default_rng(seed)
    n, m = random.integers(2, 6), random.integers(1, 5)
    rows, cost = random.integers(-3, 4, (m, n)), random.integers(1, 5, n) * random.choice([-1, 1], n)
    factor = random.integers(-2, 3, (random.integers(0, n + 1), n))
    lower = np.r_[random.integers(-3, 1, n), random.integers(-6, 3, m)].astype(float)
    upper = lower + random.integers(0, 8, n + m)
    hessian = (factor.T @ factor).astype(float)
    result = call(problem(rows, lower, upper, cost, hessian))

    work, states = np.zeros(500), np.zeros(n + m, int)
    nag_e04.e04nef("Nolist"), nag_e04.e04nef("Print Level 0"), nag_e04.e04nef("Problem Type QP2")
    _, objective, ifail = nag_e04.e04ncf(
        n, n, m, m, n, rows, lower, upper, cost, states, np.zeros(n, int), np.zeros(n), hessian.copy(), None,
        np.zeros(n + m), np.zeros(n, int), n, work, len(work), 1,
    )  # fmt: skip
    if ifail == 3:
        assert result.ifail == expected(call, 3, 5)
    else:
        assert (ifail <= 1, result.ifail in (0, expected(call, 1, 4))) == (True, True)
        assert result.obj == pytest.approx(objective, abs=1e-6)
