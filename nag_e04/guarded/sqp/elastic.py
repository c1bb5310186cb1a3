"""The elastic subproblem, for when the linearized constraints cannot be met, or only at an enormous price.

    minimize  g'p + p'Hp/2 + weight * (the sum of the violations of the linearized constraints)

The bounds and linear constraints still hold. A violated row is kept on its wrong side, where its cost is
linear, so the problem is a QP for each choice of sides. A row changes side when its multiplier says so.
"""

from collections.abc import Callable

import numpy as np

from nag_e04.guarded.sqp.state import Sqp
from nag_e04.lssol.state import Exit, Problem, State


class ElasticSubproblem:
    """One such problem, started at p = 0 on the subproblem's shifted bounds. It descends from there."""

    def __init__(self, sqp: Sqp, weight: float) -> None:
        self.sqp, self.weight = sqp, weight
        problem, states = sqp.qp.problem, sqp.qp.working.states
        self._rows = rows = slice(len(states) - len(sqp.merit.c), None)
        self._lower, self._upper = problem.lower[rows].copy(), problem.upper[rows].copy()
        self._sides = (self._upper < 0.0).astype(np.int64) - (self._lower > 0.0)
        """-1, 0 or 1 as each row is held below its lower bound, within its bounds or above them."""
        gaps = np.where(states == State.UPPER, problem.upper, problem.lower)
        states[~(np.abs(gaps) <= problem.tolerances)] = State.FREE
        states[rows] = State.FREE

    def solve(self, solve_qp: Callable[[Problem], int]) -> int:
        """Leave the solution in the subproblem, with the states and multipliers of the true constraints."""
        status = int(Exit.OPTIMAL)
        for _ in range(10 + 2 * len(self._sides)):
            status = solve_qp(self._pose())
            with np.errstate(all="ignore"):
                self.sqp.merit.mu[:] -= self.weight * self._sides
                if status != Exit.OPTIMAL or not self._change_sides():
                    break
        self._restore_states()
        return status

    def _pose(self) -> Problem:
        """The QP for the present sides."""
        problem, sides, linear = self.sqp.qp.problem, self._sides, self.sqp.trial.gradient
        problem.lower[self._rows] = np.choose(sides + 1, [-np.inf, self._lower, self._upper])
        problem.upper[self._rows] = np.choose(sides + 1, [self._lower, self._upper, np.inf])
        linear[:] = problem.linear
        for i in np.flatnonzero(sides).tolist():
            linear += (self.weight * sides[i]) * problem.c[i - len(sides)]
        return problem._replace(linear=linear)

    def _change_sides(self) -> bool:
        """Let rows that rest on a bound cross it, where their multipliers are outside the range for it."""
        states, mu, sides = self.sqp.merit.states, self.sqp.merit.mu, self._sides
        held, equal = states > State.FREE, self._lower == self._upper
        leaving = held & (np.abs(mu) > self.weight * (1.0 + 1e-9)) & ((sides == 0) | equal)
        returning = held & ~equal & (sides * mu > 1e-12 * self.weight)
        sides[leaving], sides[returning] = -np.sign(mu[leaving]), 0
        states[leaving | returning] = State.FREE
        return bool((leaving | returning).any())

    def _restore_states(self) -> None:
        problem, merit, lower, upper = self.sqp.qp.problem, self.sqp.merit, self._lower, self._upper
        states, tolerances = merit.states, problem.tolerances[self._rows]
        held = (states > State.FREE) & (self._sides != 0)
        bound = np.where(lower == upper, State.EQUAL, np.where(self._sides < 0, State.LOWER, State.UPPER))
        states[held] = bound[held]
        states[(states <= State.FREE) & (merit.change < lower - tolerances)] = State.BELOW
        states[(states <= State.FREE) & (merit.change > upper + tolerances)] = State.ABOVE
        problem.lower[self._rows], problem.upper[self._rows] = lower, upper
