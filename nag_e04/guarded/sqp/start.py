"""Finding the first iterate, and leaving a point where first derivatives give no hint of the way on."""

import math

import numpy as np

from nag_e04.guarded.sqp import hessian
from nag_e04.guarded.sqp.evaluation import Evaluator
from nag_e04.guarded.sqp.feasibility import find_linear_feasible, nearest_linear_feasible
from nag_e04.guarded.sqp.merit import sum_of_violations
from nag_e04.guarded.sqp.points import trial_objective
from nag_e04.guarded.sqp.run import Run
from nag_e04.jit import Vector
from nag_e04.lssol.state import State
from nag_e04.npsol.problem import Exit

_GOLDEN = 0.6180339887498949
"""Its multiples, less their whole parts, are evenly spread and follow no pattern of a problem's."""
_RADIUS = 0.02
"""The relative distance of the points around x that `look_around` tries."""


def begin(run: Run) -> Exit | None:
    """Find the first iterate, check the derivatives there, and choose the first Hessian."""
    sqp, parameters, estimate = run.sqp, run.parameters, run.estimate
    sqp.iterate.values[: run.n], sqp.iterate.values[run.n :] = estimate.x, math.nan
    _take_multipliers(run)
    early = parameters.verification.at_given_point
    if early:
        if _evaluate_at(run, estimate.x) and _has_wrong_derivatives(run):
            return Exit.WRONG_DERIVATIVES
        run.evaluator = Evaluator(run.problem, sqp, parameters)  # intervals belong to the first iterate
        run.evaluated, sqp.status.objective = False, math.nan
    if failure := _find_first_iterate(run):
        return failure
    if not early and _has_wrong_derivatives(run):
        return Exit.WRONG_DERIVATIVES
    if run.watch.observer:
        for intervals in run.evaluator.intervals():
            run.watch.observer(intervals)
    if parameters.warm:
        estimate.r[:] = np.triu(estimate.r)
        hessian.forget_working_set(sqp.qp.working, True)
    else:
        run.reset_hessian(parameters.jtj_start)
    run.started = True
    return None


def _take_multipliers(run: Run) -> None:
    """On a warm start, those of the nonlinear constraints, made to agree with their states."""
    merit = run.sqp.merit
    if run.parameters.warm:
        equal = merit.lower == merit.upper
        least = np.where(equal | (merit.states == State.UPPER), -np.inf, 0.0)
        most = np.where(equal | (merit.states == State.LOWER), np.inf, 0.0)
        merit.multipliers[:] = np.clip(merit.mu, least, most)
    else:
        run.estimate.states[:] = State.FREE
    run.estimate.multipliers[:] = 0.0


def _evaluate_at(run: Run, x: Vector) -> bool:
    """Make x the iterate, if all is finite there."""
    run.sqp.trial.x[:] = x
    run.evaluator.evaluate()
    run.detail = ""
    if not run.adopt_trial():
        run.detail = run.evaluator.culprit() or "The objective overflows."
    return not run.detail


def _has_wrong_derivatives(run: Run) -> bool:
    run.detail = run.evaluator.verify(run.watch)
    return bool(run.detail)


def _find_first_iterate(run: Run) -> Exit | None:
    """The feasibility phase may end on a bound where the functions are not finite, or far from the start.

    The feasible point nearest to the start is then the second choice.
    """
    sqp, given, parameters = run.sqp, run.estimate.x, run.parameters
    start = given
    if not parameters.classical and not parameters.warm:
        start = nearest_linear_feasible(run.problem.a, sqp, parameters, given)
    x, infeasibility = find_linear_feasible(run.problem.a, sqp, parameters, start, run.subproblems.run)
    run.subproblems.iterations = 0
    if infeasibility is not None:
        sqp.status.objective = infeasibility
        return Exit.LINEAR_INFEASIBLE
    if _evaluate_at(run, x):
        return None
    if (x == given).all():
        return Exit.NOT_FINITE
    run.evaluator = Evaluator(run.problem, sqp, parameters)
    nearest = nearest_linear_feasible(run.problem.a, sqp, parameters, given)
    return None if not (nearest == x).all() and _evaluate_at(run, nearest) else Exit.NOT_FINITE


def look_around(run: Run) -> bool:
    """Try four points near a stationary x, which may be a saddle or a peak, and move to the first better one.

    Better is less infeasible; or, if x is feasible, no less so and lower.
    """
    sqp, n = run.sqp, run.n
    x, lower, upper = (vector[:n] for vector in sqp.iterate[:3])
    objective, infeasibility = sqp.status.objective, sqp.status.infeasibility
    for pattern, sign in ((1, 1.0), (1, -1.0), (2, 1.0), (2, -1.0)):
        shift = sign * _RADIUS * (1.0 + np.abs(x)) * (np.arange(1, n + 1) * (pattern * _GOLDEN) % 1.0 - 0.5)
        shift[(x + shift < lower) | (x + shift > upper)] *= -1.0
        sqp.trial.x[:] = nearest_linear_feasible(run.problem.a, sqp, run.parameters, x + shift, otherwise=x)
        run.evaluator.evaluate()
        with np.errstate(all="ignore"):
            value, violation = trial_objective(sqp.trial), sum_of_violations(sqp.merit, sqp.trial.c, 0.0)
        if sqp.tests.feasible:
            better = violation <= infeasibility and value < objective - 100.0 * sqp.search.noise
        else:
            better = violation < (1.0 - 1e-6) * infeasibility
        if better and run.adopt_trial():
            return True
    return False
