"""Problems with known solutions, awkward ones, and callbacks that misbehave at random."""

import math
import os

import numpy as np
import pytest
from scipy import optimize

from tests.npsol.harness import INF, Problem, assert_optimal, solve
from tests.npsol.problems import DECAY, circle, distance_from, planted, rosenbrock, rosenbrock_residuals
from tools import nist_nonlinear


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("fit", [False, True])
def test_a_planted_solution_is_found_through_feasible_points(seed, fit):
    problem, x = planted(seed, fit)
    run = solve(problem, "Verify No")
    assert_optimal(problem, run)
    assert np.allclose(run.x, x, atol=1e-4)
    points, n, first = np.array([call.x for call in run.log]), problem.n, problem.n + problem.nclin
    assert (points >= problem.bl[:n]).all() and (points <= problem.bu[:n]).all()
    rows = points @ problem.a.T
    assert (rows >= problem.bl[n:first] - 2e-8).all() and (rows <= problem.bu[n:first] + 2e-8).all()


@pytest.mark.parametrize("seed", range(40, 60))
def test_a_planted_solution_is_found_with_any_derivatives_missing(seed):
    problem, x = planted(seed, fit=seed % 2 == 0)
    rng = np.random.default_rng(seed)
    given = {"f": rng.random(problem.n) < 0.5, "c": rng.random((problem.ncnln, problem.n)) < 0.5}
    run = solve(problem, "Derivative Level = 0", given=given)
    assert_optimal(problem, run)
    assert np.allclose(run.x, x, atol=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_compiled_and_interpreted_runs_give_the_same_bits(seed, monkeypatch):
    problem = Problem(DECAY.f, [1, 5, 2], fit=True) if seed == 5 else planted(seed, fit=seed > 2)[0]
    runs = []
    for setting in ("never", "always"):
        monkeypatch.setenv("NAG_E04_JIT", setting)
        runs.append(solve(problem, "Hessian = Yes", "Print Level = 30", "Monitoring File = 6"))
    assert runs[0].text == runs[1].text
    assert all((getattr(runs[0], name) == getattr(runs[1], name)).all() for name in ("x", "r", "clamda"))


def twice(x):
    return [x @ x, 2 * x @ x], [2 * x, 4 * x]


AWKWARD = {
    "zero Jacobian at the start": (
        Problem(lambda x: (x.sum(), [1, 1]), [0, 0], [-INF, -INF, 2], [INF, INF, 2], c=circle),
        -2,
    ),
    "every gradient zero at the start": (
        Problem(distance_from(np.zeros(2)), [0, 0], [-INF, -INF, 2], c=circle),
        2,
    ),
    "start on a peak": (Problem(lambda x: (-(x @ x), -2 * x), [0, 0], [-1, -1], [1, 1]), -2),
    "redundant equalities": (
        Problem(lambda x: (x.sum(), [1, 1]), [1, 0], [-INF, -INF, 2, 4], [INF, INF, 2, 4], c=twice),
        -2,
    ),
    "bounds against the linearization": (
        Problem(lambda x: (x[0], [1]), [0.1], [0, 4], [3, INF], c=circle),
        2,
    ),
    "tiny constraint": (
        Problem(
            lambda x: (-x.sum(), [-1, -1]),
            [3, 1],
            None,
            [INF, INF, 2e-6],
            c=lambda x: ([1e-6 * x @ x], [2e-6 * x]),
        ),
        -2,
    ),
    "huge objective": (
        Problem(lambda x: (1e9 * x.sum(), [1e9, 1e9]), [1, 0.5], None, [INF, INF, 2], c=circle),
        -2e9,
    ),
    "far from the solution": (Problem(distance_from(np.full(2, 1e7)), [0, 0]), 0),
    "far from the feasible region": (
        Problem(lambda x: (x[0], [1]), [0], [-INF, 1e9], c=lambda x: (x, [[1]])),
        1e9,
    ),
    "valley in a disc": (Problem(rosenbrock, [-1.2, 1], None, [INF, INF, 1], c=circle), 0.0456748087),
    "valley as a fit": (Problem(rosenbrock_residuals, [-12, 10], fit=True), 0),
    "fewer residuals than variables": (Problem(lambda x: ([x @ x - 1], [2 * x]), [3, 4, 5], fit=True), 0),
    "dependent columns": (
        Problem(lambda x: ([x.sum() - 1, x.sum() - 3], np.ones((2, 2))), [0, 0], fit=True),
        1,
    ),
    "a variable that does nothing": (
        Problem(lambda x: ([x[0] - 1, x[0] - 3], [[1, 0], [1, 0]]), [0, 0], fit=True),
        1,
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("level", [0, 3])
def test_awkward_problems(name, level):
    problem, best = AWKWARD[name]
    options = f"Derivative Level = {level}", "Nonlinear Feasibility Tolerance = 1e-10"
    run = solve(problem, *options, given={"f": level > 0, "c": level > 0})
    # Differences at a flat start leave a huge H, which costs the classical multipliers some figures.
    assert_optimal(problem, run, 1e-4 if (level, name) == (0, "every gradient zero at the start") else 1e-5)
    assert run.objf == pytest.approx(best, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_disjoint_spheres_are_found_infeasible_within_the_default_limit(seed):
    rng = np.random.default_rng(seed)
    n = 1 + seed % 7
    *centres, target, start = 3 * rng.normal(size=(4, n))
    square = np.sum((centres[0] - centres[1]) ** 2) * rng.uniform(0.01, 0.24)

    def spheres(x):
        return ((x - centres) ** 2).sum(axis=1), 2 * (x - centres)

    lower = [-INF] * n + [square if seed % 2 else -INF] * 2
    assert solve(Problem(distance_from(target), start, lower, [INF] * n + [square] * 2, c=spheres)).ifail == 3


def test_a_large_residual_fit_agrees_with_minpack():
    t = np.arange(1, 21) / 5

    def brown_dennis(x):
        a, b = x[0] + t * x[1] - np.exp(t), x[2] + x[3] * np.sin(t) - np.cos(t)
        return a * a + b * b, 2 * np.column_stack((a, a * t, b, b * np.sin(t)))

    problem = Problem(brown_dennis, [25, 5, -5, -1], fit=True)
    run = solve(problem, "Iters = 500")
    assert_optimal(problem, run)
    assert run.objf <= optimize.least_squares(lambda x: brown_dennis(x)[0], problem.x0, method="lm").cost


@pytest.mark.parametrize("name", ["Bennett5", "BoxBOD", "Hahn1", "Lanczos2", "Misra1a", "Nelson", "Rat42"])
def test_nist_regressions_within_the_default_iteration_limit(shared, name):
    problem = nist_nonlinear.read(shared / f"problems/nist/nonlinear/{name}.dat")
    for start in problem.starts:
        assert problem.digits(nist_nonlinear.fit(problem, start)[0]) >= 5


def test_a_rescue_outlasts_the_default_limit_but_not_the_users(shared):
    problem = nist_nonlinear.read(shared / "problems/nist/nonlinear/MGH10.dat")
    found, iterations, ifail = nist_nonlinear.fit(problem, problem.starts[0])
    assert ifail == 0 and iterations > 50 and problem.digits(found) >= 5
    assert nist_nonlinear.fit(problem, problem.starts[0], ["Major Iteration Limit = 50"])[1:] == (50, 4)


def entropy(x):
    if (x <= 0).any():
        return math.nan, np.full(2, math.nan)
    return x @ np.log(x) + 3 * x.sum(), np.log(x) + 4


@pytest.mark.parametrize("level", [0, 3])
def test_the_line_search_steps_back_from_nan(level):
    problem = Problem(entropy, [1, 2])
    run = solve(problem, f"Derivative Level = {level}", given={"f": level > 0})
    assert_optimal(problem, run)
    assert any((call.x <= 0).any() for call in run.log)


def test_a_crash_onto_a_singular_bound_is_undone():
    problem = Problem(entropy, [0.005, 1], [0, 0])
    assert_optimal(problem, solve(problem))


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_a_start_that_is_not_finite_is_named(value):
    run = solve(Problem(lambda x: (1.0, [0, value]), [1, 2]))
    assert run.ifail == 6 and f"Derivative 2 of the objective is {value:G}" in run.text


def test_a_wall_of_nan_is_no_success():
    run = solve(Problem(lambda x: (x[0] if x[0] >= 0.3 else math.nan, [1]), [1]), "Iters = 200")
    assert run.ifail == 6 and "NaN" in run.text and run.x[0] == pytest.approx(0.3)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    "problem",
    [
        Problem(lambda x: (np.log(x[0]), 1 / x), [1], [0]),
        Problem(
            lambda x: (-x[0], [-1, 0]),
            [1, 2],
            [-INF, -INF, 0],
            c=lambda x: ([x[0] - x[1] ** 2], [[1, -2 * x[1]]]),
        ),
        Problem(lambda x: (-np.sqrt(x[0]), -0.5 / np.sqrt(x)), [1], [1]),
    ],
)
def test_an_objective_without_a_lower_bound_is_no_success(problem, level):
    options = f"Derivative Level = {level}", "Iters = 500"
    assert solve(problem, *options, given={"f": level > 0, "c": level > 0}).ifail in (4, 6)


class Boom(Exception):
    pass


def misbehave(seed):
    """One run with a callback that at random gives NaN, infinity or noise, or raises."""
    rng = np.random.default_rng(seed)
    problem, x = planted(seed % 97, fit=seed % 2 == 1)
    kind, rate, level = seed // 2 % 4, rng.choice([0.02, 0.1, 0.4]), rng.choice([0, 3])
    size = 10.0 ** rng.integers(-12, -1)

    def spoil(log, values, jacobian):
        target = jacobian if level and rng.random() < 0.5 else values
        if kind == 0:
            target *= 1 + size * rng.normal(size=target.shape)
        elif rng.random() < rate:
            if kind == 1 and len(log) > 5:
                raise Boom
            target.flat[rng.integers(target.size)] = rng.choice([np.nan, np.inf, -np.inf, 1e300])

    options = (
        f"Derivative Level = {level}",
        f"Print Level = {rng.choice([0, 10])}",
        f"Verify Level = {rng.choice([-1, 0, 13])}",
    )
    try:
        run = solve(problem, *options, given={"f": level > 0, "c": level > 0}, spoil=spoil)
    except Boom:
        return None
    assert run.ifail in (0, 1, 3, 4, 6, 7) and np.isfinite(run.x).all()
    if run.ifail in (0, 1):
        tolerance = 1e-3 + (0 if kind else 30 * math.sqrt(size))
        assert math.isfinite(run.objf) and np.isfinite(run.clamda).all()
        assert np.abs(run.x - x).max() <= tolerance
    return run.ifail


def test_callbacks_that_misbehave_never_cause_a_false_success():
    count = 20_000 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 400
    outcomes = [misbehave(seed) for seed in range(count)]
    assert {0, 6, None} <= set(outcomes)
