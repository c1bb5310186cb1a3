"""The Strategy of the NAG-named SQP routines: which method runs, and whose result is returned."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04 import npsol
from nag_e04.guarded.sqp_review import gather, is_sound
from nag_e04.guarded.verdict import NOISE, is_clearly_lower
from nag_e04.jit import Vector, select
from nag_e04.lssol import state as lssol
from nag_e04.npsol import Estimate, Exit, Problem, Result, Termination, Watch
from nag_e04.options.npsol import Options
from nag_e04.options.strategy import Strategy

_OPTIMAL = int(Exit.OPTIMAL)
_SUCCESSES = Exit.OPTIMAL, Exit.INACCURATE
_STALLS = Exit.NO_PROGRESS, Exit.ITERATION_LIMIT
_PATIENCE = 10


class Outcome(NamedTuple):
    """The result of a call."""

    result: Result
    overruled: Exit | None = None
    """How the classical method ended, if the result is the guarded method's instead."""


class Methods:
    """Both methods, set up over the arrays of a call. `start` is to hold a copy of what the caller gave."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        options: Options,
        strategy: Strategy,
        watch: Watch | None,
        storage: npsol.Storage | None,
    ) -> None:
        self.problem, self.estimate, self.options = problem, estimate, options
        self.strategy, self.watch = strategy, watch
        n, count = len(estimate.x), len(estimate.states)
        kept = n if options.parameters.warm else 0
        self.start = Estimate(
            np.empty(n), np.empty(count, np.int64), np.empty(count), np.empty((kept, kept)).T
        )
        self.classical = npsol.Run(problem, estimate, options.parameters, watch, storage)
        self._evidence = gather(self.classical.sqp) if strategy is Strategy.AUTO else None
        self._work = n * (count + len(problem.objective.values))

    def succeeded(self) -> bool:
        """Whether the classical run has ended in a success that stands as it is."""
        if self.classical.status.exit != _OPTIMAL:
            return False
        return self._evidence is None or select(is_sound, self._work)(self._evidence)

    def guarded(self, estimate: Estimate, watch: Watch | None, rescuing: bool = False) -> Result:
        """A run of the guarded method. A rescue checks no derivatives, and outlasts a default limit."""
        from nag_e04.guarded import sqp

        parameters = self.options.parameters
        if rescuing:
            limit = parameters.major_limit * (1 if self.options.major_limit_given else _PATIENCE)
            parameters = parameters._replace(verification=npsol.Verification(), major_limit=limit)
        return sqp.solve(self.problem, estimate, parameters, watch)

    def second_opinion(self) -> Outcome:
        """After a classical run that has not `succeeded`: its result, or under Auto perhaps a better one."""
        first = self.classical.result()
        if self.strategy is not Strategy.AUTO or self._was_asked_for(first.exit):
            return Outcome(first)
        outcome = Outcome(first)
        try:
            outcome = self._rescue(first)
        except Termination as termination:
            outcome = Outcome(first._replace(exit=Exit.TERMINATED, detail="", code=termination.code))
        finally:
            if outcome.overruled is None:
                self.classical.restore_functions()
        return outcome

    def _was_asked_for(self, verdict: Exit) -> bool:
        """Whether the run has ended at a callback's request, or at a limit that the user set."""
        if verdict is Exit.LINEAR_INFEASIBLE:
            at_limit = self.classical.status.minor_exit == lssol.Exit.ITERATION_LIMIT
            return at_limit and self.options.minor_limit_given
        return verdict is Exit.TERMINATED or (
            verdict is Exit.ITERATION_LIMIT and self.options.major_limit_given
        )

    def _rescue(self, first: Result) -> Outcome:
        from nag_e04.guarded.sqp_hearing import wrong_derivative

        sqp = self.classical.sqp
        if first.exit is Exit.WRONG_DERIVATIVES and (detail := wrong_derivative(self.problem, sqp)):
            return Outcome(first._replace(detail=detail))
        start, warm = self.start, self.options.parameters.warm
        estimate = start if warm else Estimate.cold(start.x, len(start.states))
        second = self.guarded(estimate, None, rescuing=True)
        if second.exit is Exit.TERMINATED:
            raise Termination(second.code)
        if not self._overrules(second, estimate.x, first):
            return Outcome(first)
        for callers, found in zip(self.estimate, estimate, strict=True):
            np.copyto(callers, found)
        return Outcome(second, first.exit)

    def _overrules(self, second: Result, x: Vector, first: Result) -> bool:
        """Whether the guarded result, at x, is to be returned in place of the classical one."""
        if first.exit is Exit.WRONG_DERIVATIVES:  # they have been cleared, so that is no reason to stop
            return True
        if first.exit not in _SUCCESSES:
            stalled = first.exit in _STALLS and not self.classical.status.feasible
            return second.exit in _SUCCESSES or (stalled and second.exit is Exit.NONLINEAR_INFEASIBLE)
        if second.exit is Exit.UNBOUNDED:
            return True
        if self._is_lower(second, first):  # however it was reached, a lower feasible point refutes a success
            return second.exit in _SUCCESSES or self._is_feasible(np.concatenate((x, second.row_values)))
        converged = first.exit is Exit.INACCURATE and second.exit is Exit.OPTIMAL
        return converged and not self._is_lower(first, second)

    def _is_feasible(self, values: Vector) -> bool:
        iterate, tolerances = self.classical.sqp.iterate, self.classical.sqp.qp.problem.tolerances
        return bool(((iterate.lower - tolerances <= values) & (values <= iterate.upper + tolerances)).all())

    def _is_lower(self, new: Result, old: Result) -> bool:
        """Whether one objective is below another by far more than the tolerances explain."""
        sqp, asked = self.classical.sqp, self.options.parameters.optimality_tolerance * abs(old.objective)
        terms, slack = (
            abs(sqp.status.first_objective),
            abs(sqp.qp.point.multipliers) @ sqp.qp.problem.tolerances,
        )
        if self.problem.observations is not None:  # errors in f reach F multiplied by the residuals
            terms = math.sqrt(terms * abs(old.objective))
        far = old.objective - new.objective > 1e4 * asked + slack + NOISE * terms
        return bool(far) or is_clearly_lower(new.objective + asked, old.objective, terms)
