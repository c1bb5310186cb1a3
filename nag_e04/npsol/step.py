"""The compiled parts of a major iteration: what happens between the subproblem and the callbacks."""

import math

from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import dot, fill
from nag_e04.machine import EPS
from nag_e04.npsol.convergence import measure, test_convergence
from nag_e04.npsol.gauss_newton import Advice, advise, begin_safeguards, raise_damping, review_damping
from nag_e04.npsol.line_search import Verdict, begin, judge
from nag_e04.npsol.merit import (
    aim_at_subproblem,
    constraint_terms,
    reset_slacks,
    sum_of_violations,
    update_penalties,
)
from nag_e04.npsol.points import move_to_trial, multiply, place_trial, trial_gradient, trial_objective
from nag_e04.npsol.quasi_newton import update_hessian
from nag_e04.npsol.state import Sqp


@entry
def pose_subproblem(sqp: Sqp) -> None:
    """Shift the bounds by the values at x, and start from p = 0."""
    iterate, problem = sqp.iterate, sqp.qp.problem
    for j in range(len(iterate.values)):
        problem.lower[j] = iterate.lower[j] - iterate.values[j]
        problem.upper[j] = iterate.upper[j] - iterate.values[j]
    fill(sqp.qp.point.values, 0.0)


@entry
def plan_step(sqp: Sqp) -> bool:
    """From a solved subproblem: the convergence tests, the merit function, and the first trial point.

    Returns whether p is a direction of descent.
    """
    search, status = sqp.search, sqp.status
    measure(sqp)
    test_convergence(sqp)
    if status.weight > 0.0:
        search.merit0 = status.objective + status.weight * status.infeasibility
        search.slope0 = status.slope - status.weight * (status.infeasibility - status.remaining)
    else:
        _prepare_lagrangian(sqp)
    search.noise = status.noise + sqp.limits.precision * _constraint_noise(sqp)
    status.met_non_finite = False
    if not (search.slope0 < search.noise and status.norm_p < math.inf):
        return False
    search.longest = _longest_step(sqp)
    search.step = min(1.0, search.longest)
    if status.norm_p > sqp.limits.step_limit * (1.0 + status.norm_x):
        search.step = min(search.step, sqp.limits.step_limit * (1.0 + status.norm_x) / status.norm_p)
    search.shortest = _shortest_step(sqp)
    begin(search)
    begin_safeguards(sqp)
    place_trial(sqp.iterate, sqp.qp, search.step, sqp.trial.x)
    return True


@kernel
def _prepare_lagrangian(sqp: Sqp) -> None:
    """Reset the slacks, choose the penalties, and compute the merit and its slope at x."""
    iterate, merit, status = sqp.iterate, sqp.merit, sqp.status
    first = len(iterate.values) - len(merit.slacks)
    c, change = iterate.values[first:], sqp.qp.point.values[first:]
    reset_slacks(merit, c, iterate.lower[first:], iterate.upper[first:])
    aim_at_subproblem(merit, c, change, sqp.qp.point.multipliers[first:])
    update_penalties(merit, sqp.history, c, status.slope + 0.5 * status.curvature)
    value, slope = constraint_terms(merit, 0.0, c, change)
    sqp.search.merit0, sqp.search.slope0 = status.objective + value, status.slope + slope


@kernel
def _constraint_noise(sqp: Sqp) -> float:
    """The size of the terms by which errors in the constraints reach the merit function."""
    values, multipliers = sqp.iterate.values, sqp.qp.point.multipliers
    n, first = len(sqp.trial.x), len(values) - len(sqp.trial.c)
    size = abs(sqp.search.merit0 - sqp.status.objective)
    for j in range(n, len(values)):
        terms = abs(values[j]) + sqp.qp.problem.norms[j - n] * sqp.status.norm_x * sqp.tune[9]
        size += abs(multipliers[j]) * (terms + (1.0 if j >= first else 0.0))
    return size


@kernel
def _longest_step(sqp: Sqp) -> float:
    """1 with nonlinear constraints, whose slacks and multipliers end there; else the nearest constraint."""
    iterate, status, n = sqp.iterate, sqp.status, len(sqp.trial.x)
    longest = 1.0
    if len(sqp.trial.c) == 0 and status.norm_p > 0.0:
        longest = math.inf
        for j in range(len(iterate.values)):
            rate = sqp.qp.point.values[j]
            gap = iterate.upper[j] - iterate.values[j] if rate > 0.0 else iterate.values[j] - iterate.lower[j]
            if rate != 0.0:
                leeway = 0.0 if j < n else 0.01 * sqp.limits.linear_tolerance
                longest = min(longest, max(1.0, (gap + leeway) / abs(rate)))
    return min(longest, sqp.limits.infinite_step / status.norm_p) if status.norm_p > 0.0 else longest


@kernel
def _shortest_step(sqp: Sqp) -> float:
    """The step below which x does not change, or the promised decrease is lost in noise."""
    shortest = 1.0
    for j in range(len(sqp.trial.x)):
        if sqp.qp.point.values[j] != 0.0:
            shortest = min(shortest, 2.0 * EPS * abs(sqp.iterate.values[j] / sqp.qp.point.values[j]))
    if sqp.search.slope0 < 0.0:
        return max(shortest, -0.1 * sqp.search.noise / sqp.search.slope0)
    return math.inf


@entry
def judge_trial(sqp: Sqp) -> int:
    """Give the line search the merit at the trial point, and place the next one. Returns a Verdict."""
    trial, status, search = sqp.trial, sqp.status, sqp.search
    status.trial_objective = trial_objective(trial)
    merit, slope = math.inf, 0.0
    if math.isnan(status.trial_objective) or (search.with_slopes and not trial_gradient(trial)):
        status.met_non_finite = True
    else:
        merit, slope = _merit_at_trial(sqp)
    advice = advise(sqp, merit) if status.examining else Advice.SEARCH
    if advice == Advice.DAMP:
        raise_damping(status, min(0.5, search.step))
        return Verdict.DAMP
    if advice == Advice.MOVED:
        place_trial(sqp.iterate, sqp.qp, 1.0, trial.x)
        return Verdict.TRY_AGAIN
    status.examining = False
    if advice == Advice.TAKE:
        search.best, search.best_merit = 1.0, merit
        return Verdict.ACCEPT
    return _next_trial(sqp, merit, slope)


@kernel
def _next_trial(sqp: Sqp, merit: float, slope: float) -> int:
    verdict = judge(sqp.search, merit, slope)
    if verdict == Verdict.TRY_AGAIN:
        place_trial(sqp.iterate, sqp.qp, sqp.search.step, sqp.trial.x)
    return verdict


@kernel
def _merit_at_trial(sqp: Sqp) -> tuple[float, float]:
    """The merit and, if known, its slope. It is infinite where the constraints are wildly violated."""
    iterate, trial, status, p = sqp.iterate, sqp.trial, sqp.status, sqp.qp.point.values
    n, first = len(trial.x), len(iterate.values) - len(trial.c)
    infeasibility = sum_of_violations(trial.c, trial.c, 0.0, iterate.lower[first:], iterate.upper[first:])
    if infeasibility > max(
        sqp.tune[0] * max(1.0, status.first_infeasibility), sqp.tune[1] * status.infeasibility
    ):
        return math.inf, 0.0
    if status.weight > 0.0:
        return status.trial_objective + status.weight * infeasibility, 0.0
    if sqp.search.with_slopes:
        multiply(trial.c_jacobian, p[:n], trial.change)
    value, slope = constraint_terms(sqp.merit, sqp.search.step, trial.c, trial.change)
    merit = status.trial_objective + value
    return (merit, slope + dot(trial.gradient, p)) if abs(merit) < math.inf else (math.inf, 0.0)


@entry
def reject_trial(sqp: Sqp) -> int:
    """Resume the search, because the derivatives at the point that it accepted are not finite."""
    sqp.status.met_non_finite = True
    return _next_trial(sqp, math.inf, 0.0)


@entry
def accept_step(sqp: Sqp) -> bool:
    """Update H and the multipliers, and move to the trial point; unless its derivatives are not finite."""
    status, search, merit = sqp.status, sqp.search, sqp.merit
    if not search.with_slopes and not trial_gradient(sqp.trial):
        return False
    status.previous_distance = status.distance
    status.step, status.distance = search.step, search.step * status.norm_p
    status.limited = status.distance > sqp.limits.step_limit * (1.0 + status.norm_x) * (1.0 + 1e-10)
    status.stalls = status.stalls + 1 if search.best_merit >= search.merit0 - search.noise else 0
    status.slow = status.trial_objective > 0.8 * status.objective
    if status.guarded:
        review_damping(sqp)
    if status.weight == 0.0:
        for i in range(len(merit.multipliers)):
            merit.multipliers[i] += search.step * merit.multiplier_step[i]
    update_hessian(sqp)
    move_to_trial(sqp)
    return True
