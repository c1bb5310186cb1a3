"""Running a method through a phase, and the two phases to a verdict on the scaled problem."""

import functools
import math
import time

from nag_e04.jit import Vector
from nag_e04.sqopt.basis.state import Outcome
from nag_e04.sqopt.basis.workspace import Stop, Workspace
from nag_e04.sqopt.events import Note
from nag_e04.sqopt.prepare.standard_form import hessian_columns
from nag_e04.sqopt.problem import Exit, Goal
from nag_e04.sqopt.quadratic.method import ReducedGradient
from nag_e04.sqopt.simplex.method import Simplex

_STEPS_BETWEEN_PAUSES = 30_000_000
_CONFIRMATIONS = 12
"""How often a phase settles its point and goes on before it accepts an unsettled one."""
ALTERNATIONS = 200
"""How often phase 2 may lose feasibility."""
_BETWEEN_CLOCK_READINGS = 200
NEVER = 2**62

_FAILURES: dict[int, Exit] = {
    Outcome.ITERATION_LIMIT: Exit.ITERATION_LIMIT,
    Outcome.SUPERBASICS_LIMIT: Exit.SUPERBASICS_LIMIT,
    Outcome.INDEFINITE: Exit.INDEFINITE,
    Outcome.NOT_FINITE: Exit.NOT_FINITE,
}


class Phases:
    """The methods of one solve, and the order in which they run."""

    def __init__(self, work: Workspace) -> None:
        self.work = work
        wanted = work.parameters.goal != Goal.FEASIBLE_POINT
        self.quadratic = wanted and hessian_columns(work.problem) > 0
        self.has_objective = self.quadratic or (wanted and bool(work.model.cost.any()))
        self.reached_phase_2 = self.used_hessian = False
        self.penalty: Vector | float = 0.0
        """The part of the costs that is due to elastic bounds."""
        self.silent = False
        """Phases begin without an opening record."""

    @functools.cached_property
    def simplex(self) -> Simplex:
        """The method of phase 1."""
        return Simplex(self.work)

    @functools.cached_property
    def reduced_gradient(self) -> ReducedGradient:
        """The method of phase 2 for a QP."""
        return ReducedGradient(self.work)

    @property
    def optimizer(self) -> Simplex:
        """The method of phase 2."""
        return self.reduced_gradient if self.quadratic else self.simplex

    def solve(self) -> Exit:
        """Phase 1, then phase 2; and both again if the end of an EXPAND cycle costs feasibility."""
        for _ in range(ALTERNATIONS):
            if not self.find_feasible_point(exactly=not self.has_objective):
                return Exit.INFEASIBLE
            outcome = self.optimize()
            if outcome != Outcome.NOT_FEASIBLE:
                return Exit.OPTIMAL if outcome == Outcome.STATIONARY else Exit.UNBOUNDED
        return Exit.ILL_CONDITIONED

    def find_feasible_point(self, exactly: bool) -> bool:
        """Phase 1: minimise the sum of violations. Unless it ends `exactly`, EXPAND's cycle goes on."""
        outcome = self.run(self.simplex, 1, exactly)
        if outcome == Outcome.UNBOUNDED:  # the sum of violations is not: every pivot was too small
            raise Stop(Exit.ILL_CONDITIONED)
        return outcome == Outcome.FEASIBLE

    def optimize(self) -> int:
        """Phase 2: minimise the objective, and stay feasible."""
        if not self.has_objective:
            return Outcome.STATIONARY
        self.reached_phase_2, self.used_hessian = True, self.used_hessian or self.quadratic
        return self.run(self.optimizer, 2, confirm=True)

    def run(self, method: Simplex, phase: int, confirm: bool, announce: bool = True) -> int:
        """Iterate to the end of a phase. A verdict counts only if it survives the settling of the point."""
        work, progress = self.work, self.work.progress
        progress.phase, progress.stale, progress.norm_rg = phase, True, 0.0
        method.begin()
        if work.watch and announce and not self.silent:
            self._announce(method)
        for remaining in range(_CONFIRMATIONS, -1, -1):
            outcome = self._iterate(method)
            if outcome in _FAILURES:
                raise Stop(_FAILURES[outcome])
            passing = outcome == Outcome.NOT_FEASIBLE or (outcome == Outcome.FEASIBLE and not confirm)
            if passing or work.settled_at == progress.itn or remaining == 0:
                break
            method.settle()
        return outcome

    def _announce(self, method: Simplex) -> None:
        """Evaluate the first point of a phase for the observer."""
        work, progress = self.work, self.work.progress
        progress.pause_at = progress.itn
        outcome = method.advance(1)
        if outcome in _FAILURES:
            raise Stop(_FAILURES[outcome])
        progress.step = progress.pivot = progress.reduced_cost = 0.0
        progress.entering = progress.leaving_superbasic = progress.leaving_basic = -1
        if progress.phase == 1 and progress.ninf > 0:
            work.remark(Note.INFEASIBLE)
        if progress.phase == 2 or progress.ninf > 0 or self.quadratic or not self.has_objective:
            self._report(method, opening=True)
        if progress.phase == 2:
            work.remark(Note.FEASIBLE)

    def _report(self, method: Simplex, opening: bool) -> None:
        assert self.work.watch is not None
        self.work.watch.observer(method.record(opening))

    def _iterate(self, method: Simplex) -> int:
        """Call the method again and again. In between come the factorizations, checks, resets and records."""
        work, progress, watch = self.work, self.work.progress, self.work.watch
        check, deadline = max(work.parameters.check_frequency, 1), work.parameters.deadline
        longest = NEVER if deadline == math.inf else _BETWEEN_CLOCK_READINGS
        seen = progress.itn
        while True:  # every pass takes an iteration or pauses on one, and iterations have their limit
            cost = work.size + work.lu.sizes.len_l + work.lu.sizes.len_u + len(method.diagonal) ** 2 // 8
            check_at = work.factorized_at + _next_multiple(max(seen - work.factorized_at, 0), check)
            reset_at = max(work.settled_at + method.reset_every, seen + 1)
            report_at = _next_multiple(seen, watch.every) if watch and watch.every > 0 else NEVER
            late = time.monotonic() >= deadline
            stride = 0 if late else min(1 + _STEPS_BETWEEN_PAUSES // cost, longest)
            progress.pause_at = min(seen + stride, check_at, reset_at, report_at)
            outcome = method.advance(min(progress.pause_at - seen, work.m + 1, 100))
            if outcome == Outcome.FACTORIZE:
                work.refactorize()
            elif outcome != Outcome.PAUSED:
                return outcome
            elif late:
                raise Stop(Exit.TIME_LIMIT)
            else:
                seen = progress.itn
                if seen == report_at or (watch and watch.every == 0):
                    self._report(method, opening=False)
                if seen >= reset_at:
                    method.settle()
                elif seen == check_at:
                    work.check_residual()


def _next_multiple(number: int, step: int) -> int:
    return (number // step + 1) * step
