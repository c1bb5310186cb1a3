"""Starts that say nothing of the variables' sizes, or mislead, posed in units far from 1."""

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen

from nag_e04 import least_squares, minimize
from tools.benchmarks import minimize as benchmarks
from tools.units_sweep import RIGHT, sweep

INF, T, GOAL = np.inf, np.linspace(0, 5, 30), np.array([1.0, 2.0, 3.0])
Q = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]])


def peak(t, height, centre, width):
    return height * np.exp(-(((t - centre) / width) ** 2))


FITS = {
    "a line from zero": (lambda x: x[0] * T + x[1] - 3 * T + 2, [0, 0], [3, -2]),
    "a rate with no amplitude": (
        lambda x: x[0] * np.exp(-x[1] * T) + x[2] - 2 * np.exp(-1.3 * T) - 0.5,
        [0, 1, 0],
        [2, 1.3, 0.5],
    ),
    "a stand-in for zero": (lambda x: x - GOAL + 0.1 * np.sin(x - GOAL), [3, 1e-14, 0], GOAL),
    "a valley from zero": (lambda x: np.r_[10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]], [0, 0, 0], [1, 1, 1]),
    "a narrow peak far out": (
        lambda x: peak(T + 1e6, *x) - peak(T, 3, 2, 0.7),
        [2, 1e6 + 2.4, 1],
        [3, 1e6 + 2, 0.7],
    ),
    "a solution far below the start": (lambda x: np.arcsinh(1e6 * x - GOAL), [1e-3] * 3, 1e-6 * GOAL),
}
# The objective, the start, the solution or the verdict, the bounds, and a constraint with its type.
PROBLEMS = {
    name: (lambda x, f=f: np.sum(f(x) ** 2), *rest, None, None) for name, (f, *rest) in FITS.items()
} | {
    "nothing but a gradient": (lambda x: x @ Q @ (x / 2 - GOAL), [0, 0, 0], GOAL, None, None),
    "a large constant": (lambda x: 1e5 + np.sum(np.cosh(x - GOAL)), [2, 1, 2], GOAL, None, None),
    "curvature that fades": (lambda x: np.sum(np.cosh(x - GOAL)), [80, 1, 1], GOAL, None, None),
    "a saddle on the way": (lambda x: (x[0] - 1) ** 2 + (x[1] ** 2 - 4) ** 2, [3, 0], [1, 2], None, None),
    "a row with no gradient": (np.sum, [0, 0], [-1, -1], None, (lambda x: 2 - x @ x, "ineq")),
    "no gradient at all": (lambda x: x @ x, [0], [2], (0, INF), (lambda x: x @ x - 4, "ineq")),
    "a start on tiny bounds": (
        lambda x: x @ np.log(x),
        [1e-10, 1, 1e-10],
        [1 / 3] * 3,
        (1e-12, INF),
        (lambda x: x.sum() - 1, "eq"),
    ),
    "a far row": (
        lambda x: x[0] + (x[1] - 2) ** 2 * 1e6,
        [1, 1],
        [1e6, 2],
        None,
        (lambda x: x[0] - 1e6, "ineq"),
    ),
    "no real root": (lambda x: x @ x, [1, 2], "infeasible", None, (lambda x: x @ x + 1, "eq")),
    "a row beyond the bounds": (np.sum, [0, 0], "infeasible", (0, 1), (lambda x: x.prod() - 2, "ineq")),
    "a way down a parabola": (
        lambda x: -x[0],
        [1, 2],
        "unbounded",
        None,
        (lambda x: x[0] - x[1] ** 2, "ineq"),
    ),
}


def in_units(function, unit, units, exact):
    """The function of the rescaled variables, and its derivative by the complex step."""

    def derivative(u):
        return (
            unit * np.array([function(u / units + 1e-60j * e).imag * 1e60 for e in np.eye(len(u))]).T / units
        )

    return {"fun": lambda u: unit * function(u / units), "jac": derivative if exact else None}


def draw_units(seed, n):
    rng = np.random.default_rng(seed)
    return 10 ** rng.uniform(-12, 12, n), 10 ** rng.uniform(-6, 6), 10 ** rng.uniform(-10, 10)


@pytest.mark.parametrize(("seed", "exact"), [(1, True), (2, False), (3, True), (4, False)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_minimize(name, seed, exact):
    function, start, answer, bounds, row = PROBLEMS[name]
    units, of_row, of_objective = draw_units(seed, len(start))
    with np.errstate(all="ignore"):
        result = minimize(
            x0=start * units,
            bounds=bounds and Bounds(bounds[0] * units, bounds[1] * units),
            constraints=row and {"type": row[1], **in_units(row[0], of_row, units, exact)},
            **in_units(function, of_objective, units, exact),
        )
    if isinstance(answer, str):
        assert result.status == answer and result.certificate.any()
    else:
        assert result.status == "optimal"
        assert abs(result.x / units) == pytest.approx(np.abs(answer), rel=1e-3)


@pytest.mark.parametrize(("seed", "exact"), [(1, True), (2, False), (3, True), (4, False)])
@pytest.mark.parametrize("name", FITS)
def test_least_squares(name, seed, exact):
    residuals, start, answer = FITS[name]
    units, unit, _ = draw_units(seed, len(start))
    with np.errstate(all="ignore"):
        result = least_squares(x0=start * units, **in_units(residuals, unit, units, exact))
    assert result.status == "optimal"
    assert result.x / units == pytest.approx(answer, rel=1e-6)


def test_x_scale_sets_the_first_steps_and_intervals():
    points = []
    result = minimize(
        lambda x: points.append(x) or np.cosh(x[0] / 1e-9 - 1) + x[1] ** 2, [0, 1], x_scale=[1e-9, 1]
    )
    assert result.x == pytest.approx([1e-9, 0], abs=1e-6) and result.x[0] == pytest.approx(1e-9, rel=1e-4)
    assert np.abs(points)[:, 0].max() < 1e-8


@pytest.mark.parametrize("hidden", [False, True])
def test_residuals_in_single_precision(hidden):
    y = 2 * np.exp(-1.3 * T) + 0.5 + 0.01 * np.sin(40 * T)
    exact = least_squares(lambda p: p[0] * np.exp(-p[1] * T) + p[2] - y, [1, 1, 0])
    data = y if hidden else y.astype(np.float32)
    rounded = least_squares(lambda p: np.float32(p[0] * np.exp(-p[1] * T) + p[2]) - data, [1, 1, 0])
    assert rounded.status == "optimal"
    assert rounded.x == pytest.approx(exact.x, abs=1e-4)


@pytest.mark.parametrize("noise", [1e-10, 1e-7, 1e-3, 1e-1])
def test_noise_is_measured_and_never_passes_for_a_minimum(noise):
    rng = np.random.default_rng(0)
    result = minimize(lambda x: 1 + np.sum((x - GOAL) ** 2) + noise * rng.normal(), [0, 0, 0])
    assert result.success == (noise < 1e-5)
    assert not result.success or result.x == pytest.approx(GOAL, abs=30 * noise**0.5)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_a_minimum_of_zero_by_cancellation(seed, exact):
    rng = np.random.default_rng(seed)
    a, best = rng.normal(size=(6, 5)) * [100, 100, 30, 30, 3], rng.normal(size=5)
    q, b = a.T @ a, a.T @ a @ best
    result = minimize(
        lambda x: x @ q @ x - 2 * b @ x + b @ best,
        np.ones(5),
        jac=(lambda x: 2 * (q @ x - b)) if exact else None,
    )
    assert result.status == "optimal" and result.x == pytest.approx(best, abs=1e-3)


def test_rows_through_a_solution_at_the_origin_leave_the_differences_their_figures():
    rows = {"type": "ineq", "fun": lambda x: x[::-1] ** 2 - x}
    result = minimize(rosen, [-2, 1], bounds=[(-0.5, 0.5), (None, 1)], constraints=rows)
    assert result.x == pytest.approx([0, 0], abs=1e-7)
    assert result.multipliers == pytest.approx([0, 0, 2, 0], abs=1e-4)


@pytest.mark.parametrize("tol", [1e-1, 1e-3, 1e-6])
def test_a_loose_tolerance_does_not_stop_on_the_floor_of_a_valley(tol):
    assert minimize(rosen, [-1.2, 1], tol=tol).fun <= tol
    steep = minimize(lambda x: (x[0] - 1e6) ** 2 + (x[1] - 2e-6) ** 2 + (x.prod() - 2) ** 2, [1, 1], tol=tol)
    assert steep.fun <= tol


def test_a_peak_is_left_for_the_nearest_minimum():
    assert abs(minimize(np.cos, [0.0]).x) == pytest.approx([np.pi])


def test_a_jump_in_one_variable_excuses_no_other():
    fit = least_squares(
        lambda x: [x[0] - 1, 2 * (x[1] - 2) - 99 * (x[0] > 0.75), x[0] * x[1] - 2],
        [0.5, 1],
        jac=lambda x: [[1, 0], [0, 2], [x[1], x[0]]],
    )
    assert not fit.success or fit.cost < 0.15


def test_a_far_start_leaves_no_curvature_behind():
    """The projection onto the rows lands where F is 1e28 times its least value."""
    assert sweep("minimize", range(633, 634)) == sweep("least_squares", range(633, 634)) == {633: RIGHT}


def test_the_iterations_on_a_chain_do_not_grow_with_its_length():
    result = minimize(**benchmarks._chain(40, None))
    assert result.status == "optimal" and result.nit <= 16


def test_a_kink_does_not_pass_for_curvature():
    result = minimize(lambda x: 10 * abs(x[1] - x[0] ** 2) + (1 - x[0]) ** 2, [-1.2, 1])
    assert not result.success or result.fun < 1e-6


def test_a_fit_leaves_a_plateau():
    t = np.linspace(80, 1500, 30)
    with np.errstate(all="ignore"):
        fit = least_squares(lambda p: p[0] * np.exp(-t / p[1]) + p[2] - 40 * np.exp(-t / 250) - 15, [1, 1, 1])
    assert fit.x == pytest.approx([40, 250, 15])


@pytest.mark.parametrize("seed", range(4))
def test_compiled_and_interpreted_runs_give_the_same_bits(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    a, target = rng.normal(size=(7, 12)), rng.normal(size=12)
    rows = {"type": "eq", "fun": lambda x: a @ x - 1, "jac": lambda x: a}
    ball = {"type": "ineq", "fun": lambda x: 9 - x @ x}
    solve, fun = (
        (minimize, lambda x: np.cosh(x - target).sum())
        if seed % 2
        else (least_squares, lambda x: np.sinh(x - target))
    )
    results = []
    for setting in ("never", "always"):
        monkeypatch.setenv("NAG_E04_JIT", setting)
        results.append(
            solve(fun, np.zeros(12), bounds=[(-1, 2)] * 12, constraints=[rows, ball][: 1 + seed // 2])
        )
    assert results[0].success
    assert all(
        np.array_equal(results[0][key], results[1][key]) for key in ("x", "multipliers", "hessian_factor")
    )
