"""The major iterations: solve a subproblem, test, search along its solution, update the Hessian."""

import math

from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.start import begin, look_around
from nag_e04.npsol.events import Watch
from nag_e04.npsol.problem import RESET_FREQUENCY, Estimate, Exit, Parameters, Problem, Result, Termination
from nag_e04.npsol.workspace import Storage

_MOST_STALLS = 5
_MOST_LOOKS = 2
_MOST_SLOW_STEPS = 10
_UNBOUNDED_OBJECTIVE = -1e100
_SHORT_STEP, _MOST_SHORT_STEPS = 0.05, 5
"""So many in a row show that H and the multipliers are driving each other up."""


def solve(
    problem: Problem,
    estimate: Estimate,
    parameters: Parameters,
    watch: Watch | None = None,
    storage: Storage | None = None,
) -> Result:
    """Solve a problem whose data the caller has checked. `estimate` is overwritten with the result.

    An exception from a callback, other than `Termination`, passes through and leaves the last iterate in x.
    """
    run, code = Run(problem, estimate, parameters, watch or Watch(), storage), 0
    try:
        verdict = begin(run) or _Iterations(run).iterate()
    except Termination as termination:
        verdict, code = Exit.TERMINATED, termination.code
    finally:
        run.hand_back()
    counts = run.major, run.subproblems.iterations, run.evaluator.count
    detail = run.detail if verdict in (Exit.NOT_FINITE, Exit.WRONG_DERIVATIVES) else ""
    return Result(
        verdict, run.sqp.status.objective, *counts, run.sqp.iterate.values[run.n :].copy(), detail, code
    )


class _Iterations:
    """The decisions of the main loop."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.status, self.tests = run.sqp.status, run.sqp.tests
        self._first_objective = self.status.objective
        self._looks = 0
        self._short_steps = self._slow_steps = 0
        self._restarted_at = math.inf

    def iterate(self) -> Exit:
        """Every pass counts a major iteration, so the limit on those ends the loop."""
        run, verdict = self.run, None
        while verdict is None:
            descends = self._plan()
            run.report()
            run.subproblems.refactorized = False
            if verdict := self._verdict():
                verdict = self._unless_saddle(verdict)
            elif descends and self.tests.stalls < _MOST_STALLS and self._take_step():
                verdict = Exit.UNBOUNDED if self._is_unbounded() else None
            else:
                verdict = self._recover()
        return verdict

    def _plan(self) -> bool:
        """Solve the subproblem; and again with central differences, if the errors of forward ones would tell.

        They do near a solution, and when the steps are hardly longer than the intervals.
        """
        run, status = self.run, self.status
        descends = run.plan()
        if run.major == 0:
            status.first_infeasibility = status.infeasibility
        if run.evaluator.differences:
            interval = math.sqrt(run.parameters.function_precision) * (1.0 + status.norm_x)
            creeping = 0.0 < status.distance < 10.0 * interval
            if (self.tests.nearly_optimal or creeping) and run.use_central_differences():
                descends = run.plan()
                self.tests.credible &= run.parameters.classical  # otherwise, profit by the accurate p
        return descends

    def _is_first_order_point(self) -> bool:
        return self.tests.stationary and self.tests.feasible and self.run.subproblems.optimal

    def _verdict(self) -> Exit | None:
        status, tests = self.status, self.tests
        last = self.run.major >= self.run.parameters.major_limit
        if tests.settled and (tests.credible or last) and self._is_first_order_point():
            return Exit.OPTIMAL
        if status.weight > 0.0 and not tests.feasible and self.run.subproblems.is_hopeless():
            return Exit.NONLINEAR_INFEASIBLE
        if last:
            exhausted = self._is_first_order_point() and tests.credible and status.curvature <= status.noise
            return Exit.INACCURATE if exhausted else Exit.ITERATION_LIMIT
        return None

    def _unless_saddle(self, verdict: Exit) -> Exit | None:
        """Look around before calling x infeasible, or calling optimal a cold start that has not improved."""
        run, status = self.run, self.status
        unimproved = abs(status.objective - self._first_objective) <= 1e3 * status.noise
        at_start = unimproved and status.first_infeasibility == 0.0 and not run.parameters.warm
        doubtful = verdict is Exit.NONLINEAR_INFEASIBLE or (
            at_start and verdict in (Exit.OPTIMAL, Exit.INACCURATE)
        )
        if not doubtful or self._looks == _MOST_LOOKS or run.major >= run.parameters.major_limit:
            return verdict
        self._looks += 1
        if not look_around(run):
            return verdict
        run.subproblems.weight = 0.0
        self._restart()
        run.count_null_step()
        return None

    def _take_step(self) -> bool:
        run, status, before = self.run, self.status, self.status.objective
        if not run.search():
            return False
        run.count_iteration()
        if len(run.sqp.iterate.f) and self._is_reset_due(before) and not run.sqp.merit.states.any():
            run.reset_hessian()
        elif len(run.sqp.merit.c):
            self._short_steps = self._short_steps + 1 if status.step < _SHORT_STEP else 0
            if self._short_steps == _MOST_SHORT_STEPS:
                self._restart()
        return True

    def _is_reset_due(self, previous_objective: float) -> bool:
        """At the default frequency, a fit whose Gauss-Newton steps have needed safeguards is paced anew.

        H is reset at every iteration while that pays. When F has long been falling slowly, the residuals
        may be too large for J'J to be a good Hessian: BFGS then gets a spell without resets.
        """
        frequency, guard = self.run.parameters.reset_frequency, self.run.sqp.guard
        if frequency != RESET_FREQUENCY or not guard.troubled:
            return self.run.major % frequency == 0
        slow = self.status.objective > 0.8 * previous_objective
        self._slow_steps = self._slow_steps + 1 if slow else 0
        if self._slow_steps > 2 * (_MOST_SLOW_STEPS + self.run.n):
            self._slow_steps = 0
        return self._slow_steps < _MOST_SLOW_STEPS

    def _is_unbounded(self) -> bool:
        far = self.status.distance >= 0.999 * self.run.parameters.infinite_step
        return far or self.status.objective < _UNBOUNDED_OBJECTIVE

    def _restart(self) -> None:
        """Forget multipliers, penalties and H; but keep its size if heavy weights explain it."""
        run, sqp, r = self.run, self.run.sqp, self.run.estimate.r
        size = sorted(map(abs, r.diagonal().tolist()))[run.n // 2]
        run.reset_hessian()
        if run.subproblems.weight > 0.0 and not self.tests.feasible and not len(sqp.iterate.f):
            r *= size
        run.subproblems.refactorized = True
        sqp.merit.multipliers[:] = sqp.merit.penalties[:] = 0.0
        sqp.history.margin = 1.0
        self._short_steps = 0

    def _recover(self) -> Exit | None:
        """No better point was found. Improve the derivatives, or start afresh from x, or give the verdict."""
        run, status = self.run, self.status
        if not run.use_central_differences():
            if verdict := self._verdict_without_progress():
                return self._unless_saddle(verdict)
            self._restarted_at = status.objective + status.infeasibility
            run.sqp.guard.damping = max(100.0 * run.sqp.guard.damping, 1e-3)
            self._restart()
        run.count_null_step()
        return None

    def _verdict_without_progress(self) -> Exit | None:
        """None if a fresh start is worth trying: the last one, if any, has led to a different point."""
        status, tests = self.status, self.tests
        if not status.met_non_finite:
            if self._is_first_order_point():
                return Exit.OPTIMAL if tests.settled else Exit.INACCURATE
            # The gradient of a badly scaled fit may be all rounding error, and yet not small.
            if (
                tests.feasible
                and abs(status.objective - tests.fitted) <= 1e-9 * status.objective + status.noise
            ):
                return Exit.INACCURATE
        level = status.objective + status.infeasibility
        if abs(level - self._restarted_at) > 1e-8 * (1.0 + abs(level)):
            return None
        if status.met_non_finite:
            return Exit.NOT_FINITE
        return Exit.NONLINEAR_INFEASIBLE if status.weight > 0.0 and not tests.feasible else Exit.NO_PROGRESS
