"""Every IFAIL, the problem types, the user's QPHESS, and the Strategy option."""

import numpy as np
import pytest

import nag_e04
from nag_e04.examples.table import communication_arrays
from nag_e04.guarded import nonconvex
from nag_e04.guarded.dense.program import Program
from nag_e04.lssol.state import Exit, Form
from nag_e04.routines import e04mgf, e04nff
from tests.qpopt.problems import Problem, check_first_order, problem, random_problem, solve

CLASSICAL, BIG = "Strategy = Classical", 1e20
BOWL = problem(np.eye(3), [-1, -2, -3], [-5] * 4, [5, 5, 5, 3], a=[1, 1, 1])
SLOPE = problem(None, [-1, -2], [0, 0, -BIG], [3, 3, 4], a=[1, 1])
SADDLE = problem([[0, 1], [1, 0]], [0, 0], [-1, -2], [1, 2])


@pytest.mark.parametrize("strategy", ["Classical", "Auto", "Guarded"])
@pytest.mark.parametrize(
    ("p", "options", "ifail"),
    [
        (BOWL, (), 0),
        (SLOPE, (), 0),
        (SLOPE._replace(c=np.array([-1.0, -1])), (), 1),
        (problem([[1, 1], [1, 1]], [-1, -1], [-9, -9], [9, 9]), (), 1),
        (problem(None, [1, 0], [-BIG, 0], [0, 1]), (), 2),
        (problem([[1, 0], [0, -1]], [0, 1], [-1, -BIG], [1, 1]), (), 2),
        (BOWL, ("Infinite Step Size = 0.5",), 2),
        (SLOPE._replace(bl=np.array([2.5, 2.5, -BIG])), (), 3),
        (BOWL._replace(bl=np.array([2.0, 2, 2, -5])), (), 3),
        (SLOPE, ("Iteration Limit = 1",), 4),
        (BOWL, ("Iteration Limit = 0",), 4),
    ],
)
def test_verdicts(p, options, ifail, strategy):
    out = solve(p, f"Strategy = {strategy}", "Print Level = 1", *options)
    assert out.ifail == ifail and "Strategy Auto" not in out.text


def test_too_many_degrees_of_freedom():
    assert solve(BOWL, "Maximum Degrees of Freedom = 1").ifail == 5
    assert solve(BOWL._replace(x=np.array([1.0, 1, 1])), "Maximum Degrees of Freedom = 2").ifail == 0


@pytest.mark.parametrize(
    ("change", "culprit"),
    [
        ({"n": 0}, "N = 0"),
        ({"nclin": -1}, "NCLIN = -1"),
        ({"lda": 0}, "LDA = 0"),
        ({"liwork": 8}, "LIWORK >= 9"),
        ({"lwork": 46}, "LWORK >= 47"),
        ({"ldh": 2}, "LDH = 2"),
        ({"bl": [6, -5, -5, -5]}, "variable 1 are inconsistent"),
        ({"cvec": [0, np.nan, 0]}, r"CVEC\(2\)"),
        ({"h": np.diag([1, np.inf, 1])}, r"H\(2,2\)"),
    ],
)
def test_invalid_input_is_named(change, culprit):
    with pytest.raises(nag_e04.HardFailure, match=culprit) as failure:
        solve(BOWL, ifail=0, **change)
    assert failure.value.ifail == 6


def test_a_bad_warm_start_a_foreign_type_and_foreign_arrays():
    assert solve(SLOPE, "Warm Start", istate=np.array([0, 5, 0])).ifail == 6
    assert solve(SLOPE, "Problem Type = QP2").ifail == solve(BOWL, "Problem Type = LS1").ifail == 7
    assert e04mgf.e04nha("Print Level = 1", *communication_arrays("E04MFA")).inform == 5


@pytest.mark.parametrize(
    ("kind", "k"), [("FP", 7), ("LP", 8), ("QP1", 7), ("QP2", 8), ("QP3", 7), ("QP4", 8)]
)
@pytest.mark.parametrize("rows", [0, 2, 5])
def test_problem_types_and_hessian_rows_in_their_least_workspace(kind, k, rows):
    rng = np.random.default_rng(rows)
    a, c, upper = rng.normal(size=(2, 5)), rng.normal(size=5), np.triu(rng.normal(size=(5, 5)))
    p = Problem(upper + np.tril(np.full((5, 5), np.nan), -1), c, a, np.full(7, 0.5), np.full(7, 4.0), 0 * c)
    p.bl[:5], h = -4, np.zeros((5, 5))
    if kind in ("QP1", "QP2"):
        h[:rows, :rows] = (upper + np.triu(upper, 1).T)[:rows, :rows]
    elif kind in ("QP3", "QP4"):
        h = upper[:rows].T @ upper[:rows]
    options, lwork = (
        (f"Problem Type = {kind}", f"Hessian Rows = {rows}"),
        (50 if kind[0] == "Q" else 18) + 5 * k + 10,
    )

    def relay(n, jthcol, h, ldh, x, hx):
        assert kind[0] == "Q" and (x == np.eye(5)[jthcol - 1]).all()
        e04nff.e04nfu(n, jthcol, h, ldh, x, hx)

    outs = [solve(p, CLASSICAL, *options, k=k, lwork=lwork, qphess=each) for each in (e04nff.e04nfu, relay)]
    for out in outs:
        assert out.ifail <= 1 and out.obj == pytest.approx(outs[0].obj, abs=1e-9)
        check_first_order(p._replace(h=h, c=c * (kind in ("LP", "QP2", "QP4"))), out)
    assert solve(p, *options, lwork=lwork - 1).ifail == 6


def test_e54nfu_learns_the_type_from_iwsav():
    saved, x, seen = communication_arrays("E04NFA"), np.zeros(2), set()
    for option in ("Problem Type = QP4", "Hessian Rows = 1"):
        assert e04mgf.e04nha(option, *saved).inform == 0

    def relay(n, jthcol, h, ldh, v, hx, iuser, ruser, iwsav):
        seen.add((iuser, ruser))
        e04nff.e54nfu(n, jthcol, h, ldh, v, hx, iuser, ruser, iwsav)

    head = 2, 0, None, 1, [-9, 1], [9, 1], [-2, 0], [2.0, 3.0], 1, relay, np.zeros(2, np.int32), x, None
    out = e04nff.e04nfa(*head, np.zeros(2), np.zeros(7, np.int32), 7, np.zeros(20), 20, "i", "r", *saved, 0)
    assert np.allclose(x, [-1, 1]) and out.obj == pytest.approx(2.5) and seen == {("i", "r")}


def test_beales_problem_does_not_cycle():
    rows = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3]]
    p = problem(None, [-0.75, 20, -0.5, 6], [0] * 4 + [-BIG] * 2, [BIG, BIG, 1, BIG, 0, 0], a=rows)
    out = solve(p, CLASSICAL)
    assert out.ifail == 0 and out.obj == pytest.approx(-1.25)


def test_a_variable_without_cost_stays_on_its_temporary_bound():
    out = solve(problem(None, [1, 0], [0, 0], [1, 9], x=[0.5, 4]), CLASSICAL)
    assert (out.ifail, list(out.x), list(out.istate)) == (1, [0, 4], [1, 4])


@pytest.mark.parametrize(
    ("p", "least"), [(SADDLE, -2), (problem([[1, -2], [-2, 1]], [0, 0], [0, 0], [1, 1]), -1)]
)
def test_a_dead_point_is_classical_and_auto_leaves_it(p, least, monkeypatch):
    out = solve(p, "Print Level = 1")
    assert (out.ifail, out.obj) == (0, pytest.approx(least)) and "ended with IFAIL = 1" in out.text
    monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    assert (solve(p).ifail, solve(p).obj) == (1, 0)


@pytest.mark.parametrize("seed", [102, 111, 119, 124, 132])
def test_auto_finds_a_narrow_way_down_from_a_vertex(seed):
    """Every multiplier at the start is zero, and no small tilt of the gradient shows the way."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 7), rng.integers(0, 3)
    upper = np.triu(rng.integers(-2, 4, (n, n)), 1)
    h = upper + upper.T + np.diag(rng.integers(0, 4, n))
    p = problem(h, np.zeros(n), [0] * (n + m), [1] * n + [BIG] * m, a=rng.integers(-1, 3, (m, n)))
    assert solve(p, CLASSICAL).obj == 0
    out = solve(p)
    check_first_order(p, out)
    assert out.ifail <= 1 and out.obj < -1e-3


def test_an_indefinite_hessian_with_no_way_down_leaves_the_dead_point():
    """Horn's matrix is copositive."""
    h = [np.roll([1, -1, 1, 1, -1], shift) for shift in range(5)]
    out = solve(problem(h, np.zeros(5), [0] * 5, [1] * 5), "Print Level = 1")
    assert (out.ifail, out.obj) == (1, 0) and "Strategy" not in out.text


@pytest.mark.parametrize("strategy", ["Classical", "Auto", "Guarded"])
def test_every_strategy_obeys_the_maximum_degrees_of_freedom(strategy):
    p = problem(np.eye(3), [-1, -2, -30], [-9] * 3, [9] * 3)
    assert solve(p, f"Strategy = {strategy}", "Maximum Degrees of Freedom = 1").ifail == 5
    assert solve(p, f"Strategy = {strategy}", "Maximum Degrees of Freedom = 3").ifail == 0


def test_auto_solves_in_any_units():
    for seed in (0, 4, 7, 13, 52, 54, 73, 141):
        p, rng = random_problem(seed, "convex"), np.random.default_rng(seed)
        u, r, w = (10 ** rng.uniform(-4, 4, size) for size in (len(p.c), len(p.a), ()))
        bl, bu = (np.where(abs(b) < BIG, b * np.r_[1 / u, r], b) for b in (p.bl, p.bu))
        out = solve(Problem(p.h * u * u[:, None] * w, p.c * u * w, p.a * u * r[:, None], bl, bu, p.x / u))
        assert out.ifail <= 1 and out.obj / w == pytest.approx(solve(p).obj, abs=1e-5)


def test_the_guarded_door_proves_a_ray_of_negative_curvature():
    bounds = np.array([-1.0, 0]), np.array([1, np.inf])
    outcome = nonconvex.solve(
        Program(np.empty((0, 2)), *bounds, np.zeros(2), Form.HESSIAN, np.diag([1.0, -1]))
    )
    assert outcome.exit == Exit.UNBOUNDED and outcome.certificate[0] == 0 < outcome.certificate[1]


def test_rounding_error_at_the_origin_is_not_taken_for_a_multiplier():
    out = solve(random_problem(1329, "convex", most=14), CLASSICAL, "Crash Tolerance = 1")
    assert (out.ifail, out.iter) == (1, 5) and abs(out.x).max() < 1e-13
