"""Problems without a solution never report success, whichever function is asked."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import nag_e04
from nag_e04 import least_squares, minimize

TOLERANCES = [None, 1e-6]


def inequality(fun):
    return {"type": "ineq", "fun": fun}


def equality(fun):
    return {"type": "eq", "fun": fun}


IMPOSSIBLE = {
    "linear": LinearConstraint([[1, 1], [1, 1]], [2, -np.inf], [np.inf, 1]),
    "linear in dicts": [inequality(lambda x: x[0] - 2), inequality(lambda x: 1 - x[0])],
    "no real root": equality(lambda x: x @ x + 1),
    "disjoint discs": [inequality(lambda x: 1 - x @ x), inequality(lambda x: 1 - (x - 3) @ (x - 3))],
    "constant": inequality(lambda x: -1.0),
}


@pytest.mark.parametrize("tol", TOLERANCES)
@pytest.mark.parametrize("kind", IMPOSSIBLE)
def test_infeasible(kind, tol):
    call = {"x0": [1, 2], "constraints": IMPOSSIBLE[kind], "tol": tol}
    results = minimize(lambda x: x @ x, **call), minimize(lambda x: 7.0, **call), least_squares(abs, **call)
    assert [(result.status, result.success) for result in results] == [("infeasible", False)] * 3


def test_the_rows_that_conflict_are_named_in_the_callers_order():
    far = inequality(lambda x: 100 - x @ x)
    linear = minimize(sum, [1, 2], constraints=[far, IMPOSSIBLE["linear"]])
    assert "row 1 and row 2 cannot" in linear.message
    assert linear.certificate / linear.certificate[3] == pytest.approx([0, 0, 0, 1, -1])
    discs = minimize(sum, [1, 2], constraints=[far, *IMPOSSIBLE["disjoint discs"]])
    assert "near x" in discs.message and "row 1 and row 2 cannot" in discs.message
    normals = -2 * np.array([discs.x, discs.x, discs.x - 3])
    assert discs.certificate[2:] @ normals == pytest.approx([0, 0], abs=1e-4 * discs.certificate.max())


def test_the_variable_that_runs_away_is_named():
    result = minimize(lambda x: (x[0] - 1) ** 2 + 1e-9 * x[1], [1, 1e9])
    assert "x[1] falls" in result.message and result.certificate.tolist() == [0, -1]


@pytest.mark.parametrize("jac", [None, np.reciprocal])
def test_a_pole_on_a_bound_is_no_minimum(jac):
    with np.errstate(all="ignore"):
        assert not minimize(np.log, [1.0], jac=jac, bounds=[(0, None)], maxiter=200).success


def test_an_objective_that_levels_off_is_not_unbounded():
    assert minimize(lambda x: 1 / x[0], [1], jac=lambda x: -(x**-2), bounds=[(1, None)]).status == "stalled"


@pytest.mark.parametrize("tol", TOLERANCES)
@pytest.mark.parametrize(
    "call",
    [
        {"fun": lambda x: x[0]},
        {"fun": lambda x: x[0], "jac": lambda x: [1, 0]},
        {"fun": lambda x: -x @ x},
        {"fun": lambda x: -np.log(x[0]), "bounds": [(0.5, None)]},
        {"fun": lambda x: -x[0], "constraints": equality(lambda x: x[0] - x[1])},
        {"fun": lambda x: -x.sum(), "constraints": inequality(lambda x: x[0] * x[1] - 1)},
    ],
)
def test_unbounded(call, tol):
    result = minimize(x0=[1, 2], tol=tol, **call)
    assert (result.status, result.success) == ("unbounded", False)


@pytest.mark.parametrize(
    "call",
    [
        {"fun": lambda x: 7},
        {"fun": lambda x: 7, "jac": np.zeros_like, "bounds": [(0, 9)]},
        {"fun": lambda x: -np.exp(-1e3 * (x @ x))},
    ],
)
def test_a_constant_objective_alone_is_no_success(call):
    result = minimize(x0=[1.5, 2.5], **call)
    assert not result.success
    assert "constant" in result.message


def test_constant_residuals_are_no_success():
    assert not least_squares(lambda p: [1, 2, 3], [1, 2]).success


def test_a_constant_objective_succeeds_only_at_a_feasible_point():
    call = {"fun": lambda x: 0, "x0": [1, 2], "constraints": equality(lambda x: x @ x - 1)}
    assert not minimize(**call, maxiter=1).success
    result = minimize(**call)
    assert result.status == "weak"
    assert result.x @ result.x == pytest.approx(1, abs=1e-8)


def test_a_start_at_the_minimum_is_not_taken_for_a_constant():
    assert minimize(lambda x: x @ x, [0, 0], jac=lambda x: 2 * x).status == "optimal"


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_not_finite(bad):
    def square(x):
        return x @ x

    results = [
        minimize(lambda x: bad, [1, 2]),
        minimize(square, [1, 2], jac=lambda x: [1, bad]),
        minimize(square, [1, 2], constraints=inequality(lambda x: bad)),
        minimize(square, [1, 2], constraints=inequality(sum) | {"jac": lambda x: [bad, 1]}),
        minimize(lambda x: x @ x if x[0] > 0.99 else bad, [1, 2], jac=lambda x: 2 * x),
        least_squares(lambda x: [x[0], bad], [1, 2]),
        least_squares(lambda x: x, [1, 2], jac=lambda x: [[1, 0], [0, bad]]),
    ]
    assert [result.success for result in results] == [False] * len(results)
    assert results[0].status == "not_finite"
    assert np.isnan(results[-2].covariance).all()


def test_a_nan_on_the_way_is_stepped_round():
    result = minimize(lambda x: 5 * x[0] - np.log(x[0]) if x[0] > 0 else np.nan, [1.0])
    assert result.success
    assert result.x == pytest.approx([0.2])


def sparse_solve(c, G=(), h=(), P=None):
    n, rows = len(c), np.reshape(G, (len(h), len(c)))
    free = np.full(n, np.inf)
    return nag_e04.solve(nag_e04.SparseProblem(c, rows, np.full(len(h), -np.inf), h, -free, free, P))


@pytest.mark.parametrize("c", [[1.0, 1.0], [0.0, 0.0]])
def test_infeasible_linear_rows(c):
    rows = {"G": [[1, 1], [-1, -1]], "h": [1, -2]}
    results = [
        nag_e04.solve_lp(c, **rows),
        nag_e04.solve_qp(np.diag(c), c, **rows),
        nag_e04.solve_ls(np.diag(c), c, **rows),
        sparse_solve(c, **rows),
    ]
    assert [(result.status, result.success) for result in results] == [("infeasible", False)] * 4


def test_unbounded_linear_and_quadratic():
    rows, flat = {"G": [[1, 1]], "h": [1]}, np.diag([1.0, 0.0])
    results = [
        nag_e04.solve_lp([0, 1], **rows),
        nag_e04.solve_qp(flat, [0, 1], **rows),
        sparse_solve([0, 1], **rows),
        sparse_solve([0, 1], P=flat, **rows),
    ]
    assert [(result.status, result.success) for result in results] == [("unbounded", False)] * 4


def test_nan_in_data_is_refused():
    for solve in (
        lambda: nag_e04.solve_lp([1, np.nan], lb=[0, 0]),
        lambda: nag_e04.solve_qp([[1, 0], [0, np.nan]], [0, 0]),
        lambda: nag_e04.solve_ls(np.eye(2), [1, np.nan]),
        lambda: sparse_solve([1, 1], [[np.nan, 1]], [1]),
    ):
        with pytest.raises(ValueError, match=r"(?i)nan|finite"):
            solve()
