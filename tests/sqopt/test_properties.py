"""Random problems, judged by the optimality conditions and by other solvers."""

import numpy as np
import pytest

import nag_e04
from nag_e04.guarded.active_set import start_near
from nag_e04.sqopt import Exit, Goal, Start, Watch
from tests.sqopt.problems import (
    SOLVED,
    assert_optimal,
    compressed,
    guarded_only,
    highs,
    random_problem,
    true_verdict,
)

kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["lp", "qp"])


@kinds
@pytest.mark.parametrize(("size", "spread", "count"), [(8, 0, 120), (25, 3, 80), (120, 1, 12)])
def test_optimality_conditions_hold(solve, parameters, quadratic, size, spread, count):
    for seed in range(count):
        data = random_problem(seed, quadratic, size, spread=spread)
        assert_optimal(data, solve(data.problem(callback=seed % 3 == 0), parameters))


@kinds
def test_verdicts_and_objectives_agree_with_highs(solve, parameters, quadratic):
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


def test_objectives_agree_with_the_dense_solver(solve, parameters):
    for option in ("Nolist", "Print Level = 0", "Problem Type = QP2"):
        nag_e04.e04nef(option)
    for seed in range(50):
        data = random_problem(seed, quadratic=True)
        assert solve(data.problem(), parameters).objective == pytest.approx(dense_objective(data), abs=1e-6)


@kinds
def test_maximizing_the_negative(solve, parameters, quadratic):
    for seed in range(25):
        data = random_problem(seed, quadratic, spread=1)
        data = data._replace(c=-data.c, h=-data.h if quadratic else None)
        assert_optimal(data, solve(data.problem(), parameters._replace(goal=Goal.MAXIMIZE)), sign=-1.0)


@kinds
def test_an_objective_row_adds_to_the_costs(solve, parameters, quadratic):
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
def test_a_warm_start_at_the_solution_takes_no_step(solve, parameters, quadratic):
    for seed in range(40):
        data = random_problem(seed, quadratic, 20, spread=1)
        first = solve(data.problem(), parameters)
        again = solve(data.problem(), parameters, Start(True, first.states, first.x))
        assert_optimal(data, again)
        assert again.iterations == 0


@kinds
@pytest.mark.parametrize("warm", [False, True])
def test_any_start_leads_to_the_solution(solve, parameters, quadratic, warm):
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
def test_interpreted_and_compiled_runs_give_the_same_bits(solve, parameters, quadratic, monkeypatch):
    problems = [
        random_problem(seed, quadratic, 30, seed % 4 > 0, spread=seed % 3).problem() for seed in range(12)
    ]
    compiled = [bits(solve(problem, parameters)) for problem in problems]
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert [bits(solve(problem, parameters)) for problem in problems] == compiled


@kinds
def test_watching_changes_nothing_and_shows_every_step(solve, parameters, quadratic):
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


@kinds
def test_certificates_prove_their_verdicts(solve, parameters, quadratic):
    seen = set()
    for seed in range(60):
        data = random_problem(seed, quadratic, 20, feasible=seed % 2 > 0, bounded=False, spread=1)
        result, n = solve(data.problem(), parameters), len(data.c)
        seen.add(result.exit)
        if result.exit in SOLVED:
            assert result.certificate is None
            continue
        v = result.certificate / abs(result.certificate).max()
        used = abs(v) > 1e-9
        if result.exit == Exit.INFEASIBLE:
            np.testing.assert_allclose(v[:n], -data.a.T @ v[n:], atol=1e-9)
            assert v[used] @ np.where(v > 0, data.lower, data.upper)[used] > 0
        else:
            np.testing.assert_allclose(v[n:], data.a @ v[:n], atol=1e-9)
            np.testing.assert_allclose(data.gradient(v[:n]), data.c, atol=1e-7)
            assert np.isinf(np.where(v > 0, data.upper, data.lower)[used]).all()
            assert data.c @ v[:n] < 0
    assert seen >= {Exit.INFEASIBLE, Exit.UNBOUNDED}


@kinds
@guarded_only
def test_a_point_near_the_solution_is_polished_in_a_few_steps(solve, parameters, quadratic):
    cold = warm = 0
    for seed in range(20):
        data = random_problem(seed, quadratic, 60)
        first = solve(data.problem(), parameters)
        near = first.x[: len(data.c)] + 1e-10 * np.random.default_rng(seed).normal(size=len(data.c))
        again = solve(data.problem(), parameters, start_near(data.problem(), near, first.multipliers))
        assert_optimal(data, again)
        cold, warm = cold + first.iterations, warm + again.iterations
    assert warm < 0.7 * cold
