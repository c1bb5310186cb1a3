"""The major iterations: solve a subproblem, test, search along its solution, update the Hessian."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.sqp import verdicts
from nag_e04.guarded.sqp.measuring import MOST_NOISE, measure_noise, measure_sizes
from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.start import begin
from nag_e04.guarded.sqp.step import GREATEST_BOOST, Plan
from nag_e04.guarded.verdict import Finding
from nag_e04.jit import Vector
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol.events import Watch
from nag_e04.npsol.problem import (
    OPTIMALITY_TOLERANCE,
    Estimate,
    Exit,
    Parameters,
    Problem,
    Result,
    Termination,
)

_SEARCH, _SETTLED, _STILL = int(Plan.SEARCH), int(Plan.SETTLED), int(Plan.STILL)
_NOISY = 1e-11
_UNBOUNDED_OBJECTIVE = -1e100


class Outcome(NamedTuple):
    """A `Result`, with what only the guarded method can add to it."""

    result: Result
    certificate: Vector | None
    """In the order of the bounds if the problem is infeasible; a ray if it is unbounded."""
    sizes: Vector
    """The typical sizes of the variables."""
    plateau: list[int]
    """The variables that have no effect near x, though they have one elsewhere."""
    slope_error: float
    """The relative error in the derivatives."""


def solve(
    problem: Problem,
    estimate: Estimate,
    parameters: Parameters,
    watch: Watch | None = None,
    storage: object = None,
) -> Result:
    """As `npsol.solve`, except that R is always the factor of H itself, and that `storage` is not used."""
    return solve_in_full(problem, estimate, parameters, watch).result


def solve_in_full(
    problem: Problem,
    estimate: Estimate,
    parameters: Parameters,
    watch: Watch | None = None,
    x_scale: Vector | None = None,
) -> Outcome:
    """Solve a problem whose data the caller has checked. `estimate` is overwritten with the result.

    An exception from a callback, other than `Termination`, passes through and leaves the last iterate in x.
    """
    run, code = Run(problem, estimate, parameters, watch or Watch(), x_scale), 0
    try:
        verdict = begin(run) or _Iterations(run).iterate()
    except Termination as termination:
        verdict, code, run.detail = Exit.TERMINATED, termination.code, ""
    finally:
        run.hand_back()
    sqp = run.sqp
    counts = run.major, sqp.qp.basis.tally.iterations, run.evaluator.count
    result = Result(verdict, sqp.status.objective, *counts, sqp.iterate.values[run.n :], run.detail, code)
    return Outcome(result, run.certificate, sqp.scales.typical, run.plateau, sqp.limits.slope_error)


class _Iterations:
    """The decisions of the main loop."""

    def __init__(self, run: Run) -> None:
        self.run, self.sqp = run, run.sqp
        self._restarted_at = math.inf, math.inf
        self._measured: Vector | None = None
        """The sensitivities that were measured there."""
        self._minors_reported = 0

    def iterate(self) -> Exit:
        """Every pass counts a major iteration, so the limit on those ends the loop."""
        run, status, verdict = self.run, self.sqp.status, None
        limit, far = run.parameters.major_limit, run.parameters.infinite_step * max(1.0, status.largest)
        while verdict is None:
            plan = self._plan()
            if _SETTLED <= plan <= _STILL and not self._would_polish(plan) and run.examine() == Finding.SOUND:
                verdict = verdicts.optimal(run)
            elif run.major >= limit:
                verdict, run.detail = Exit.ITERATION_LIMIT, ""
            elif plan <= _SETTLED and run.search():
                run.count_iteration()
                if status.largest >= far or status.objective < _UNBOUNDED_OBJECTIVE:
                    verdict = verdicts.unbounded(run, last_chance=status.largest >= 1e20 * far)
                continue
            else:
                verdict = self._recover(plan)
            if verdict is None:
                run.count_null_step()
        return verdict

    def _plan(self) -> int:
        """Solve the subproblem and report it. No verdict rests on forward differences, whose errors also tell
        once p is hardly longer than their intervals; nor on a damping term that has not been dropped once."""
        run, sqp = self.run, self.sqp
        plan = run.plan_step(sqp)
        if run.evaluator.differences and (plan != _SEARCH or sqp.search.length < 100.0 * sqp.limits.shortest):
            plan = run.plan_step(sqp) if self._use_central_differences() else plan
        curvature = sqp.curvature
        if _SETTLED <= plan <= _STILL and curvature.fresh and curvature.damping and not curvature.released:
            curvature.damping, curvature.released = 0.0, True
            run.reset_hessian()
            plan = run.plan_step(sqp)
        if run.watch.observer:
            from nag_e04.guarded.sqp.events import report

            minors = sqp.qp.basis.tally.iterations
            report(run, run.watch.observer, minors - self._minors_reported, plan)
            self._minors_reported, run.restarted = minors, False
        return plan

    def _would_polish(self, plan: int) -> bool:
        """While the steps shrink fast, one more buys several figures of x, unless the tolerance is loose."""
        run, length, tolerance = self.run, self.sqp.search.length, self.run.parameters.optimality_tolerance
        if tolerance > OPTIMALITY_TOLERANCE and self.sqp.search.vanishing:  # a loose one is absolute
            return plan == _SETTLED and abs(self.sqp.status.objective) > tolerance
        wanted = (
            run.parameters.optimality_tolerance <= OPTIMALITY_TOLERANCE
            and run.major < run.parameters.major_limit
        )
        return plan == _SETTLED and wanted and 2.0 * ROOT_EPS < length < 0.1 * self.sqp.status.distance

    def _use_central_differences(self) -> bool:
        """False if no forward ones were in use."""
        differences, status = self.run.evaluator.differences, self.sqp.status
        if not (differences and differences.forward):
            return False
        differences.central, status.stalls, status.least_error = True, 0, math.inf
        self.run.estimate_again()
        if self.sqp.search.length > 1e-3 and measure_noise(self.run):  # why else would so long a step fail?
            self.run.estimate_again()
        if self.sqp.curvature.fresh:
            self.run.reset_hessian()
        return True

    def _recover(self, plan: int) -> Exit | None:
        """No better point was found. Improve the derivatives, raise the prices or start afresh; or stop."""
        run, penalty = self.run, self.sqp.penalty
        if plan == Plan.UNFINISHED or self._use_central_differences():
            return None
        if self.sqp.limits.least_noise and abs(self.sqp.status.objective) < 0.1 * run.noise_measured_at:
            measure_noise(run)  # it may have fallen with F
            return None
        noisy = self.sqp.limits.precision > _NOISY  # the steps have then met more noise than curvature
        if plan != Plan.FAILED and not noisy and self._is_sound_though_stuck():
            return verdicts.optimal(run)
        if plan == Plan.HOPELESS and (verdict := verdicts.infeasible(run)) is not Exit.NO_PROGRESS:
            return verdict
        if penalty.elastic and penalty.boost < GREATEST_BOOST:
            penalty.boost *= 100.0
            return None
        return None if self._restart_if_new() else self._final_verdict(plan != Plan.FAILED)

    def _is_sound_though_stuck(self, measured: bool = False, leniency: float = 1.0) -> bool:
        """The judge takes a bound that is very near for one that holds. Beside a pole that is not so."""
        point, n = self.sqp.qp.point, self.run.n
        gain = float(np.abs(point.values[:n] * point.multipliers[:n]).max())
        negligible = gain <= leniency * (1e-6 * self.sqp.status.terms + self.sqp.search.least_noise)
        return negligible and self.run.examine(True, measured, leniency) == Finding.SOUND

    def _restart_if_new(self) -> bool:
        """Measure the functions and start afresh, unless that has been done at a point as good."""
        run, sqp, (objective, infeasibility) = self.run, self.sqp, self._restarted_at
        if abs(sqp.status.objective - objective) <= 1e-8 * sqp.status.terms + 10.0 * sqp.search.least_noise:
            if abs(sqp.search.infeasibility - infeasibility) <= 1e-8 + 1e-3 * infeasibility:
                return False
        self._restarted_at = sqp.status.objective, sqp.search.infeasibility
        typical = sqp.scales.typical.copy()
        curvatures = measure_sizes(run, run.x.copy(), np.zeros(run.n))
        sqp.scales.typical[:], measured = typical, sqp.scales.typical.copy()
        if measure_noise(run):
            curvatures = measure_sizes(run, run.x.copy(), np.zeros(run.n))
        else:
            sqp.scales.typical[:] = measured
        self._measured = sqp.scales.sensitivity.copy()
        run.restart(curvatures)
        return True

    def _final_verdict(self, has_multipliers: bool) -> Exit | None:
        run, sqp = self.run, self.sqp
        sqp.scales.sensitivity[:] = self._measured
        if has_multipliers and self._is_sound_though_stuck(measured=True):
            return verdicts.optimal(run)
        if sqp.status.met_non_finite and run.detail:
            return Exit.NOT_FINITE
        run.detail = ""
        lenient = has_multipliers and run.roughness <= MOST_NOISE
        if lenient and self._is_sound_though_stuck(measured=True, leniency=100.0):
            return Exit.INACCURATE
        return verdicts.infeasible(run) if sqp.penalty.elastic else Exit.NO_PROGRESS
