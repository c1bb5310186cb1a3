"""Random problems, judged by the optimality conditions and by other solvers."""

import numpy as np
import pytest

import nag_e04
from nag_e04.sqopt import Exit, Goal, Start, Watch, solve
from tests.sqopt.problems import (
    FAST,
    SOLVED,
    assert_optimal,
    compressed,
    dense,
    highs,
    random_problem,
    true_verdict,
)

kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["lp", "qp"])


@kinds
@pytest.mark.parametrize(("size", "spread", "count"), [(8, 0, 120), (25, 3, 80), (120, 1, 12)])
def test_optimality_conditions_hold(parameters, quadratic, size, spread, count):
    for seed in range(count):
        data = random_problem(seed, quadratic, size, spread=spread)
        assert_optimal(data, solve(data.problem(callback=seed % 3 == 0), parameters))


@kinds
def test_verdicts_and_objectives_agree_with_highs(parameters, quadratic):
    seen = set()
    for seed in range(70):
        data = random_problem(seed, quadratic, 20, feasible=seed % 3 > 0, bounded=False)
        result, truth = solve(data.problem(), parameters), true_verdict(data)
        seen.add(truth)
        assert result.exit in (SOLVED if truth == Exit.OPTIMAL else (truth,))
        assert (result.ninf > 0) == (truth == Exit.INFEASIBLE)
        if truth == Exit.OPTIMAL and not quadratic:
            assert result.objective == pytest.approx(highs(data).fun, abs=1e-6)
    assert seen == {Exit.OPTIMAL, Exit.INFEASIBLE, Exit.UNBOUNDED}


def test_multipliers_prove_infeasibility(parameters):
    proved = 0
    for seed in range(60):
        data = random_problem(seed, size=20, feasible=False, spread=1)
        result = solve(data.problem(), parameters)
        if result.exit == Exit.INFEASIBLE:
            pi = result.multipliers[data.a.shape[1] :]
            weights = np.concatenate((data.a.T @ pi, -pi))  # weights'(x, s) is 0 wherever s = Ax
            used = abs(weights) > 1e-9
            assert weights[used] @ np.where(weights > 0, data.upper, data.lower)[used] < -1e-7
            proved += 1
    assert proved > 15


def dense_objective(data):
    m, n = data.a.shape
    h = np.asfortranarray(np.pad(data.h, (0, n - len(data.h))))
    lower, upper = np.maximum(data.lower, -1e25), np.minimum(data.upper, 1e25)
    states, order, x, multipliers = np.zeros(n + m, int), np.zeros(n, int), np.zeros(n), np.zeros(n + m)
    work = np.zeros(2 * n * n + 10 * n + 6 * m)
    _, objective, ifail = nag_e04.e04ncf(
        n, n, m, m, n, data.a, lower, upper, data.c, states, order, x, h, None, multipliers,
        np.zeros(n, int), n, work, len(work), 1,
    )  # fmt: skip
    assert ifail in (0, 1)
    return objective


def test_objectives_agree_with_the_dense_solver(parameters):
    for option in ("Nolist", "Print Level = 0", "Problem Type = QP2"):
        nag_e04.e04nef(option)
    for seed in range(50):
        data = random_problem(seed, quadratic=True)
        assert solve(data.problem(), parameters).objective == pytest.approx(dense_objective(data), abs=1e-6)


@kinds
def test_maximizing_the_negative(parameters, quadratic):
    for seed in range(25):
        data = random_problem(seed, quadratic, spread=1)
        data = data._replace(c=-data.c, h=-data.h if quadratic else None)
        assert_optimal(data, solve(data.problem(), parameters._replace(goal=Goal.MAXIMIZE)), sign=-1.0)


@kinds
def test_an_objective_row_adds_to_the_costs(parameters, quadratic):
    for seed in range(20):
        data = random_problem(seed, quadratic)
        n = len(data.c)
        problem = data.problem()._replace(
            matrix=compressed(np.vstack((data.c - 1.0, data.a))),
            lower=np.insert(data.lower, n, -1e20),
            upper=np.insert(data.upper, n, 1e20),
            cost=np.ones(n),
            objective_row=0,
        )
        result = solve(problem, parameters)
        assert result.objective == pytest.approx(solve(data.problem(), parameters).objective, abs=1e-6)
        assert result.x[n] == pytest.approx((data.c - 1.0) @ result.x[:n], abs=1e-9)
        assert result.states[n] == 3


@kinds
def test_a_warm_start_at_the_solution_takes_no_step(parameters, quadratic):
    for seed in range(40):
        data = random_problem(seed, quadratic, 20, spread=1)
        first = solve(data.problem(), parameters)
        again = solve(data.problem(), parameters, Start(True, first.states, first.x))
        assert_optimal(data, again)
        assert again.iterations == 0


@kinds
@pytest.mark.parametrize("warm", [False, True])
def test_any_start_leads_to_the_solution(parameters, quadratic, warm):
    for seed in range(50):
        data, rng = random_problem(seed, quadratic, 15), np.random.default_rng(seed)
        states = rng.integers(0, 4 if warm else 6, len(data.lower))
        assert_optimal(
            data, solve(data.problem(), parameters, Start(warm, states, 5 * rng.normal(size=len(states))))
        )


def bits(result):
    return (
        result.exit,
        result.iterations,
        result.x.tobytes(),
        result.multipliers.tobytes(),
        result.states.tobytes(),
    )


@kinds
def test_interpreted_and_compiled_runs_give_the_same_bits(parameters, quadratic, monkeypatch):
    problems = [
        random_problem(seed, quadratic, 30, seed % 4 > 0, spread=seed % 3).problem() for seed in range(12)
    ]
    compiled = [bits(solve(problem, parameters)) for problem in problems]
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert [bits(solve(problem, parameters)) for problem in problems] == compiled


@kinds
def test_watching_changes_nothing_and_shows_every_step(parameters, quadratic):
    for seed in range(12):
        data, events = random_problem(seed, quadratic, 40, spread=1), []
        kept = [array.copy() for array in data[:4]]
        result = solve(data.problem(), parameters, None, Watch(events.append, 1, True, True))
        assert bits(result) == bits(solve(data.problem(), parameters))
        assert all(np.array_equal(*pair) for pair in zip(kept, data[:4], strict=True))
        steps = [event for event in events if hasattr(event, "opening") and not event.opening]
        assert [step.itn for step in steps] == list(range(1, result.iterations + 1))
        for step in steps:
            x = step.snapshot.x[: len(data.c)]
            if step.phase == 2:
                assert step.objective == pytest.approx(
                    0.5 * (data.c + data.gradient(x)) @ x, rel=1e-6, abs=1e-6
                )


def wide_problem(seed, n=600):
    """Bounded columns and a few rows, which the fast strategy begins with the dual method."""
    rng = np.random.default_rng(seed)
    m = rng.integers(1, 25)
    a = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.choice([0.05, 0.6]))
    c = rng.integers(-4, 5, n) if seed % 2 else rng.normal(size=n)
    upper = np.where((c >= 0) & (rng.random(n) < 0.1 * (seed % 3)), np.inf, rng.integers(0, 3, n))
    rows = a @ (rng.random(n) * np.minimum(upper, 1)) + (1e4 if seed % 6 == 0 else 0)
    gaps = rng.choice([0, 0, 1, np.inf], (2, m))
    return dense(a, [*[0] * n, *(rows - gaps[0])], [*upper, *(rows + gaps[1])], c)


def test_wide_problems_take_few_iterations():
    for seed in range(24):
        data = wide_problem(seed)
        result, peer = solve(data.problem(), FAST), highs(data)
        assert result.iterations < 400
        if peer.success:
            assert_optimal(data, result)
            assert result.objective == pytest.approx(peer.fun, abs=1e-6)
        else:
            assert result.exit == Exit.INFEASIBLE


def test_the_dual_method_gives_the_same_bits_interpreted_and_watched(monkeypatch):
    problem = wide_problem(1).problem()
    compiled = bits(solve(problem, FAST))
    assert solve(problem, FAST._replace(iteration_limit=2)).exit == Exit.ITERATION_LIMIT
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert bits(solve(problem, FAST, None, Watch(lambda _: None, snapshots=True))) == compiled
