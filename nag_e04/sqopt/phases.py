"""Running a method through a phase, and the two phases to a verdict on the scaled problem."""

import functools

import numpy as np

from nag_e04.jit import Vector
from nag_e04.machine import EPS
from nag_e04.sqopt.events import Note
from nag_e04.sqopt.methods import FastSimplex, Simplex
from nag_e04.sqopt.model import Outcome
from nag_e04.sqopt.problem import Exit, Goal, State
from nag_e04.sqopt.quadratic_method import ReducedGradient
from nag_e04.sqopt.reporting import describe_iteration, hessian_columns, reduced_costs, violations
from nag_e04.sqopt.workspace import Stop, Workspace

_STEPS_BETWEEN_PAUSES = 30_000_000
_CONFIRMATIONS = 12
"""How often a phase settles its point and goes on before it accepts an unsettled one."""
_ALTERNATIONS = 200
"""How often phase 2 may lose feasibility."""
_LEAST_TOLERANCE = 1e-11
_NEVER = 2**62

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
        return FastSimplex(self.work) if self.work.fast else Simplex(self.work)

    @functools.cached_property
    def reduced_gradient(self) -> ReducedGradient:
        """The method of phase 2 for a QP."""
        return ReducedGradient(self.work)

    @property
    def optimizer(self) -> Simplex:
        """The method of phase 2."""
        return self.reduced_gradient if self.quadratic else self.simplex

    def solve(self) -> Exit:
        """Both phases, and again if rounding errors or the settling of bounds cost feasibility."""
        exactly = not self.has_objective or (self.quadratic and self.work.fast)
        for _ in range(_ALTERNATIONS):
            if not self.find_feasible_point(exactly):
                return Exit.INFEASIBLE
            if not self.has_objective:
                return Exit.OPTIMAL
            self.reached_phase_2, self.used_hessian = True, self.used_hessian or self.quadratic
            outcome = self.run(self.optimizer, 2, confirm=True)
            if outcome == Outcome.STATIONARY:
                return Exit.OPTIMAL
            if outcome == Outcome.NOT_FEASIBLE:
                self._tolerate_rounding()
            elif self.optimizer.ray_descends():
                return Exit.UNBOUNDED
        return Exit.ILL_CONDITIONED

    def find_feasible_point(self, exactly: bool) -> bool:
        """Phase 1. Unless it ends `exactly`, the bounds may still be slightly relaxed."""
        work, controls = self.work, self.work.controls
        optimality = controls.optimality
        try:
            outcome = self.run(self.simplex, 1, exactly)
            if outcome == Outcome.STATIONARY:
                # A gentle slope can go on for a long way. Leave none that might remove the violations.
                sinf = float(np.abs(violations(work, 0.0)).sum())
                controls.optimality = min(
                    optimality, max(1e-9 * sinf / work.progress.pi_norm, _LEAST_TOLERANCE)
                )
                outcome = self.run(self.simplex, 1, exactly, announce=False)
        finally:
            controls.optimality = optimality
        if outcome == Outcome.UNBOUNDED:  # the sum of violations is not: every pivot was too small
            raise Stop(Exit.ILL_CONDITIONED)
        if outcome == Outcome.FEASIBLE or self._tolerate_rounding() or self._tolerate_scaling():
            return True
        if not self._is_proved_infeasible():
            raise Stop(Exit.INACCURATE)
        return False

    def _is_proved_infeasible(self) -> bool:
        """Whether the slopes that phase 1 left are too gentle to remove the violations anywhere near x."""
        work = self.work
        x, beyond = work.basis.x, violations(work, work.phase_1_tolerance)
        reduced = reduced_costs(work, np.sign(beyond))[0]
        room = np.where(reduced < 0.0, work.model.upper - x, x - work.model.lower).clip(0.0, np.abs(x).max())
        noise = 10 * EPS * np.abs(reduced[work.n :]).max()
        real = (np.abs(reduced) > noise) & (work.basis.state != State.BASIC)
        return bool(np.abs(beyond).sum() > np.abs(reduced * room)[real].sum())

    def _tolerate_rounding(self) -> bool:
        """Raise the working tolerance if only rounding errors break it, as they can when x is huge.

        With the pi of phase 1, pi'(Ax - s) sums the violations, so they are no more accurate than that.
        """
        work = self.work
        x, matrix, beyond = work.basis.x, work.model.matrix, violations(work, work.phase_1_tolerance)
        gradient = np.sign(beyond)
        pi = (reduced_costs(work, gradient)[0] - gradient)[work.n :]
        terms = np.abs(pi[matrix.indices] * matrix.value * np.repeat(x, np.diff(matrix.start)))
        worst = float(np.abs(beyond).max())
        if np.abs(beyond).sum() > 10 * EPS * terms.sum():
            return False
        work.controls.feasibility = max(work.controls.feasibility, 4.0 * worst)
        work.progress.tolerance = max(work.progress.tolerance, 2.0 * worst)
        return True

    def _tolerate_scaling(self) -> bool:
        """Widen the bounds to fit violations that are within the caller's tolerance once unscaled."""
        work = self.work
        x, beyond = work.basis.x, violations(work, 0.0)
        if (np.abs(beyond) * work.units.scales).max() > work.parameters.feasibility_tolerance:
            return False
        for lower, upper in ((work.lower, work.upper), (work.model.lower, work.model.upper)):
            lower[beyond < 0.0], upper[beyond > 0.0] = x[beyond < 0.0], x[beyond > 0.0]
        return True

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
        method.complete_record()
        self.work.watch.observer(describe_iteration(self.work, opening, method.gradient, method.diagonal))

    def _iterate(self, method: Simplex) -> int:
        """Call the method again and again, serving the requests that do not end its phase."""
        work, progress, watch = self.work, self.work.progress, self.work.watch
        check = max(work.parameters.check_frequency, 1)
        expand = max(work.parameters.expand_frequency, 1) if method.expands else _NEVER
        seen = progress.itn
        while True:  # every pass takes an iteration or pauses on one, and iterations have their limit
            cost = work.size + work.lu.sizes.len_l + work.lu.sizes.len_u + len(method.diagonal) ** 2 // 8
            check_at = work.factorized_at + _next_multiple(max(seen - work.factorized_at, 0), check)
            reset_at = max(work.settled_at + expand, seen + 1)
            report_at = _next_multiple(seen, watch.every) if watch and watch.every > 0 else _NEVER
            progress.pause_at = min(seen + 1 + _STEPS_BETWEEN_PAUSES // cost, check_at, reset_at, report_at)
            outcome = method.advance(min(progress.pause_at - seen, work.m + 1, 100))
            if outcome == Outcome.FACTORIZE:
                work.refactorize()
            elif outcome != Outcome.PAUSED:
                return outcome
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
