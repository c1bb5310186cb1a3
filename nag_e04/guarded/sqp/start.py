"""Finding the first iterate, the sizes of the variables and the first Hessian."""

import math

import numpy as np

from nag_e04.guarded.sqp.checks import has_wrong_derivatives
from nag_e04.guarded.sqp.measuring import measure_noise, measure_sizes
from nag_e04.guarded.sqp.points import load_start
from nag_e04.guarded.sqp.probe import column_sums
from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.sizes import choose_sizes
from nag_e04.guarded.sqp.step import project
from nag_e04.guarded.sqp.subproblem import Ending
from nag_e04.guarded.verdict import crossed_bounds, proof_of_infeasibility
from nag_e04.jit import Matrix, Vector, select
from nag_e04.lssol.state import State
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol.problem import Exit

_APART = 1e4
_PLATEAU = 1e20
"""A variable that would have to grow by more to have an effect is on a plateau, not nearly zero."""


def begin(run: Run) -> Exit | None:
    """Returns an exit if there can be no iterations."""
    sqp, parameters, estimate, n = run.sqp, run.parameters, run.estimate, run.n
    warm = (estimate.states.copy(), np.triu(estimate.r)) if parameters.warm else None
    if not select(load_start, run.work)(sqp, np.array(estimate.x), parameters.infinite_bound):
        run.certificate = crossed_bounds(sqp.iterate.lower, sqp.iterate.upper)
        return Exit.LINEAR_INFEASIBLE
    start = run.x.copy()
    try:
        if failure := _find_first_iterate(run, start):
            return failure
    finally:
        if warm:
            estimate.r[:] = warm[1]
    run.first_objective = sqp.status.objective
    if (differences := run.evaluator.differences) and differences.erratic:
        run.reset_hessian(gauss_newton=False)  # for the sizes of the rows
        if measure_noise(run):
            run.estimate_again()
    diagonal = _usable_diagonal(warm[1]) if warm else None
    _choose_sizes(run, start, diagonal)
    if has_wrong_derivatives(run):
        return Exit.WRONG_DERIVATIVES
    if run.watch.observer and run.evaluator.differences:
        for intervals in run.evaluator.differences.events():
            run.watch.observer(intervals)
    run.reset_hessian(gauss_newton=parameters.jtj_start)
    if warm:
        estimate.states[:] = warm[0]
    elif parameters.crash_tolerance > 0.0:
        _crash(run)
    if warm and diagonal is not None and not (run.is_fit and not len(sqp.trial.c)):
        estimate.r[:], sqp.scales.sensitivity[:] = warm[1], diagonal * sqp.scales.sizes[:n]
        sqp.curvature.untried = sqp.curvature.fresh = False
    run.started = True
    return None


def _usable_diagonal(r: Matrix) -> Vector | None:
    """That of R'R, unless R is singular or not finite."""
    with np.errstate(all="ignore"):
        diagonal = column_sums(r * r)
        return diagonal if (r.diagonal() ** 2 > 1e-24 * diagonal).all() else None


def _find_first_iterate(run: Run, start: Vector) -> Exit | None:
    """The point nearest to the start that satisfies the bounds and linear constraints."""
    sqp, n, linear = run.sqp, run.n, len(run.problem.lower) - len(run.sqp.trial.c)
    if run.x_scale is not None:
        sqp.scales.typical[:] = run.x_scale
    elif linear > n or run.evaluator.differences:
        select(choose_sizes, run.work)(sqp, start, start * math.nan)
        if linear == n:  # wide bounds often mean only "none"
            np.minimum(sqp.scales.typical, 1.0, out=sqp.scales.typical, where=start == 0.0)
    failure = _project(run, start, linear) if linear > n else None
    if failure and (tolerance := run.parameters.linear_tolerance) > ROOT_EPS:  # the user allows so much
        sqp.iterate.lower[n:linear] -= 0.5 * tolerance
        sqp.iterate.upper[n:linear] += 0.5 * tolerance
        run.x[:], run.estimate.states[:], run.certificate, run.detail = start, State.FREE, None, ""
        sqp.status.objective = math.nan
        failure = _project(run, start, linear)
    if failure:
        return failure
    return None if run.evaluate_at(run.x) else Exit.NOT_FINITE


def _project(run: Run, start: Vector, linear: int) -> Exit | None:
    """If the start's sizes give neither a point nor a proof that there is none, the data's are tried."""
    sqp, n, estimate = run.sqp, run.n, run.estimate
    a, lower, upper = run.problem.a[: linear - n], sqp.iterate.lower[:linear], sqp.iterate.upper[:linear]
    tally = sqp.qp.basis.tally
    for attempt in range(2):
        if attempt:
            from nag_e04.guarded.scaling import find_scales

            run.x[:], sqp.scales.typical[:] = start, find_scales(a, lower, upper).columns
            estimate.states[:] = 0
        tally.limit = 50 + 10 * linear
        ending = select(project, n * run.work)(sqp)
        tally.limit, tally.iterations = run.parameters.minor_limit, 0
        if ending == Ending.SOLVED:
            estimate.multipliers[:] = 0.0
            return None
        weights, units = estimate.multipliers[n:linear], sqp.scales.typical
        proof = proof_of_infeasibility(a, lower, upper, weights, units, 0.1 * run.parameters.linear_tolerance)
        if proof is not None:
            run.certificate = np.concatenate((proof, np.zeros(len(sqp.trial.c))))
            break
    values, estimate.multipliers[:], estimate.states[:] = sqp.iterate.values[:linear], 0.0, State.FREE
    estimate.states[:linear][values < lower] = State.BELOW
    estimate.states[:linear][values > upper] = State.ABOVE
    if run.certificate is None:
        run.detail = (
            "No point was found that satisfies the linear constraints, nor a proof that there is none."
        )
        return Exit.NO_PROGRESS
    sqp.status.objective = math.fsum(np.abs(values - np.clip(values, lower, upper)).tolist())
    return Exit.LINEAR_INFEASIBLE


def _choose_sizes(run: Run, start: Vector, curvatures: Vector | None) -> None:
    """From the first derivatives. Where they leave doubt, from the curvatures, given or measured."""
    sqp, caps = run.sqp, start * math.nan
    if run.x_scale is not None:
        return
    if curvatures is not None:
        level = max(sqp.status.terms, float((curvatures * run.x * run.x).max()))
        caps = np.sqrt(level / curvatures) if level > 0.0 else caps
    before = run.first_sizes = sqp.scales.typical.copy() if run.evaluator.differences else None
    doubts = select(choose_sizes, run.work)(sqp, start, caps)
    if (doubts or np.count_nonzero(start) < run.n) and _review_doubts(run, start, caps):
        measure_sizes(run, start, caps)
        sqp.scales.sensitivity[:], sizes = 0.0, np.abs(start)
        np.copyto(sqp.scales.typical, sizes, where=(sizes > 0.0) & (sqp.scales.typical > _PLATEAU * sizes))
    if (
        before is not None
        and (np.maximum(sqp.scales.typical / before, before / sqp.scales.typical) > 100.0).any()
    ):
        run.estimate_again()


def _review_doubts(run: Run, start: Vector, caps: Vector) -> bool:
    """Among sizes that lie far apart, every guess is doubtful. Among others, a family of variables with like
    slopes is not worth a survey. Returns whether any variable is left to survey."""
    (_, lower, upper, gradient, _), typical = run.sqp.iterate, run.sqp.scales.typical.tolist()
    if max(typical) > _APART * min(typical):
        caps[(start == 0.0) & np.isnan(caps) & (lower < upper)[: run.n]] = 0.0
    elif not run.sqp.status.unanchored:
        slopes = np.abs(gradient[caps == 0.0]).tolist()
        if len(slopes) >= 3 and max(slopes) < 100.0 * min(slopes) and not start[caps == 0.0].any():
            return False
    return 0.0 in caps


def _crash(run: Run) -> None:
    """The first subproblem starts with the constraints that x is near."""
    values, lower, upper, _, _ = run.sqp.iterate
    near = run.parameters.crash_tolerance * run.sqp.scales.sizes
    run.estimate.states[np.abs(values - lower) <= near] = State.LOWER
    run.estimate.states[np.abs(upper - values) <= near] = State.UPPER
