"""The classical sparse method from start to finish."""

import contextlib

import numpy as np

from nag_e04.sqopt.basis.state import Outcome
from nag_e04.sqopt.basis.workspace import Stop, Workspace
from nag_e04.sqopt.elastic import Elastic, solve_or_stretch
from nag_e04.sqopt.events import Note, Watch
from nag_e04.sqopt.phases import Phases
from nag_e04.sqopt.prepare.first_basis import crash, slack_basis, warm_start
from nag_e04.sqopt.prepare.scaling import find_scales
from nag_e04.sqopt.prepare.standard_form import Units, standard_form
from nag_e04.sqopt.problem import Exit, Parameters, Problem, Result, Start, State
from nag_e04.sqopt.report.result import Point, has_other_optima, make_result, unscale


def solve(
    problem: Problem, parameters: Parameters, start: Start | None = None, watch: Watch | None = None
) -> Result:
    """Solve a sparse LP or QP. The tolerances, and so the verdict, apply to the scaled problem."""
    phases = Phases(scaled_workspace(problem, parameters, watch))
    try:
        choose_first_basis(phases, start or Start())
        verdict, elastic = solve_or_stretch(phases)
        if verdict == Exit.OPTIMAL:
            return optimal_result(phases, unscale(phases, feasible=True), elastic)
    except Stop as stop:
        return stopped_result(phases, stop.reason)
    return unsolved_result(phases, verdict)


def scaled_workspace(problem: Problem, parameters: Parameters, watch: Watch | None) -> Workspace:
    """Add the slacks, and scale."""
    original = standard_form(problem, parameters.infinite_bound)
    scaling = find_scales(original, len(problem.matrix.start) - 1, parameters)
    if watch and scaling.passes:
        watch.observer(scaling._replace(scales=scaling.scales.copy()))
    return Workspace(
        problem, parameters, watch, original, Units(scaling.scales, float(parameters.goal) or 1.0)
    )


def choose_first_basis(phases: Phases, start: Start) -> None:
    """The caller's basis, or else a crash. Crash Option 3 meets the equality rows before the others."""
    work, n, option = phases.work, phases.work.n, phases.work.parameters.crash_option
    if start.warm:
        warm_start(work, start)
        return
    preference = slack_basis(work, start)
    crash(work, preference, (work.lower[n:] == work.upper[n:]) & (option > 0))
    if option == 3:
        _satisfy_equalities(phases)
        slack, tolerance = work.basis.x[n:], work.controls.feasibility
        violated = (slack < work.lower[n:] - tolerance) | (slack > work.upper[n:] + tolerance)
        if violated.any():
            crash(work, preference, violated)


def _satisfy_equalities(phases: Phases) -> None:
    """Phase 1 with the inequality rows set free."""
    work = phases.work
    lower, upper = work.lower[work.n :], work.upper[work.n :]
    inequality = work.n + np.flatnonzero((lower != upper) & (np.isfinite(lower) | np.isfinite(upper)))
    equalities = int(np.count_nonzero(lower == upper))
    if equalities == 0 or len(inequality) == 0:
        return
    work.model.lower[inequality], work.model.upper[inequality] = -np.inf, np.inf
    if phases.run(phases.simplex, 1, confirm=False) == Outcome.FEASIBLE:
        work.remark(Note.EQUALITIES_FEASIBLE, equalities)
    work.restore_bounds()


def optimal_result(phases: Phases, point: Point, elastic: Elastic | None) -> Result:
    """The result at a minimiser, which may be weak, or violate elastic bounds."""
    if elastic is not None:
        verdict = elastic.conclude(point.x)
    else:
        verdict = Exit.WEAK if phases.has_objective and has_other_optima(phases, point) else Exit.OPTIMAL
    return make_result(phases, verdict, point, feasible=True)


def unsolved_result(phases: Phases, verdict: Exit) -> Result:
    """The result at any other point, with the multipliers of the phase to which it belongs."""
    work = phases.work
    optimizing = (phases.reached_phase_2 or not phases.has_objective) and verdict != Exit.NOT_FINITE
    feasible = (
        optimizing and verdict != Exit.INFEASIBLE and not work.violations(work.controls.feasibility).any()
    )
    return make_result(phases, verdict, unscale(phases, feasible), feasible)


def stopped_result(phases: Phases, reason: Exit) -> Result:
    """After a sudden stop, leave a point on its true bounds, and factors that belong to it."""
    work = phases.work
    work.restore_bounds()
    work.repairs = 0
    try:
        work.settle()
    except Stop:
        work.hold(np.arange(work.n))
        work.basis.state[work.n :] = State.BASIC
        with contextlib.suppress(Stop):
            work.new_basis()
    return unsolved_result(phases, reason)
