"""The postsolve alone must give an optimal vertex: no iteration is allowed to mend it here."""

from collections import Counter

import numpy as np
import pytest

from nag_e04.guarded import presolve, simplex
from nag_e04.guarded.presolve.steps import INTEGERS, Step
from nag_e04.guarded.simplex.dualize import dual_of

from .programs import assert_optimal_vertex, program_of, random_program

INF = np.inf
PLAIN = simplex.Settings(presolve=False)


def steps_checked(program):
    reduction = presolve.reduce(program)
    if reduction is None:
        return []
    small = simplex.solve(reduction.program, PLAIN)
    x, multipliers, states = reduction.restore(presolve.Point(small.x, small.multipliers, small.states))
    assert_optimal_vertex(program, x, multipliers, states)
    cost = reduction.program.cost
    assert cost @ small.x[: len(cost)] + reduction.constant == pytest.approx(
        program.cost @ x[: len(program.cost)], abs=1e-8
    )
    return [Step(kind) for kind in reduction.tape.integers[::INTEGERS][: reduction.model.counts.steps]]


def test_random_programs_take_and_undo_every_step():
    taken = Counter()
    for seed in range(400):
        taken.update(steps_checked(random_program(seed, 8 + seed % 20, solvable=True)))
    assert min(taken[step] for step in Step) >= 50


CORE, BOX, ROWS = [[1, 2, 3], [3, 1, 2]], (0, 9), [(4, 9), (5, 9)]
RULES = {  # rows, costs, bounds of the variables, bounds of the rows; then the rows and columns left
    "empty row": ([*CORE, [0, 0, 0]], [1, 1, 1], [BOX] * 3, [*ROWS, (-1, 1)], 2, 3),
    "singleton row": ([*CORE, [0, -2, 0]], [1, 1, 1], [BOX] * 3, [*ROWS, (-INF, -3)], 2, 3),
    "redundant row": ([*CORE, [1, 1, 1]], [1, 1, 1], [BOX] * 3, [*ROWS, (-1, 30)], 2, 3),
    "duplicate row": ([*CORE, [-2, -4, -6]], [1, 1, 1], [BOX] * 3, [*ROWS, (-30, -12)], 2, 3),
    "forcing row": ([*CORE, [1, 1, 0]], [-1, -2, 1], [BOX] * 3, [*ROWS, (-INF, 0)], 0, 0),
    "doubleton equation": ([*CORE, [1, -2, 0]], [1, 1, 1], [BOX, (0.5, 1), BOX], [*ROWS, (0, 0)], 2, 2),
    "fixed column": (CORE, [1, 1, 1], [BOX, (1, 1), BOX], ROWS, 2, 2),
    "column that nothing stops": (CORE, [1, -1, -1], [BOX] * 3, [(-INF, 9), (-INF, 8)], 2, 2),
    "duplicate column": ([[1, 2, -2], [3, 1, -6]], [1, 1, -2], [(0, 1), BOX, (-1, 0)], ROWS, 2, 2),
    "dearer duplicate": ([[1, 2, 2], [3, 1, 6]], [1, 1, 3], [(0, INF), BOX, BOX], ROWS, 2, 2),
    "slack column": ([[1, 2, 1], [3, 1, 0]], [1, 1, 0], [BOX, BOX, (0, 1)], [(4, 4), (5, 9)], 2, 2),
    "implied free singleton": (
        [[1, 2, 1], [3, 1, 0]],
        [4, 3, 1],
        [BOX, BOX, (-30, 9)],
        [(4, 4), (5, 9)],
        0,
        0,
    ),
    "dominated column": (
        [[1, 2, 1, 0], [3, 1, 0, 1]],
        [9, 1, 1, 1],
        [BOX, BOX, (0, INF), (0, INF)],
        [(4, INF), (5, INF)],
        2,
        3,
    ),
    "aggregation": ([*CORE, [1, -1, 1]], [1, 1, 1], [(-INF, INF), BOX, BOX], [*ROWS, (1, 1)], 2, 2),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule(rule):
    a, cost, bounds, row_bounds, rows, columns = RULES[rule]
    program = program_of(a, cost, *np.transpose(bounds + row_bounds))
    smaller = presolve.reduce(program).program
    assert (len(smaller.lower) - len(smaller.cost), len(smaller.cost)) == (rows, columns)
    assert steps_checked(program)


def test_an_infeasible_program_is_left_whole_for_its_certificate():
    assert presolve.reduce(program_of([[1, 1], [1, 0]], [1, 1], [0, 0, 5, 0], [2, 2, 9, 1])) is None


def test_the_basis_of_the_dual_program_is_optimal_for_the_original():
    for seed in range(80):
        program = random_program(seed, 12, solvable=True)
        dual = dual_of(program)
        found = simplex.solve(dual.program, PLAIN)
        solution = simplex.solve(program, start=simplex.Start(dual.states(found.states, len(program.lower))))
        assert (solution.outcome, solution.iterations) == (simplex.Outcome.OPTIMAL, 0), seed
        optimum = dual.constant - dual.program.cost @ found.x[: len(dual.program.cost)]
        assert program.cost @ solution.x[: len(program.cost)] == pytest.approx(optimum, abs=1e-8)
