"""The elastic subproblem and the update of its factors, against their defining equations."""

import numpy as np
import pytest

from nag_e04.guarded.dual.state import Basis, Model, Point, Tally
from nag_e04.guarded.sqp.quasi_newton import update_hessian
from nag_e04.guarded.sqp.state import Curvature, Subproblem
from nag_e04.guarded.sqp.subproblem import Ending, solve_subproblem


def subproblem(rng, n, lower, upper, prices):
    total = len(lower)
    root = rng.normal(size=(2 * n, n))
    r, normals = np.asfortranarray(np.linalg.cholesky(root.T @ root).T), rng.normal(size=(total - n + 1, n)).T
    squares = np.zeros((n, n)).T, np.zeros((n, n)).T
    basis = Basis(*squares, np.zeros(n, int), rng.integers(0, 3, total), Tally(limit=1000))
    point = Point(lower.copy(), upper.copy(), *np.zeros((2, total)), *np.zeros((8, n)))
    return Subproblem(Model(r, normals, np.empty(0)), basis, point, prices, np.zeros(total, int))


@pytest.mark.parametrize("seed", range(40))
def test_the_optimality_conditions_hold_from_any_working_set(seed):
    rng = np.random.default_rng(seed)
    n, rows = rng.integers(1, 7), rng.integers(1, 12)
    centres = np.r_[np.zeros(n), 2 * rng.normal(size=rows)]
    widths = np.r_[rng.choice([0.5, np.inf], (n, 2)), rng.choice([0, 0, 1, np.inf], (rows, 2))]
    lower, upper = centres - widths[:, 0], centres + widths[:, 1]
    prices = np.r_[np.full(n, np.inf), 10 ** rng.uniform(-1, 3, rows)]
    qp, g = subproblem(rng, n, lower, upper, prices), 5 * rng.normal(size=n)
    qp.model.normals[:, rows - 1] = qp.model.normals[:, 0]
    assert solve_subproblem(qp, g, np.ones(n + rows), 0.0) == Ending.SOLVED
    a, p, y = np.r_[np.eye(n), qp.model.normals[:, :-1].T], qp.point.values[:n], qp.point.multipliers
    assert g + qp.model.r.T @ qp.model.r @ p == pytest.approx(y @ a, abs=1e-8)
    values, tiny = a @ p, 1e-9
    assert (abs(y) <= prices).all()
    assert (values[y > 0] <= lower[y > 0] + tiny).all() and (values[y < 0] >= upper[y < 0] - tiny).all()
    assert (y == prices)[values < lower - tiny].all() and (y == -prices)[values > upper + tiny].all()


def test_conflicting_rows_without_prices_leave_their_weights():
    lower, upper = np.array([-np.inf] * 3 + [1, 1, -np.inf]), np.array([np.inf] * 5 + [1])
    qp = subproblem(np.random.default_rng(0), 3, lower, upper, np.full(6, np.inf))
    qp.model.normals[:, 2] = qp.model.normals[:, :2].sum(axis=1)
    assert solve_subproblem(qp, np.zeros(3), np.ones(6), 0.0) == Ending.INFEASIBLE
    assert qp.point.multipliers == pytest.approx([0, 0, 0, 1, 1, -1])


@pytest.mark.parametrize(("n", "active"), [(12, 7), (9, 8), (8, 8)])
@pytest.mark.parametrize("untried", [False, True])
def test_the_factors_of_the_working_set_follow_a_bfgs_update(n, active, untried):
    rng = np.random.default_rng(n)
    lower, upper = np.r_[np.full(n, -np.inf), np.ones(active)], np.r_[np.full(n, np.inf), np.ones(active)]
    qp = subproblem(rng, n, lower, upper, np.full(n + active, np.inf))
    solve_subproblem(qp, np.ones(n), np.ones(n + active), 0.0)
    d = rng.normal(size=n)
    y = rng.uniform(10, 40, n) * d
    update_hessian(qp, Curvature(untried=untried), d, y.copy(), False, False, np.empty(2 * n))
    r, basis = qp.model.r, qp.basis
    q, s = basis.y[:, :active], np.triu(basis.s[:active, :active])
    assert basis.tally.active == active and not np.tril(r, -1).any()
    assert r.T @ r @ d == pytest.approx(y)
    assert q.T @ q == pytest.approx(np.eye(active))
    assert r.T @ q @ s == pytest.approx(qp.model.normals[:, basis.members[:active] - n])
