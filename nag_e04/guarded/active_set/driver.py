"""The guarded active-set method from start to finish."""

import numpy as np

from nag_e04.guarded.active_set.errors import unscaled_errors
from nag_e04.guarded.active_set.phases import GuardedPhases
from nag_e04.guarded.active_set.start import choose_first_basis
from nag_e04.guarded.active_set.workspace import GuardedWorkspace
from nag_e04.sqopt import Exit, Note, Parameters, Problem, Result, Start, Watch
from nag_e04.sqopt.basis.workspace import Stop
from nag_e04.sqopt.driver import optimal_result, stopped_result, unsolved_result
from nag_e04.sqopt.elastic import solve_or_stretch
from nag_e04.sqopt.report.result import Point, make_result, unscale

DEFAULTS = Parameters(
    feasibility_tolerance=1e-7,
    optimality_tolerance=1e-7,
    crash_tolerance=0.01,
    partial_price=1,
    check_frequency=1000,
    factorization_frequency=1000,
    lu_factor_tolerance=10.0,
    lu_update_tolerance=1e6,
    lu_density_tolerance=0.4,
)
"""Parameters that suit real problems. Change them with `_replace`."""

_REFINEMENTS = 5
_TIGHTEST_TOLERANCE = 1e-13


def solve(
    problem: Problem,
    parameters: Parameters = DEFAULTS,
    start: Start | None = None,
    watch: Watch | None = None,
) -> Result:
    """Solve a sparse LP or QP. An optimal point meets the tolerances in the caller's own units."""
    phases = GuardedPhases(GuardedWorkspace(problem, parameters, watch))
    try:
        choose_first_basis(phases.work, start or Start())
        return _solve_and_refine(phases)
    except Stop as stop:
        return stopped_result(phases, stop.reason)


def _solve_and_refine(phases: GuardedPhases) -> Result:
    """Solve the scaled problem, to tighter tolerances each time, until the unscaled one is solved too."""
    work, parameters, controls = phases.work, phases.work.parameters, phases.work.controls
    lower, upper, elastic = work.original.lower, work.original.upper, None
    for _ in range(_REFINEMENTS):
        verdict, elastic = solve_or_stretch(phases) if elastic is None else (elastic.solve(), elastic)
        if verdict != Exit.OPTIMAL:
            return unsolved_result(phases, verdict)
        if elastic is not None:
            lower, upper = np.where(elastic.below, -np.inf, lower), np.where(elastic.above, np.inf, upper)
        point = _within_bounds(work, unscale(phases, feasible=True))
        primal, dual = unscaled_errors(phases, point, lower, upper)
        if primal <= parameters.feasibility_tolerance and dual <= parameters.optimality_tolerance:
            return optimal_result(phases, point, elastic)
        work.remark(Note.REFINING, float(primal), float(dual))
        controls.feasibility = _tightened(controls.feasibility, primal, parameters.feasibility_tolerance)
        controls.optimality = _tightened(controls.optimality, dual, parameters.optimality_tolerance)
        work.tighten_pivoting()
        phases.simplex.settle()
    return make_result(phases, Exit.INACCURATE, point, feasible=True)


def _within_bounds(work: GuardedWorkspace, point: Point) -> Point:
    """If rounding forced a looser tolerance, the rows have large terms to absorb that; the bounds do not."""
    allowed = work.parameters.feasibility_tolerance
    if work.controls.feasibility <= allowed:
        return point
    held = np.clip(point.x, work.lower * work.units.scales, work.upper * work.units.scales)
    return point._replace(x=np.where(np.abs(held - point.x) > allowed, held, point.x))


def _tightened(working: float, error: float, allowed: float) -> float:
    if error <= allowed:
        return working
    return min(working, max(working * min(0.1, 0.3 * allowed / error), _TIGHTEST_TOLERANCE))
