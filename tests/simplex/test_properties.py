"""Every outcome agrees with HiGHS's, and comes with its own proof."""

import numpy as np
import pytest

from nag_e04.guarded import simplex
from nag_e04.guarded.simplex import Outcome, Settings, Start, driver
from nag_e04.sqopt import State

from .programs import assert_proved, highs, program_of, random_program


@pytest.fixture(autouse=True)
def presolve_small_programs_too(monkeypatch):
    monkeypatch.setattr(driver, "_SMALL", 0)


def objective(program, solution):
    return program.cost @ solution.x[: len(program.cost)]


@pytest.mark.parametrize("size, seeds", [(8, 150), (40, 40)])
def test_degenerate_infeasible_and_unbounded_programs(size, seeds):
    seen = set()
    for seed in range(seeds):
        program = random_program(seed, size)
        outcome, optimum = highs(program)
        seen.add(outcome)
        for presolve in (False, True):
            solution = simplex.solve(program, Settings(presolve=presolve))
            assert solution.outcome == outcome, seed
            assert_proved(program, solution)
            assert optimum is None or objective(program, solution) == pytest.approx(optimum, abs=1e-7)
    assert seen == {Outcome.OPTIMAL, Outcome.INFEASIBLE, Outcome.UNBOUNDED}


def test_any_states_serve_as_a_start():
    for seed in range(100):
        program, rng = random_program(seed, 14), np.random.default_rng(seed)
        solution = simplex.solve(program, start=Start(rng.choice([0, 1, 2, 3, 3], len(program.lower))))
        assert_proved(program, solution)


def test_a_start_from_the_optimum_takes_no_iteration():
    for seed in range(30):
        program = random_program(seed, 20, solvable=True)
        first = simplex.solve(program)
        again = simplex.solve(program, start=Start(first.states, first.x))
        assert (again.outcome, again.iterations) == (Outcome.OPTIMAL, 0)
        np.testing.assert_allclose(again.x, first.x, atol=1e-9)


def test_beales_example_does_not_cycle():
    a = [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]]
    program = program_of(a, [-0.75, 150, -0.02, 6], [0] * 4 + [-np.inf] * 3, [np.inf] * 4 + [0, 0, 1])
    solution = simplex.solve(program, Settings(presolve=False))
    assert objective(program, solution) == pytest.approx(-0.05)


def test_one_iteration_flips_every_bound_of_a_knapsack():
    rng = np.random.default_rng(0)
    weight, worth = rng.uniform(1, 2, (2, 300))
    program = program_of([weight], -worth, np.r_[np.zeros(300), -np.inf], np.r_[np.ones(300), 100])
    solution = simplex.solve(program, Settings(presolve=False))
    assert_proved(program, solution)
    assert solution.iterations == 1


@pytest.mark.parametrize("cost, weak", [([1, 1], True), ([1, 2], False)])
def test_another_optimum_is_noticed(cost, weak):
    assert simplex.solve(program_of([[1, 1]], cost, [0, 0, 1], [5, 5, np.inf])).weak is weak


def test_a_program_without_rows():
    solution = simplex.solve(program_of(np.zeros((0, 2)), [1, -1], [2, 0], [3, 4]), Settings(presolve=False))
    assert (solution.outcome, solution.x.tolist()) == (Outcome.OPTIMAL, [2, 4])
    assert solution.states.tolist() == [State.LOWER, State.UPPER]
