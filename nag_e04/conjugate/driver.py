"""The main loop: search along p, update the diagonal and the pairs, test for convergence."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.conjugate.direction import Pair, State, Status, advance, slope_along, start
from nag_e04.jit import Vector, select
from nag_e04.machine import EPS, ROOT_EPS
from nag_e04.npsol import line_search
from nag_e04.npsol.line_search import Search, Verdict
from nag_e04.npsol.problem import BOTH, Function

_MOST_TRIALS = 16


class Exit(IntEnum):
    """Why a run ended: the IFAIL of E04DGF."""

    OPTIMAL = 0
    ITERATION_LIMIT = 3
    STEP_LIMIT = 4
    NO_PROGRESS = 6
    WRONG_GRADIENT = 7
    STATIONARY_START = 8


class Parameters(NamedTuple):
    """The numerical options."""

    limit: int
    function_precision: float
    optimality_tolerance: float
    line_search_tolerance: float
    longest_step: float
    """Of |step p|."""
    estimated_optimum: float | None


class Iteration(NamedTuple):
    """The state after an iteration."""

    iteration: int
    step: float
    evaluations: int
    objective: float
    norm_g: float
    norm_x: float
    distance: float
    """|step p|."""


class Run:
    """One run. `state` always holds the last iterate, even if the function has raised an exception."""

    def __init__(
        self, function: Function, x: Vector, g: Vector, work: Vector, parameters: Parameters
    ) -> None:
        """x and g are overwritten. `work` has room for 8 more such vectors."""
        p, diagonal, s, y, summed_s, summed_y, self._trial, self._best_g = work[: 8 * len(x)].reshape(8, -1)
        self.function, self.parameters = function, parameters
        self.state = State(
            x, g, p, diagonal, Pair(s, y), Pair(summed_s, summed_y), Status(objective=math.nan)
        )
        self.last = Iteration(0, 0.0, 1, math.nan, math.nan, math.nan, 0.0)

    def solve(self, observer: Callable[[Iteration], object]) -> Exit:
        """Iterate from x, whose objective and gradient the caller has put in `state`."""
        state, status, given, n = self.state, self.state.status, self.parameters, len(self.state.x)
        select(start, 5 * n)(state)
        observer(self._record(0, 0.0, 1, 0.0))
        if not math.isfinite(status.objective + status.slope):
            return Exit.NO_PROGRESS
        if status.norm_g * status.norm_g < given.function_precision * abs(1.0 + status.objective):
            return Exit.STATIONARY_START
        for iteration in range(1, given.limit + 1):
            if given.longest_step < ROOT_EPS * (1.0 + status.norm_x):
                return Exit.STEP_LIMIT
            step, objective, trials = self._search()
            if step == 0.0:
                return Exit.NO_PROGRESS
            distance = step * status.norm_p
            select(advance, 25 * n)(state, step, objective, self._best_g)
            observer(self._record(iteration, step, self.last.evaluations + trials, distance))
            if self._has_converged():
                return Exit.OPTIMAL
        return Exit.ITERATION_LIMIT

    def _record(self, iteration: int, step: float, evaluations: int, distance: float) -> Iteration:
        status = self.state.status
        self.last = Iteration(
            iteration, step, evaluations, status.objective, status.norm_g, status.norm_x, distance
        )
        return self.last

    def _has_converged(self) -> bool:
        """With the Optimality Tolerance tau, either |g| is below the absolute error in F, or all of

        F_old - F < tau (1 + |F|),    |x - x_old| < sqrt(tau) (1 + |x|),    |g| <= tau^(1/3) (1 + |F|).
        """
        status, tau = self.state.status, self.parameters.optimality_tolerance
        size = 1.0 + abs(status.objective)
        settled = status.fall < tau * size and self.last.distance < math.sqrt(tau) * (1.0 + status.norm_x)
        return status.norm_g <= size * (tau ** (1 / 3) if settled else self.parameters.function_precision)

    def _first_step(self) -> float:
        """1, or less if a parabola would then pass the estimated optimum: 2 |F - F_est| / |g'p|."""
        status, estimate = self.state.status, self.parameters.estimated_optimum
        if estimate is None or estimate == status.objective:
            return 1.0
        return min(1.0, 2.0 * abs(status.objective - estimate) / -status.slope)

    def _search(self) -> tuple[float, float, int]:
        """The accepted step or 0, the objective there, and the number of trials. Keeps the gradient there."""
        (x, _, p, *_, status), given = self.state, self.parameters
        if not (status.slope < 0.0 and status.norm_p > 0.0):
            return 0.0, status.objective, 0
        gradient, shown, longest = (
            self.function.jacobian[0],
            self._trial.view(),
            given.longest_step / status.norm_p,
        )
        shown.flags.writeable = False
        search = Search(
            step=min(self._first_step(), longest),
            longest=longest,
            shortest=EPS * (1.0 + status.norm_x) / status.norm_p,
            merit0=status.objective,
            slope0=status.slope,
            noise=given.function_precision * (1.0 + abs(status.objective)),
            tolerance=given.line_search_tolerance,
            with_slopes=True,
            most_trials=_MOST_TRIALS,
        )
        line_search.begin(search)
        verdict, best = int(Verdict.TRY_AGAIN), status.objective
        while verdict == Verdict.TRY_AGAIN:
            with np.errstate(all="ignore"):
                np.add(x, search.step * p, out=self._trial)
            self.function.evaluate(BOTH, shown)
            value, slope = float(self.function.values[0]), float(select(slope_along, len(x))(p, gradient))
            if not math.isfinite(value + slope):
                value, slope = math.inf, 0.0
            # The search subtracts its tilt from every slope. This method leaves those of the trials plain.
            verdict = line_search.judge(search, value, slope + line_search.TILT * status.slope)
            if search.improved:
                best, self._best_g[:] = value, gradient
        return search.best if verdict == Verdict.ACCEPT else 0.0, best, search.trials
