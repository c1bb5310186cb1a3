"""The two phases, which here accept "infeasible" and "unbounded" only when rounding cannot explain them."""

import functools

import numpy as np

from nag_e04.guarded.active_set.quadratic_method import GuardedReducedGradient
from nag_e04.guarded.active_set.simplex_method import SteepestEdge
from nag_e04.guarded.active_set.workspace import GuardedWorkspace
from nag_e04.machine import EPS
from nag_e04.sqopt import Exit, State
from nag_e04.sqopt.basis.state import Outcome
from nag_e04.sqopt.basis.workspace import Stop
from nag_e04.sqopt.phases import ALTERNATIONS, Phases

_LEAST_TOLERANCE = 1e-11


class GuardedPhases(Phases):
    """The guarded methods of one solve, and the order in which they run."""

    work: GuardedWorkspace

    @functools.cached_property
    def simplex(self) -> SteepestEdge:
        return SteepestEdge(self.work)

    @functools.cached_property
    def reduced_gradient(self) -> GuardedReducedGradient:
        return GuardedReducedGradient(self.work)

    def solve(self) -> Exit:
        for _ in range(ALTERNATIONS):
            if not self.find_feasible_point(exactly=self.quadratic or not self.has_objective):
                return Exit.INFEASIBLE
            outcome = self.optimize()
            if outcome == Outcome.STATIONARY:
                return Exit.OPTIMAL
            if outcome == Outcome.NOT_FEASIBLE:
                self._tolerate_rounding()
            elif self._ray_descends():
                return Exit.UNBOUNDED
        return Exit.ILL_CONDITIONED

    def find_feasible_point(self, exactly: bool) -> bool:
        if super().find_feasible_point(exactly) or self._follow_gentle_slopes(exactly):
            return True
        if self._tolerate_rounding() or self._tolerate_scaling():
            return True
        if not self._is_proved_infeasible():
            raise Stop(Exit.INACCURATE)
        return False

    def gradient_noise(self) -> float:
        """The rounding error in an element of the gradient of phase 2."""
        return 10 * EPS * self.reduced_gradient.size_of_terms() if self.quadratic else 0.0

    def _follow_gentle_slopes(self, exactly: bool) -> bool:
        """A gentle slope can go on for a long way. Leave none that might remove the violations."""
        work, optimality = self.work, self.work.controls.optimality
        sinf = float(np.abs(work.violations(0.0)).sum())
        work.controls.optimality = min(optimality, max(1e-9 * sinf / work.progress.pi_norm, _LEAST_TOLERANCE))
        try:
            return self.run(self.simplex, 1, exactly, announce=False) == Outcome.FEASIBLE
        finally:
            work.controls.optimality = optimality

    def _ray_descends(self) -> bool:
        """Whether the slope of a ray is more than rounding error. If not, pricing becomes less fussy."""
        work, moving = self.work, self.work.progress.moving
        rates = work.direction.rate[:moving]
        terms = self.optimizer.gradient[work.direction.variable[:moving]] * rates
        if -terms.sum() > 100 * EPS * np.abs(terms).sum() + self.gradient_noise() * np.abs(rates).sum():
            return True
        work.controls.optimality *= 4.0
        return False

    def _is_proved_infeasible(self) -> bool:
        """Whether the slopes that phase 1 left are too gentle to remove the violations anywhere near x."""
        work = self.work
        x, beyond = work.basis.x, work.violations(work.phase_1_tolerance)
        reduced = work.reduced_costs(np.sign(beyond))[0]
        room = np.where(reduced < 0.0, work.model.upper - x, x - work.model.lower).clip(0.0, np.abs(x).max())
        noise = 10 * EPS * np.abs(reduced[work.n :]).max()
        real = (np.abs(reduced) > noise) & (work.basis.state != State.BASIC)
        return bool(np.abs(beyond).sum() > np.abs(reduced * room)[real].sum())

    def _tolerate_rounding(self) -> bool:
        """Raise the working tolerance if only rounding errors break it, as they can when x is huge.

        With the pi of phase 1, pi'(Ax - s) sums the violations, so they are no more accurate than that.
        """
        work = self.work
        x, matrix, beyond = work.basis.x, work.model.matrix, work.violations(work.phase_1_tolerance)
        gradient = np.sign(beyond)
        pi = (work.reduced_costs(gradient)[0] - gradient)[work.n :]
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
        x, beyond = work.basis.x, work.violations(0.0)
        if (np.abs(beyond) * work.units.scales).max() > work.parameters.feasibility_tolerance:
            return False
        for lower, upper in ((work.lower, work.upper), (work.model.lower, work.model.upper)):
            lower[beyond < 0.0], upper[beyond > 0.0] = x[beyond < 0.0], x[beyond > 0.0]
        return True
