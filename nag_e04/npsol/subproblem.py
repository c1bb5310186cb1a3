"""The calls on the active-set method: a first point that satisfies the linear constraints, and each QP.

If the linearized constraints cannot be met, or only at an enormous price, the QP is made *elastic*:

    minimize  g'p + p'Hp/2 + weight * (the sum of the violations of the linearized constraints)

The bounds and linear constraints still hold. A violated row is kept on its wrong side, where its cost is
linear, so the problem is a QP for each choice of sides; a row changes side when its multiplier says so.
"""

import math
from collections.abc import Callable

import numpy as np

from nag_e04.jit import IntVector, select
from nag_e04.lssol import driver as lssol
from nag_e04.lssol.records import Iteration
from nag_e04.lssol.state import Controls, Exit, Progress, Solver, State
from nag_e04.npsol.events import MinorIteration, SubproblemEnd, Watch
from nag_e04.npsol.problem import Parameters, Problem
from nag_e04.npsol.state import Sqp
from nag_e04.npsol.step import pose_subproblem
from nag_e04.npsol.tune import T


class Subproblems:
    """Solves the subproblems of one run, and counts their iterations."""

    def __init__(self, sqp: Sqp, parameters: Parameters, watch: Watch | None) -> None:
        self.sqp = sqp
        self.parameters = parameters
        self.iterations = 0
        self.optimal = False
        """Whether the last subproblem was solved to the end."""
        self.weight = 0.0
        """That of the next elastic subproblem. It never falls."""
        self._heaviest = 0.0
        self._watch = watch if watch and watch.minor else None
        self._n, count = len(sqp.trial.x), len(sqp.iterate.values)
        self._first = count - len(sqp.trial.c)
        limit = max(parameters.minor_limit, 50, 5 * count)
        self._controls = Controls(
            limit, parameters.minor_limit, math.inf, 0.0, 0.0, True, False, False, False
        )

    def find_linear_feasible(
        self, problem: Problem, x: np.ndarray, crash_tolerance: float
    ) -> tuple[bool, float]:
        """Put in `trial.x` a point near x that satisfies the bounds and linear constraints.

        Returns whether there is one, and the sum of infeasibilities.
        """
        (qp_problem, working, factors, point), n, count = self.sqp.qp, self._n, self._first
        iterate, given = self.sqp.iterate, self.parameters
        nothing, rows = factors.linear[:0], count - n
        working.order[:] = np.arange(n)
        working.sizes.__init__(free=n, unit_q=True)  # type: ignore[misc]
        point.values[:n] = x
        bounds = iterate.lower[:count], iterate.upper[:count]
        tolerances = np.full(count, given.linear_tolerance)
        solver = Solver(
            type(qp_problem)(problem.a, *bounds, nothing, tolerances, qp_problem.norms[:rows]),
            working._replace(states=working.states[:count]),
            factors._replace(linear=nothing),
            type(point)(*[vector[:count] for vector in point[:5]], point.row_scratch[:rows]),
            Controls(given.minor_limit, 0, math.inf, 0.0, crash_tolerance, given.warm, feasible_point=True),
            Progress(),
        )
        feasible = self._run(solver, "FP") == Exit.OPTIMAL
        self.iterations = 0
        self.sqp.trial.x[:] = (
            np.clip(point.values[:n], bounds[0][:n], bounds[1][:n]) if feasible else point.values[:n]
        )
        return feasible, solver.progress.objective

    def solve(self) -> bool:
        """Solve the subproblem at the iterate. Returns whether that has given a direction."""
        sqp = self.sqp
        select(pose_subproblem, self._first)(sqp)
        sqp.status.weight = 0.0
        solver = Solver(*sqp.qp, self._controls, Progress())
        status = self._run(solver, "QP")
        self.optimal = status == Exit.OPTIMAL
        if self.optimal and (self._first == len(sqp.iterate.values) or not self._is_too_costly()):
            return True
        cut_short = status == Exit.ITERATION_LIMIT and solver.progress.infeasibilities == 0
        return (cut_short and solver.progress.objective < 0.0) or self._solve_elastic()

    def raise_weight(self) -> bool:
        """Make violations cost ten times as much, unless the objective already counts for nothing."""
        if self.weight >= self._heaviest:
            return False
        self.weight *= 10.0
        return True

    def _run(self, solver: Solver, kind: str) -> Exit:
        self.last = solver
        if self._watch is None:
            status = lssol.solve(solver)
        else:
            status = lssol.solve(solver, _labelling(self._watch.observer, kind))
            self._watch.observer(SubproblemEnd.of(kind, status, solver))
        self.iterations += solver.progress.iteration
        return status

    def _gradient_size(self) -> float:
        return 1.0 + float(np.abs(self.sqp.iterate.gradient).max())

    def _is_too_costly(self) -> bool:
        """Whether the multipliers show that the linearized constraints are all but inconsistent."""
        largest = max(map(abs, self.sqp.qp.point.multipliers[self._first :].tolist()))
        return largest > max(self.weight, T[11]) and largest > T[11] * self._gradient_size()

    def _solve_elastic(self) -> bool:
        """Start from p = 0, where only the nonlinear rows can be violated, and descend."""
        sqp, first = self.sqp, self._first
        problem, working, _, point = sqp.qp
        size = self._gradient_size()
        if self.weight == 0.0:
            self.weight = T[10] * size
        self._heaviest = T[12] * size
        select(pose_subproblem, first)(sqp)
        gaps = np.where(working.states == State.UPPER, problem.upper, -problem.lower)
        working.states[~(np.abs(gaps) <= problem.tolerances)] = State.FREE
        working.states[first:] = State.FREE
        lower, upper = problem.lower[first:].copy(), problem.upper[first:].copy()
        sides = (upper < 0.0).astype(np.int64) - (lower > 0.0)
        for _ in range(10 + 2 * len(sides)):
            status, feasible = self._solve_on_sides(sides, lower, upper)
            if status != Exit.OPTIMAL or not self._change_sides(sides, lower == upper):
                break
        self.optimal = status == Exit.OPTIMAL
        if len(sides):
            sqp.status.weight = self.weight
            self._restore_states(sides, lower, upper)
        return feasible and bool(np.isfinite(point.values).all())

    def _solve_on_sides(self, sides: IntVector, lower: np.ndarray, upper: np.ndarray) -> tuple[Exit, bool]:
        """Solve with row i below its lower bound, within its bounds or above them, as sides[i] is -1, 0 or 1."""
        sqp, first = self.sqp, self._first
        problem, working, factors, point = sqp.qp
        problem.lower[first:] = np.choose(sides + 1, [-np.inf, lower, upper])
        problem.upper[first:] = np.choose(sides + 1, [lower, upper, np.inf])
        linear = sqp.trial.gradient
        linear[:] = sqp.iterate.gradient
        for i in np.flatnonzero(sides).tolist():
            linear += (self.weight * sides[i]) * problem.c[first - self._n + i]
        solver = Solver(problem._replace(linear=linear), working, factors, point, self._controls, Progress())
        status = self._run(solver, "QP")
        point.multipliers[first:] -= self.weight * sides
        return status, solver.progress.infeasibilities == 0

    def _change_sides(self, sides: IntVector, equalities: np.ndarray) -> bool:
        """Let rows that rest on a bound cross it, where their multipliers are outside the range for it."""
        states, multipliers = (
            self.sqp.qp.working.states[self._first :],
            self.sqp.qp.point.multipliers[self._first :],
        )
        heavy = np.abs(multipliers) > self.weight * (1.0 + 1e-9)
        leaving = (states > State.FREE) & heavy & ((sides == 0) | equalities)
        returning = (states > State.FREE) & ~equalities & (sides * multipliers > 1e-12 * self.weight)
        sides[leaving] = -np.sign(multipliers[leaving])
        sides[returning] = 0
        states[leaving | returning] = State.FREE
        return bool((leaving | returning).any())

    def _restore_states(self, sides: IntVector, lower: np.ndarray, upper: np.ndarray) -> None:
        """Express the states of the nonlinear rows in terms of their true bounds."""
        problem, working, _, point = self.sqp.qp
        first = self._first
        states, values, tolerances = working.states[first:], point.values[first:], problem.tolerances[first:]
        held = (states > State.FREE) & (sides != 0)
        states[held] = np.where(lower == upper, State.EQUAL, np.where(sides < 0, State.LOWER, State.UPPER))[
            held
        ]
        states[(states <= State.FREE) & (values < lower - tolerances)] = State.BELOW
        states[(states <= State.FREE) & (values > upper + tolerances)] = State.ABOVE
        problem.lower[first:], problem.upper[first:] = lower, upper


def _labelling(observer: Callable[[MinorIteration], object], kind: str) -> Callable[[Iteration], object]:
    return lambda record: observer(MinorIteration(kind, record))
