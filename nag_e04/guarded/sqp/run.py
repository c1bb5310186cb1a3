"""One solve, and the operations that its major iterations are made of."""

import math

import numpy as np

from nag_e04.guarded.sqp import events, hessian
from nag_e04.guarded.sqp.evaluation import Evaluator
from nag_e04.guarded.sqp.line_search import Verdict
from nag_e04.guarded.sqp.points import adopt_trial
from nag_e04.guarded.sqp.step import plan_step, try_step
from nag_e04.guarded.sqp.subproblem import Subproblems
from nag_e04.guarded.sqp.workspace import assemble
from nag_e04.jit import select
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.state import State
from nag_e04.npsol.events import Watch
from nag_e04.npsol.problem import RESET_FREQUENCY, Estimate, Parameters, Problem
from nag_e04.npsol.workspace import Storage

_TRY_AGAIN, _ACCEPT, _DAMP, _TAKEN = map(
    int, (Verdict.TRY_AGAIN, Verdict.ACCEPT, Verdict.DAMP, Verdict.TAKEN)
)
_ITERATIONS_A_CHOICE = 12
_SPOILT_STEP = 0.1
_MOST_TRIALS = 200
"""In one major iteration, over all its searches."""


class Run:
    """The solver's data, with the counts and flags that only Python code needs."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        parameters: Parameters,
        watch: Watch,
        storage: Storage | None,
    ) -> None:
        self.problem, self.estimate, self.parameters, self.watch = problem, estimate, parameters, watch
        self.sqp = sqp = assemble(problem, estimate, parameters, storage)
        self.evaluator = Evaluator(problem, sqp, parameters)
        self.subproblems = Subproblems(sqp, parameters, watch)
        self.n = len(estimate.x)
        self.major = 0
        self.detail = ""
        """For the `Result`."""
        self.evaluated = self.started = False
        """Whether there is an iterate with its functions and derivatives; and also a Hessian."""
        self._work = self.n * (len(problem.lower) + 3 * len(sqp.trial.f))
        self._minors_reported = 0
        self._resets_freely = len(sqp.iterate.f) > 0 and parameters.reset_frequency == RESET_FREQUENCY
        sqp.search.with_slopes = not self.evaluator.differences
        self._select_entries()

    def _select_entries(self) -> None:
        """Choose between interpreted and compiled code for the next few iterations."""
        work = _ITERATIONS_A_CHOICE * self._work
        self._plan_step, self._try_step = select(plan_step, work), select(try_step, 9 * work)
        self.subproblems.select_entries(_ITERATIONS_A_CHOICE)

    def adopt_trial(self) -> bool:
        """Complete the derivatives at the trial point and make it the iterate, if all is finite there."""
        self.evaluator.complete()
        adopted = select(adopt_trial, self._work)(self.sqp)
        self.evaluated |= adopted
        return adopted

    def reset_hessian(self, gauss_newton: bool = True) -> None:
        """Make H the identity or, for a sum of squares, J'J."""
        sqp = self.sqp
        self.subproblems.factorized = False
        if gauss_newton and len(sqp.iterate.f):
            select(hessian.reset_to_gauss_newton, self.n * self._work)(
                sqp.iterate, sqp.trial, sqp.qp, sqp.guard
            )
        else:
            self.estimate.r[:] = np.eye(self.n)
            hessian.forget_working_set(sqp.qp.working, True)
            sqp.updates.untried = True
            sqp.updates.rescale = self.started or not self.parameters.classical

    def plan(self) -> bool:
        """Solve the subproblem and prepare the line search. Returns whether there is a direction for it."""
        solved = self.subproblems.solve()
        return self._plan_step(self.sqp) and solved

    def search(self) -> bool:
        """Search along p, and move to the point found. Returns whether there was one."""
        sqp, evaluator = self.sqp, self.evaluator
        for _ in range(_MOST_TRIALS):
            if self._resets_freely and self._prefers_gauss_newton():
                self.reset_hessian()
                if not self.plan():
                    break
            evaluator.evaluate()
            verdict = self._try_step(sqp, False)
            if verdict == _ACCEPT:
                evaluator.complete()
                verdict = self._try_step(sqp, True)
            if verdict == _TAKEN:
                self.detail = ""
                return True
            if sqp.status.met_non_finite:
                self.detail = evaluator.culprit() or self.detail
            if verdict == _DAMP:
                self.reset_hessian()
                verdict = _TRY_AGAIN if self.plan() else verdict
            if verdict != _TRY_AGAIN:
                break
        return False

    def _prefers_gauss_newton(self) -> bool:
        """An update can spoil an ill-conditioned J'J. A direction that needs a very short step shows it."""
        search, guard = self.sqp.search, self.sqp.guard
        if guard.fresh or search.step >= _SPOILT_STEP or search.best > 0.0 or self.major == 0:
            return False
        guard.troubled = True
        return not self.sqp.merit.states.any()

    def count_iteration(self) -> None:
        """A major iteration is over."""
        self.major += 1
        if self.major % _ITERATIONS_A_CHOICE == 0:
            self._select_entries()
        if self.watch.on_step:
            self.watch.on_step(self.sqp.iterate.values[: self.n].copy(), self.sqp.status.objective)

    def count_null_step(self) -> None:
        """A major iteration is over that has not moved along p."""
        status, tests = self.sqp.status, self.sqp.tests
        status.step = status.distance = 0.0
        status.limited = self.sqp.updates.modified = False
        tests.stalls, tests.least_error = 0, math.inf
        self.count_iteration()

    def use_central_differences(self) -> bool:
        """Estimate the derivatives at the iterate again. False if no forward differences were in use."""
        forward = self.evaluator.forward
        if not forward:
            return False
        for differences in forward:
            differences.use_central()
        self.restore_functions()
        self.adopt_trial()
        self.sqp.tests.stalls, self.sqp.tests.least_error = 0, math.inf
        return True

    def report(self) -> None:
        """Hand the observer the record of the iterate and its subproblem."""
        sqp, minors = self.sqp, self.subproblems.iterations
        if self.watch.observer is None:
            return
        infeasible = bool((self.estimate.states < State.FREE).any())
        raised = (
            sqp.updates.modified,
            infeasible,
            self.evaluator.central,
            sqp.status.limited,
            self.subproblems.refactorized,
        )
        flags = "".join(flag for flag, is_raised in zip("MICLR", raised, strict=True) if is_raised)
        counts = self.major, minors - self._minors_reported, self.evaluator.count
        self._minors_reported = minors
        self.watch.observer(events.record(sqp, self.subproblems.record(), counts, flags))

    def restore_functions(self) -> None:
        """Put the iterate, with its values and derivatives, back in the arrays of the callbacks."""
        iterate, trial, rows = self.sqp.iterate, self.sqp.trial, self.sqp.qp.problem
        trial.x[:] = iterate.values[: self.n]
        if ncnln := len(trial.c):
            trial.c[:], trial.c_jacobian[:ncnln] = self.sqp.merit.c, rows.c[-ncnln:]
        if m := len(iterate.f):
            trial.f[:], trial.jacobian[:m] = iterate.f, iterate.jacobian
        else:
            trial.f[0], trial.jacobian[0] = self.sqp.status.objective, iterate.gradient

    def hand_back(self) -> None:
        """Leave the last iterate, and the Hessian in the form asked for, in the caller's arrays."""
        working, factors = self.sqp.qp.working, self.sqp.qp.factors
        self.estimate.x[:] = self.sqp.iterate.values[: self.n]
        if self.evaluated:
            self.restore_functions()
        if not self.started:
            return
        merit = self.sqp.merit
        if (
            self.sqp.status.weight > 0.0 and self.sqp.tests.feasible
        ):  # what is left violated is within tolerance
            bounds = np.where(merit.states == State.BELOW, State.LOWER, State.UPPER)
            np.copyto(
                merit.states,
                np.where(merit.lower == merit.upper, State.EQUAL, bounds),
                where=merit.states < 0,
            )
        if self.parameters.natural_hessian:
            select(untransform_factor, self.n**3)(working, factors)
            select(hessian.restore_order, self.n**3)(working, factors)
        select(hessian.make_diagonal_positive, self.n**2)(factors.r)
