"""The sparse solver from start to finish."""

import contextlib

import numpy as np

from nag_e04.sqopt.elastic import Elastic
from nag_e04.sqopt.events import Note, Watch
from nag_e04.sqopt.methods import DualSimplex
from nag_e04.sqopt.model import Outcome
from nag_e04.sqopt.phases import Phases
from nag_e04.sqopt.problem import Exit, Parameters, Problem, Result, Start, State
from nag_e04.sqopt.reporting import violations
from nag_e04.sqopt.start import cold_start, crash_on_inequalities, dual_start, warm_start
from nag_e04.sqopt.verdict import Point, has_other_optima, make_result, unscale, unscaled_errors
from nag_e04.sqopt.workspace import Stop, Workspace

_REFINEMENTS = 5
_TIGHTEST_TOLERANCE = 1e-13


def solve(
    problem: Problem, parameters: Parameters, start: Start | None = None, watch: Watch | None = None
) -> Result:
    """Solve a sparse LP or QP."""
    work = Workspace(problem, parameters, watch)
    phases = Phases(work)
    point = None
    try:
        _begin(phases, start)
        verdict, point = _solve_and_verify(phases)
    except Stop as stop:
        verdict = stop.reason
        _salvage(phases)
    optimizing = (phases.reached_phase_2 or not phases.has_objective) and verdict != Exit.NOT_FINITE
    feasible = optimizing and (point is not None or not violations(work, work.controls.feasibility).any())
    return make_result(phases, verdict, point or unscale(phases, feasible), feasible)


def _begin(phases: Phases, start: Start | None) -> None:
    """Choose the first basis."""
    work = phases.work
    linear = phases.has_objective and not phases.quadratic
    if start is not None and start.warm:
        warm_start(work, start)
    elif start is None and work.fast and linear and work.parameters.crash_option > 0 and dual_start(work):
        phases.run(DualSimplex(work), 1, confirm=False)
    else:
        preference = cold_start(work, start or Start())
        if work.parameters.crash_option == 3 and not work.fast:
            _satisfy_equalities(phases)
            crash_on_inequalities(work, preference)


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


def _solve_and_verify(phases: Phases) -> tuple[Exit, Point | None]:
    """Solve the scaled problem, to tighter tolerances each time, until the unscaled one is solved too."""
    work, parameters, controls = phases.work, phases.work.parameters, phases.work.controls
    lower, upper = work.original.lower, work.original.upper
    marked = work.problem.elastic is not None and work.problem.elastic.any()
    may_stretch = marked and parameters.elastic_mode > 0
    # To minimise only the violations from the outset is to begin with phase 1.
    stretch_at_once = may_stretch and parameters.elastic_mode == 2 and parameters.elastic_objective != 2
    elastic = None
    for _ in range(_REFINEMENTS):
        if elastic is None:
            verdict = Exit.INFEASIBLE if stretch_at_once else phases.solve()
            if verdict == Exit.INFEASIBLE and may_stretch:
                elastic = Elastic(phases)
                lower, upper = np.where(elastic.below, -np.inf, lower), np.where(elastic.above, np.inf, upper)
        if elastic is not None:
            verdict = elastic.solve()
        if verdict != Exit.OPTIMAL:
            return verdict, None

        point = unscale(phases, feasible=True)
        primal, dual = unscaled_errors(phases, point, lower, upper)
        if primal <= parameters.feasibility_tolerance and dual <= parameters.optimality_tolerance:
            if elastic is not None:
                return elastic.conclude(point.x), point
            weak = phases.has_objective and has_other_optima(phases, point)
            return Exit.WEAK if weak else Exit.OPTIMAL, point
        work.remark(Note.REFINING, float(primal), float(dual))
        controls.feasibility = _tightened(controls.feasibility, primal, parameters.feasibility_tolerance)
        controls.optimality = _tightened(controls.optimality, dual, parameters.optimality_tolerance)
        work.tighten_pivoting()
        phases.simplex.settle()
    return Exit.INACCURATE, point


def _tightened(working: float, error: float, allowed: float) -> float:
    if error <= allowed:
        return working
    return min(working, max(working * min(0.1, 0.3 * allowed / error), _TIGHTEST_TOLERANCE))


def _salvage(phases: Phases) -> None:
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
