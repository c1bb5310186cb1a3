"""One solve, and the operations that its major iterations are made of."""

import math

import numpy as np

from nag_e04.guarded.sqp.convergence import examine
from nag_e04.guarded.sqp.evaluation import Evaluator
from nag_e04.guarded.sqp.gauss_newton import reset_to_gauss_newton
from nag_e04.guarded.sqp.points import adopt_trial, restore_functions
from nag_e04.guarded.sqp.probe import Probe
from nag_e04.guarded.sqp.search import Next, judge_trial
from nag_e04.guarded.sqp.sizes import guess_hessian
from nag_e04.guarded.sqp.state import Limits, assemble
from nag_e04.guarded.sqp.step import Plan, plan_step, take_step
from nag_e04.jit import Vector, select
from nag_e04.machine import EPS, ROOT_EPS
from nag_e04.npsol.events import Watch
from nag_e04.npsol.problem import RESET_FREQUENCY, VALUES, Estimate, Parameters, Problem

_ONWARD, _AGAIN, _REPLAN = int(Next.ONWARD), int(Next.AGAIN), int(Next.REPLAN)
_ITERATIONS_A_CHOICE = 12
_TOLERANCE_FOR_DIFFERENCES = EPS**0.33
"""NAG's default for rows without derivatives. Central differences do better, so it serves only when stuck."""
_LOOSEST = 1e-8
"""A looser Optimality Tolerance would take the floor of a narrow valley for its lowest point."""
_MOST_TRIALS = 200
"""In one major iteration, over all its searches."""
_NOTHING = np.empty(0)


class Run:
    """The solver's data, with the counts and flags that only Python code needs."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        parameters: Parameters,
        watch: Watch,
        x_scale: Vector | None,
    ) -> None:
        self.problem, self.estimate, self.parameters, self.watch = problem, estimate, parameters, watch
        self.x_scale = x_scale
        limits = Limits(
            precision=parameters.function_precision,
            slope_error=parameters.function_precision,
            optimality=min(parameters.optimality_tolerance, _LOOSEST),
            linear=parameters.linear_tolerance,
            nonlinear=parameters.nonlinear_tolerance,
            line_search=parameters.line_search_tolerance,
            step=parameters.step_limit,
            infinite_step=parameters.infinite_step,
            reset_frequency=parameters.reset_frequency * (parameters.reset_frequency != RESET_FREQUENCY),
        )
        self.sqp = sqp = assemble(problem, estimate, parameters, limits)
        self.evaluator = Evaluator(problem, sqp, parameters)
        if parameters.nonlinear_tolerance == _TOLERANCE_FOR_DIFFERENCES:
            limits.nonlinear = ROOT_EPS
        self.n = len(estimate.x)
        self.x = sqp.iterate.values[: self.n]
        self.is_fit = problem.observations is not None
        self.major, self.first_objective = 0, 0.0
        self.detail = ""
        """For the `Result`."""
        self.certificate: Vector | None = None
        self.plateau: list[int] = []
        """Variables that have no effect near x, though they have one elsewhere."""
        self.roughness = self.noise_measured_at = 0.0
        """The noise that has been measured, over the size of the functions; and |F| at the time."""
        self.first_sizes: Vector | None = None
        """Those that the first differences were taken with."""
        self.looks, self.restarted = 0, False
        """How often a verdict has been overturned by a closer look; and the flag R."""
        self.evaluated = self.started = False
        """Whether there is an iterate with its functions and derivatives; and also a Hessian."""
        self.work = self.n * (len(problem.lower) + 3 * len(sqp.trial.f))
        """About that of one operation."""
        self._select_entries()

    def _select_entries(self) -> None:
        """Choose between interpreted and compiled code for the next few iterations."""
        work = 5 * _ITERATIONS_A_CHOICE * self.work
        self.plan_step, self._judge_trial = select(plan_step, work), select(judge_trial, work)
        self._take_step = select(take_step, work)

    def evaluate_at(self, x: Vector) -> bool:
        """Make x the iterate, if all is finite there."""
        self.sqp.trial.x[:] = x
        self.evaluator.evaluate()
        adopted = select(adopt_trial, self.work)(self.sqp)
        self.evaluated |= adopted
        self.detail = "" if adopted else self.evaluator.culprit() or "The objective overflows."
        return adopted

    def sizes(self) -> Vector:
        """Those of the variables, by their latest typical sizes."""
        sizes: Vector = np.maximum(np.abs(self.x), self.sqp.scales.typical)
        return sizes

    def probe_at_iterate(self) -> Probe:
        """For points near x. Using it spoils the trial point."""
        probe, iterate, rows = self.evaluator.probe, self.sqp.iterate, len(self.sqp.trial.c)
        probe.x[:] = self.x
        probe.centre[:rows], probe.centre[rows:] = iterate.values[len(iterate.values) - rows :], iterate.f
        return probe

    def estimate_again(self) -> None:
        """Choose new difference intervals at the iterate, and estimate the missing derivatives with them."""
        if differences := self.evaluator.differences:
            self.restore_functions()
            differences.shares = None
            differences.complete(given=True)
            select(adopt_trial, self.work)(self.sqp)

    def reset_hessian(self, diagonal: Vector = _NOTHING, gauss_newton: bool = True) -> None:
        """Make H diagonal or, for a sum of squares, J'J."""
        select(guess_hessian, self.work)(self.sqp, diagonal)
        if gauss_newton and self.is_fit:
            select(reset_to_gauss_newton, self.n * self.work)(self.sqp)

    def restart(self, curvatures: Vector | None = None) -> None:
        """Forget what the steps have taught. If the `curvatures` have been measured because no step could be
        found, the prices stay and the damping rises."""
        sqp = self.sqp
        self.estimate_again()
        sqp.path.weights[:], sqp.curvature.released, self.restarted = 0.0, False, True
        if curvatures is None:
            sqp.penalty.boost, sqp.penalty.elastic, sqp.curvature.damping = 1.0, False, 0.0
            self.reset_hessian()
        else:
            sqp.curvature.damping = max(100.0 * sqp.curvature.damping, 1e-3)
            self.reset_hessian(np.abs(curvatures), not sqp.penalty.elastic)

    def examine(self, stuck: bool = False, measured: bool = False, leniency: float = 1.0) -> int:
        """The judge's `Finding` on the iterate, with the multipliers of its subproblem."""
        limits, aim = self.sqp.limits, self.sqp.limits.nonlinear
        limits.nonlinear = self.parameters.nonlinear_tolerance if stuck else aim
        finding = select(examine, self.work)(self.sqp, stuck, measured, leniency)
        limits.nonlinear = aim
        return finding

    def search(self) -> bool:
        """Search along p, and move to the point found. Returns whether there was one."""
        sqp, evaluator, shown = self.sqp, self.evaluator, self.evaluator.shown
        for _ in range(_MOST_TRIALS):
            evaluator.count += 1
            for call in evaluator.calls:
                call(VALUES, shown)
            following = self._judge_trial(sqp)
            if following == _ONWARD:
                evaluator.differentiate()
                if (following := self._take_step(sqp)) == _ONWARD:
                    self.detail = ""
                    return True
            if sqp.search.merit == math.inf and sqp.status.met_non_finite:
                self.detail = evaluator.culprit() or self.detail
            if following != _AGAIN and not (following == _REPLAN and self.plan_step(sqp) <= Plan.SETTLED):
                break
        return False

    def count_iteration(self) -> None:
        """A major iteration is over."""
        self.major += 1
        if self.major % _ITERATIONS_A_CHOICE == 0:
            self._select_entries()
        if self.watch.on_step:
            self.watch.on_step(self.x.copy(), self.sqp.status.objective)

    def count_null_step(self) -> None:
        """A major iteration is over that has not moved along p."""
        status = self.sqp.status
        status.step = status.distance = 0.0
        status.stalls, status.least_error, self.sqp.curvature.modified = 0, math.inf, False
        self.count_iteration()

    def restore_functions(self, finished: bool = False) -> None:
        """Put the iterate, with its values and derivatives, back in the arrays of the callbacks."""
        select(restore_functions, self.work)(self.sqp, finished)

    def hand_back(self) -> None:
        """Leave the last iterate in the caller's arrays."""
        self.estimate.x[:] = self.x
        if not (self.started or self.parameters.warm):
            self.estimate.r[:] = 0.0
        if self.evaluated:
            self.restore_functions(self.started)
