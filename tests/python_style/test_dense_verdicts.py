"""The verdicts of solve_qp, solve_ls and solve_lp do not depend on units, and come with their proofs."""

import numpy as np
import pytest

from nag_e04 import SparseProblem, solve, solve_lp, solve_ls, solve_qp
from tests.lssol.problems import BIG, generate, quadratic_form


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")


def posed(p, variables, rows):
    n, each = len(p.x), np.r_[variables, rows]
    lower, upper = np.where(p.bl > -BIG, p.bl, -np.inf) * each, np.where(p.bu < BIG, p.bu, np.inf) * each
    c = p.c * rows[:, None] / variables
    return {"G": np.r_[c, -c], "h": np.r_[upper[n:], -lower[n:]], "lb": lower[:n], "ub": upper[:n]}


@pytest.mark.parametrize("kind", ["LP", "QP1", "QP2"])
def test_degenerate_and_singular_problems_get_the_same_verdict_in_other_units(kind):
    for seed in range(120):
        p, rng = generate(kind, seed), np.random.default_rng(seed)
        (hessian, linear, *_), n = quadratic_form(p), len(p.x)
        d, r, f = 10 ** rng.uniform(-7, 7, n), 10 ** rng.uniform(-6, 6, len(p.c)), 10 ** rng.uniform(-10, 10)
        plain, other = solve_qp(hessian, linear, **posed(p, d / d, r / r)), posed(p, d, r)
        result = solve_qp(f * hessian / d / d[:, None], f * linear / d, **other)
        assert result.success == plain.success
        if result.success:
            size = abs(linear).sum() + 1e-4 * abs(hessian).max() * (1 + abs(plain.x).max()) ** 2
            assert result.fun / f == pytest.approx(plain.fun, rel=1e-7, abs=1e-7 * size)
            assert np.all((other["lb"] <= result.x) & (result.x <= other["ub"]))
        elif plain.status == "infeasible":
            y, normals = result.certificate, np.r_[np.eye(n), other["G"]]
            assert abs(y @ normals * d).max() <= 1e-8 * (abs(y) @ abs(normals) * d).max()
            bounds = np.where(
                y > 0, np.r_[other["lb"], -np.inf * np.ones(len(y) - n)], np.r_[other["ub"], other["h"]]
            )
            assert y[y != 0] @ bounds[y != 0] > 0
        else:
            ray = result.certificate / d / abs(result.certificate / d).max()
            assert (result.status, plain.status, linear @ ray < 0) == ("unbounded", "unbounded", True)
            assert abs(hessian @ ray).max() <= 1e-7 * abs(hessian).max()


def test_a_ray_is_found_among_ill_conditioned_curvatures():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(4, 12))
        ray, rows, q = rng.normal(size=n), rng.normal(size=(n, n)), rng.normal(size=n)
        across = np.eye(n) - np.outer(ray, ray) / (ray @ ray)
        factor = np.logspace(0, -5, n - 1)[:, None] * rng.normal(size=(n - 1, n)) @ across
        rows[: n // 2] = rows[: n // 2] @ across
        rows[rows @ ray > 1e-9] *= -1
        assert solve_qp(factor.T @ factor, q @ across - ray, rows, np.ones(n)).status == "unbounded"


def test_messages_name_the_culprits():
    conflict = solve_lp([0, 0, 0], [[0, 0, 1], [1, 1, 0]], [5, 1], [[1, 0, 0]], [3], lb=0)
    assert "row 1 of G and row 0 of A, and the bounds of x[1] cannot hold" in conflict.message
    assert "as x[1] falls" in solve_lp([1, 1], lb=[0, None]).message


@pytest.mark.parametrize(
    "extra", [{}, {"options": {"Strategy": "Classical"}}, {"trace": True, "verbose": True}]
)
def test_crossed_bounds_are_infeasible(extra):
    rest = {"lb": [0, 3], "ub": [5, 2]} | extra
    for result in (
        solve_lp([1, 1], **rest),
        solve_qp(np.eye(2), [1, 1], **rest),
        solve_ls(np.eye(2), [1, 1], **rest),
    ):
        assert (result.status, "bounds of x[1]" in result.message) == ("infeasible", True)


def test_limits_typed_to_eight_digits_still_meet():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x, rows = rng.integers(1, 20, 4) / 7 * 10.0 ** rng.integers(-6, 7), rng.integers(1, 5, (7, 4))
        b = [float(f"{value:.7e}") for value in rows @ x]
        result = solve_ls(np.eye(4), np.zeros(4), A=rows, b=b, lb=0)
        assert (result.success, list(rows @ result.x)) == (True, pytest.approx(b, rel=2e-7))


@pytest.mark.parametrize("rounded", [np.float32, np.vectorize(lambda value: float(f"{value:.7e}"))])
def test_the_dense_and_sparse_routes_agree_on_convexity(rounded):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        factor, q = rng.normal(size=(3, 9)) * 10 ** rng.uniform(-1, 1, 9), rng.normal(size=9)
        exact = factor.T @ factor
        for hessian, convex in ((rounded(exact), True), (exact - 1e-3 * np.diag(exact.diagonal()), False)):
            result = solve_qp(hessian, q, lb=-1, ub=1)
            assert result.success == solve(SparseProblem(q, lb=-1, ub=1, H=hessian)).success == convex
            assert not convex or result.fun == pytest.approx(solve_qp(exact, q, lb=-1, ub=1).fun, abs=1e-3)


def test_a_negative_diagonal_is_refused_unless_its_variable_is_fixed():
    hessian = np.array([[1e8, 1], [1, -1e-9]])
    assert solve_qp(hessian, [0, 0], lb=-1, ub=1).status == "indefinite"
    result = solve_qp(hessian, [0, 0], lb=[-1, 2], ub=[1, 2])
    assert [*result.x, *result.multipliers] == pytest.approx([-2e-8, 2, 0, -2.2e-8], rel=1e-9)


def test_a_fit_with_undetermined_parameters_is_only_weak():
    t = np.linspace(1, 2, 9)
    design = np.c_[1e9 * t, 1e-9 * t, np.ones(9)]
    assert solve_ls(design, t**2).status == "weak"
    assert solve_ls(design, t**2, A=[[0, 1, 0]], b=[0]).status == "optimal"


def test_x_scale_sets_the_units_but_cannot_spoil_the_answer():
    def first_step(x_scale):
        result = solve_lp([-1, -1], [[1, 2]], [4], lb=0, x_scale=x_scale, trace=True)
        assert (result.status, list(result.x)) == ("optimal", [4, 0])
        return int(np.argmax(result.trace[1].x))

    assert [first_step(x_scale) for x_scale in ([100, 1], [1, 100], [1e-30, 1e30])] == [0, 1, 1]
