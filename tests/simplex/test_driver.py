"""Limits, observers, the choice of method and the crossover; and whole problems through `solve`."""

import time
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csc_array

import nag_e04
from nag_e04.guarded import simplex
from nag_e04.guarded.simplex import Method, Outcome, Settings, dual, phases
from nag_e04.sqopt import Watch
from tools.lp_models import FAMILIES, generate

from .programs import assert_proved, dense, program_of, random_program


def covering(m, seed=0):
    rng = np.random.default_rng(seed)
    a = (rng.random((m, 3 * m)) < 6 / m) + np.tile(np.eye(m), 3)
    return program_of(a, rng.uniform(1, 2, 3 * m), np.r_[np.zeros(3 * m), np.ones(m)], np.full(4 * m, np.inf))


class Oracle(NamedTuple):
    """In place of an interior-point method: the mean of several optimal vertices, blurred."""

    program: simplex.Program
    seconds: float = 0.0

    def run(self, limit, watch):
        size, rng = len(self.program.lower), np.random.default_rng(0)
        starts = [simplex.Start(rng.choice([0, 1, 3], size)) for _ in range(3)]
        optima = [simplex.solve(self.program, start=start) for start in starts]
        if optima[0].outcome != Outcome.OPTIMAL:
            return None
        x, multipliers = np.mean([(found.x, found.multipliers) for found in optima], axis=0)
        return x + rng.normal(0, 1e-10, size), multipliers + rng.normal(0, 1e-10, size), 1000


def test_the_crossover_needs_at_most_one_step_a_variable(monkeypatch):
    cross_over, pushes = simplex.driver.cross_over, []

    def checked(tableau, monitor, x, multipliers):
        cross_over(tableau, monitor, x, multipliers)
        pushes.append(monitor.control.iterations - 1000)
        assert pushes[-1] <= len(x)
        assert tableau.refresh_values() < 1e-7 and tableau.refresh_costs()[0] < 1e-7

    monkeypatch.setattr(simplex.driver, "cross_over", checked)
    for seed in range(80):
        program = random_program(seed, 20, solvable=seed % 4 > 0)
        assert_proved(program, simplex.solve(program, Settings(method=Method.INTERIOR), rival=Oracle))
    assert sum(pushes) > 30


@pytest.mark.parametrize(
    "m, seconds, method, used",
    [
        (400, 0.0, Method.AUTO, True),
        (400, 1e3, Method.AUTO, False),
        (400, 0.0, Method.SIMPLEX, False),
        (20, 0.0, Method.AUTO, False),
    ],
)
def test_the_rival_runs_only_when_it_promises_to_be_faster(m, seconds, method, used):
    program, runs = covering(m), []

    class Counted(Oracle):
        def run(self, limit, watch):
            runs.append(1)  # and fails, so the simplex method must take up its work again

    solution = simplex.solve(program, Settings(method=method), rival=lambda given: Counted(given, seconds))
    assert (solution.outcome, bool(runs)) == (Outcome.OPTIMAL, used)
    assert_proved(program, solution)


@pytest.mark.parametrize("presolve", [False, True])
def test_limits_return_the_current_point(presolve):
    program = covering(60)
    needed = simplex.solve(program, Settings(presolve=presolve)).iterations
    for limits, outcome, iterations in (
        ({"iteration_limit": 0}, Outcome.ITERATION_LIMIT, 0),
        ({"iteration_limit": 7}, Outcome.ITERATION_LIMIT, 7),
        ({"iteration_limit": needed}, Outcome.OPTIMAL, needed),
        ({"deadline": time.monotonic()}, Outcome.TIME_LIMIT, 0),
    ):
        solution = simplex.solve(program, Settings(presolve=presolve, **limits))
        assert (solution.outcome, solution.iterations) == (outcome, iterations)
        np.testing.assert_allclose(dense(program) @ solution.x[:180], solution.x[180:], atol=1e-9)


def test_an_observer_sees_each_step_and_changes_none():
    program, records = covering(30), []
    solution = simplex.solve(program, watch=Watch(records.append, snapshots=True))
    assert [record.itn for record in records] == list(range(solution.iterations + 1))
    assert np.array_equal(solution.x, simplex.solve(program, Settings(presolve=False)).x)
    for before, after in zip(records, records[1:]):  # noqa: B905, RUF007
        moved = after.snapshot.x - before.snapshot.x
        np.testing.assert_allclose(moved, after.step * after.snapshot.direction, atol=1e-9)
        assert after.objective >= before.objective - 1e-4
    assert records[0].ninf == 30 and records[-1].ninf == 0


def test_devex_weights_reach_the_same_optimum(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "never")
    program = covering(40)
    exact = simplex.solve(program)
    monkeypatch.setattr(dual, "_DEVEX_BEYOND", -1.0)
    rough = simplex.solve(program)
    assert_proved(program, rough)
    assert rough.iterations != exact.iterations


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", ["Simplex", "Interior"])
def test_generated_models(family, method):
    problem = generate(family, 0.11 if family == "l1_regression" else 0.04)
    rows = LinearConstraint(csc_array(problem.A[:3], problem.A.shape), problem.row_lb, problem.row_ub)
    optimum = milp(problem.c, constraints=rows, bounds=(problem.lb, problem.ub)).fun
    result = nag_e04.solve(problem, options={"Method": method})
    assert result.success
    assert result.fun == pytest.approx(optimum, rel=1e-8)


def test_every_public_infeasible_problem_gets_a_certificate(shared):
    paths = sorted((shared / "problems" / "infeasible").glob("*.mps.gz"))
    assert len(paths) == 29
    for path in paths:
        problem = nag_e04.read_mps(path, warn=False)
        y, n = nag_e04.solve(problem).certificate, len(problem.c)
        sums = y[:n] + problem.A.transpose_times(y[n:])
        assert abs(sums).max() <= 1e-8 * abs(y).max(), path.name
        bounds = np.where(y > 0, np.r_[problem.lb, problem.row_lb], np.r_[problem.ub, problem.row_ub])
        assert y[y != 0] @ bounds[y != 0] > 0, path.name


def test_columns_left_out_of_the_pivot_rows_come_back_when_they_matter(monkeypatch):
    monkeypatch.setattr(phases, "_FEW_TO_PRICE", 0)
    monkeypatch.setattr(phases, "_PRICING_PATIENCE", 0)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        a = rng.random((12, 150)) * (rng.random((12, 150)) < 0.2)
        lower, upper = np.r_[np.zeros(150), np.ones(12)], np.r_[np.full(150, 0.1 + seed), np.full(12, 3)]
        program = program_of(a, rng.uniform(1, 9, 150), lower, upper)
        assert_proved(program, simplex.solve(program, Settings(presolve=False)))


def test_huge_bounds_do_not_make_rounding_errors_into_verdicts(shared):
    for name in ("scorpion", "ship08s"):
        problem = nag_e04.read_mps(shared / "problems" / "netlib" / f"{name}.mps.gz", warn=False)
        lower, upper = np.r_[problem.lb, problem.row_lb], np.r_[problem.ub.clip(None, 1e9), problem.row_ub]
        program = program_of(problem.A.toarray(), -problem.c, lower, upper)
        assert simplex.solve(program, Settings(1e-9, 1e-9)).outcome == Outcome.OPTIMAL


def test_the_rival_gets_the_iterations_that_are_left_and_reports_the_true_objective():
    program, records = covering(400), []
    program.lower[:50] = program.upper[:50] = 1.0  # the presolve turns these into a constant

    class Reporting(Oracle):
        def run(self, limit, watch):
            assert limit == 10_000 - records[-1].itn < 10_000
            x, multipliers, iterations = super().run(limit, watch)
            objective = float(self.program.cost @ x[: len(self.program.cost)])
            watch.observer(records[-1]._replace(itn=1, objective=objective, segment=-1))
            return x, multipliers, iterations

    watch = Watch(records.append, every=0)
    solution = simplex.solve(program, Settings(iteration_limit=10_000), watch=watch, rival=Reporting)
    (k,) = (k for k, record in enumerate(records) if record.segment == -1)
    assert records[k].itn == records[k - 1].itn + 1
    assert records[k].objective == pytest.approx(program.cost @ solution.x[: len(program.cost)], rel=1e-6)
