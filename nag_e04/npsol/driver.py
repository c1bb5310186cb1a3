"""The major iterations: solve a subproblem, test, search along its solution, update the Hessian."""

import math

import numpy as np

from nag_e04.jit import select
from nag_e04.lssol import records
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.state import State
from nag_e04.npsol import events, hessian
from nag_e04.npsol.evaluation import Evaluator
from nag_e04.npsol.events import Watch
from nag_e04.npsol.line_search import Verdict
from nag_e04.npsol.points import adopt_trial, trial_objective
from nag_e04.npsol.problem import Estimate, Exit, Parameters, Problem, Result, Termination
from nag_e04.npsol.step import accept_step, judge_trial, plan_step, reject_trial
from nag_e04.npsol.subproblem import Subproblems
from nag_e04.npsol.workspace import Storage, assemble
from nag_e04.npsol.tune import T

_MOST_STALLS = 5
_UNBOUNDED_OBJECTIVE = -1e100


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
    run, code = _Run(problem, estimate, parameters, watch or Watch(), storage), 0
    try:
        status = run.begin() or run.iterate()
    except Termination as termination:
        status, code = Exit.TERMINATED, termination.code
    finally:
        run.hand_back()
    rows = run.sqp.iterate.values[len(estimate.x) :].copy()
    counts = run.major, run.subproblems.iterations, run.evaluator.count
    return Result(status, run.sqp.status.objective, *counts, rows, run.detail, code)


class _Run:
    """One solve."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        parameters: Parameters,
        watch: Watch,
        storage: Storage | None,
    ) -> None:
        self.problem, self.estimate, self.parameters, self.watch = problem, estimate, parameters, watch
        self.sqp = assemble(problem, estimate, parameters, storage)
        self.evaluator = Evaluator(problem, self.sqp, parameters)
        self.subproblems = Subproblems(self.sqp, parameters, watch)
        self.major = 0
        self.detail = ""
        self._n = len(estimate.x)
        self._first = len(problem.lower) - len(self.sqp.trial.c)
        self._work = self._n * (len(problem.lower) + 3 * len(self.sqp.trial.f))
        self._started = False
        self._looks = 0
        self._exact_merit = False
        self._refactorized = False
        self._merit_at_restart = math.inf
        self._minor_reported = 0

    def begin(self) -> Exit | None:
        """Find the first iterate, check the derivatives there, and choose the first Hessian."""
        sqp, parameters, estimate, first = self.sqp, self.parameters, self.estimate, self._first
        sqp.iterate.values[: self._n] = estimate.x
        sqp.iterate.values[self._n :] = math.nan
        self._take_multipliers()
        if parameters.verification.at_given_point:
            sqp.trial.x[:] = estimate.x
            if self._evaluate_fully() and self._has_wrong_derivatives():
                return Exit.WRONG_DERIVATIVES
            self.evaluator = Evaluator(self.problem, sqp, parameters)
        if status := self._find_first_iterate():
            return status
        if not parameters.verification.at_given_point and self._has_wrong_derivatives():
            return Exit.WRONG_DERIVATIVES
        for intervals in self.evaluator.intervals() if self.watch.observer else ():
            self.watch.observer(intervals)
        if parameters.warm:
            estimate.r[:] = np.triu(estimate.r)
            hessian.forget_working_set(sqp.qp.working, True)
        else:
            self._reset_hessian(parameters.jtj_start)
        self._started = True
        c, lower, upper = (vector[first:] for vector in sqp.iterate[:3])
        sqp.status.first_infeasibility = math.fsum(np.abs(c - np.clip(c, lower, upper)).tolist())
        return None

    def _take_multipliers(self) -> None:
        """On a warm start, those of the nonlinear constraints, made to agree with their states."""
        states, multipliers = self.estimate.states, self.estimate.multipliers
        if self.parameters.warm:
            first, iterate = self._first, self.sqp.iterate
            equal = iterate.lower[first:] == iterate.upper[first:]
            least = np.where(equal | (states[first:] == State.UPPER), -np.inf, 0.0)
            most = np.where(equal | (states[first:] == State.LOWER), np.inf, 0.0)
            self.sqp.merit.multipliers[:] = np.clip(multipliers[first:], least, most)
        else:
            states[:] = State.FREE
        multipliers[:] = 0.0

    def _find_first_iterate(self) -> Exit | None:
        """If the crash has put x on a bound where the functions are not finite, try without it."""
        sqp, parameters, x = self.sqp, self.parameters, self.estimate.x
        for crash_tolerance in (parameters.crash_tolerance, 0.0):
            tried = sqp.trial.x.copy()
            feasible, infeasibility = self.subproblems.find_linear_feasible(self.problem, x, crash_tolerance)
            sqp.iterate.values[: self._first] = sqp.qp.point.values[: self._first]
            if not feasible:
                sqp.status.objective = infeasibility
                return Exit.LINEAR_INFEASIBLE
            if self.detail and (sqp.trial.x == tried).all():
                break
            if self._evaluate_fully():
                self.detail = ""
                return None
            self.detail = self.evaluator.culprit() or "The objective overflows."
        return Exit.NOT_FINITE

    def _evaluate_fully(self) -> bool:
        """Make the trial point the iterate, if all is finite there."""
        self.evaluator.evaluate()
        self.evaluator.complete()
        return select(adopt_trial, self._work)(self.sqp)

    def _has_wrong_derivatives(self) -> bool:
        self.detail = self.evaluator.verify(self.watch)
        return bool(self.detail)

    def _reset_hessian(self, gauss_newton: bool) -> None:
        sqp, n = self.sqp, self._n
        if gauss_newton and len(sqp.iterate.f):
            select(hessian.reset_to_gauss_newton, n * self._work)(sqp)
        else:
            self.estimate.r[:] = 0.0
            np.fill_diagonal(self.estimate.r, 1.0)
            hessian.forget_working_set(sqp.qp.working, True)
            sqp.status.fresh = True

    def iterate(self) -> Exit:
        """The main loop."""
        status, differenced = self.sqp.status, bool(self.evaluator.differences)
        while True:
            descends = self._plan()
            if differenced and self._wants_central_differences() and self._use_central_differences():
                descends = self._plan()
            if self.watch.observer:
                self._report()
            if status.settled and status.stationary and status.feasible and self._is_exact():
                if self.major == 0 and self._look_around():
                    continue
                return Exit.OPTIMAL
            if status.weight > 0.0 and self._is_hopeless():
                if self._look_around():
                    continue
                return Exit.NONLINEAR_INFEASIBLE
            if self.major >= self.parameters.major_limit:
                exhausted = status.stationary and status.feasible and status.curvature <= status.noise
                return Exit.INACCURATE if exhausted and self._is_exact() else Exit.ITERATION_LIMIT
            self._refactorized = False
            if descends and status.stalls < _MOST_STALLS and self._search():
                verdict = self._after_step()
            else:
                verdict = self._recover()
            if verdict:
                return verdict

    def _plan(self) -> bool:
        """Solve the subproblem and prepare the line search. Returns whether there is a direction for it."""
        sqp = self.sqp
        if select(hessian.is_ill_conditioned, self._n)(self.estimate.r):
            select(untransform_factor, self._n**3)(sqp.qp.working, sqp.qp.factors)
            select(hessian.refactorize, self._n**3)(sqp.qp)
            self._refactorized = True
        solved = self.subproblems.solve()
        if self._exact_merit and sqp.status.weight == 0.0 and sqp.status.infeasibility > 0.0:
            sqp.status.weight = 2.0 * float(np.abs(self.estimate.multipliers[self._first :]).max())
        self._exact_merit = False
        sqp.search.with_slopes = not self.evaluator.differences and sqp.status.weight == 0.0
        return select(plan_step, self._work)(sqp) and solved

    def _look_around(self) -> bool:
        sqp, status, n = self.sqp, self.sqp.status, self._n
        if (
            (self.parameters.warm and status.feasible)
            or self.major >= self.parameters.major_limit
            or self._looks >= 2
        ):
            return False
        self._looks += 1
        x, lower, upper = (vector[:n] for vector in sqp.iterate[:3])
        for k in range(4):
            d = (
                0.2
                * ((np.arange(1, n + 1) * (k // 2 + 1) * 0.6180339887) % 1.0 - 0.5)
                * (-1) ** k
                * (1.0 + np.abs(x))
            )
            d = np.where((x + d > upper) | (x + d < lower), -d, d)
            states = self.estimate.states.copy()
            self.estimate.states[:] = 0
            ok = self.subproblems.find_linear_feasible(self.problem, x + d, 0.0)[0]
            if ok:
                self.evaluator.evaluate()
                c = sqp.trial.c
                v = math.fsum(
                    np.abs(
                        c - np.clip(c, sqp.iterate.lower[self._first :], sqp.iterate.upper[self._first :])
                    ).tolist()
                )
                f = trial_objective(sqp.trial)
                if (
                    (v == 0.0 and f < status.objective - 10 * status.noise)
                    if status.feasible
                    else v < status.infeasibility * (1 - 1e-6)
                ):
                    self.evaluator.complete()
                    if select(adopt_trial, self._work)(sqp):
                        self.subproblems.weight = 0.0
                        self._reset_hessian(True)
                        self.major += 1
                        status.distance = 0.0
                        return True
        self._reset_hessian(True)
        return False

    def _is_exact(self) -> bool:
        """Whether the tests rest on an optimal subproblem that left no constraint violated."""
        elastic = self.sqp.status.weight > 0.0 and bool((self.estimate.states < State.FREE).any())
        return self.subproblems.optimal and (not elastic or self.sqp.status.feasible)

    def _wants_central_differences(self) -> bool:
        """Near a solution, or when steps are hardly longer than the intervals, forward errors dominate."""
        status = self.sqp.status
        creeping = (
            0.0
            < status.distance
            < 10.0 * math.sqrt(self.parameters.function_precision) * (1.0 + status.norm_x)
        )
        return status.nearly_optimal or creeping

    def _use_central_differences(self) -> bool:
        """Estimate the derivatives at the iterate again. Returns whether anything has changed."""
        forward = self.evaluator.forward
        if not forward:
            return False
        for differences in forward:
            differences.use_central()
        self._restore_functions()
        self.evaluator.complete()
        select(adopt_trial, self._work)(self.sqp)
        self.sqp.status.stalls, self.sqp.status.least_error = 0, math.inf
        return True

    def _is_hopeless(self) -> bool:
        """Whether x minimizes the violations, as far as an elastic subproblem can tell.

        While the step would remove little of them, their weight rises.
        """
        status = self.sqp.status
        gain = status.infeasibility - status.remaining
        if status.feasible or gain >= T[14] * 0.1 * status.infeasibility:
            return False
        if self.subproblems.raise_weight():
            return False
        return gain <= 1e-6 * status.infeasibility

    def _search(self) -> bool:
        """Search along p, and move to the point found. Returns whether there was one."""
        sqp, evaluator, verdict = self.sqp, self.evaluator, int(Verdict.TRY_AGAIN)
        judge = select(judge_trial, self._work)
        while verdict == Verdict.TRY_AGAIN:
            evaluator.evaluate()
            verdict = judge(sqp)
            if verdict == Verdict.ACCEPT:
                evaluator.complete()
                if select(accept_step, 8 * self._work)(sqp):
                    return True
                verdict = select(reject_trial, self._n)(sqp)
            if sqp.status.met_non_finite:
                self.detail = evaluator.culprit() or self.detail
            if verdict == Verdict.DAMP:
                self._reset_hessian(True)
                verdict = Verdict.TRY_AGAIN if self._plan() else Verdict.GIVE_UP
        return False

    def _after_step(self) -> Exit | None:
        status, parameters = self.sqp.status, self.parameters
        self.major += 1
        self._exact_merit = status.step < T[24] and not status.feasible
        self.detail = ""
        if self.watch.on_step:
            self.watch.on_step(self.sqp.trial.x.copy(), status.objective)
        if status.distance >= 0.999 * parameters.infinite_step or status.objective < _UNBOUNDED_OBJECTIVE:
            return Exit.UNBOUNDED
        is_due = len(self.sqp.iterate.f) and self.major % parameters.reset_frequency == 0
        is_due = is_due or (
            parameters.reset_frequency == 2 and status.troubled and (status.damping > 0.0 or not status.slow)
        )
        if is_due and not self.estimate.states[self._first :].any():
            self._reset_hessian(True)
        return None

    def _recover(self) -> Exit | None:
        """No better point was found. Improve the derivatives, or start afresh from x, or give the verdict."""
        sqp, status = self.sqp, self.sqp.status
        if not self._use_central_differences():
            if status.stationary and status.feasible and self._is_exact() and not status.met_non_finite:
                return Exit.INACCURATE
            progress = status.objective + status.infeasibility
            if not abs(progress - self._merit_at_restart) > 1e-8 * (1.0 + abs(progress)):
                if status.met_non_finite:
                    return Exit.NOT_FINITE
                return (
                    Exit.NONLINEAR_INFEASIBLE
                    if status.weight > 0.0 and not status.feasible
                    else Exit.NO_PROGRESS
                )
            self._merit_at_restart = progress
            self._exact_merit = True
            status.damping = max(100.0 * status.damping, 1e-3)
            self._reset_hessian(True)
            self._refactorized = True
            sqp.merit.multipliers[:] = sqp.merit.penalties[:] = 0.0
        status.step = status.distance = 0.0
        status.stalls, status.least_error = 0, math.inf
        status.modified = status.limited = False
        self.major += 1
        return None

    def _report(self) -> None:
        sqp, minors = self.sqp, self.subproblems.iterations
        infeasible = bool((self.estimate.states < State.FREE).any())
        raised = (
            sqp.status.modified,
            infeasible,
            self.evaluator.central,
            sqp.status.limited,
            self._refactorized,
        )
        flags = "".join(flag for flag, is_raised in zip("MICLR", raised, strict=True) if is_raised)
        counts = self.major, minors - self._minor_reported, self.evaluator.count
        self._minor_reported = minors
        self.watch.observer(events.record(sqp, records.record(self.subproblems.last), counts, flags))

    def _restore_functions(self) -> None:
        """Put the iterate, with its values and derivatives, back in the arrays of the callbacks."""
        iterate, trial, n, first = self.sqp.iterate, self.sqp.trial, self._n, self._first
        trial.x[:] = iterate.values[:n]
        trial.c[:] = iterate.values[first:]
        trial.c_jacobian[: len(trial.c)] = self.sqp.qp.problem.c[first - n : first - n + len(trial.c)]
        if len(iterate.f):
            trial.f[:], trial.jacobian[: len(iterate.f)] = iterate.f, iterate.jacobian
        else:
            trial.f[0], trial.jacobian[0] = self.sqp.status.objective, iterate.gradient

    def hand_back(self) -> None:
        """Leave the last iterate, and the Hessian in the form asked for, in the caller's arrays."""
        qp, r = self.sqp.qp, self.estimate.r
        self.estimate.x[:] = self.sqp.iterate.values[: self._n]
        if not self._started:
            return
        self._restore_functions()
        if self.parameters.natural_hessian:
            select(untransform_factor, self._n**3)(qp.working, qp.factors)
            select(hessian.restore_order, self._n**3)(qp)
        r *= np.where(r.diagonal() < 0.0, -1.0, 1.0)[:, None]
        r += 0.0  # no negative zeros
