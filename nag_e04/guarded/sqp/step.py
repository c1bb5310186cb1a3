"""The compiled parts of a major iteration: what happens between the subproblem and the callbacks."""

import math

from nag_e04.guarded.sqp.convergence import measure, review_tests, test_convergence
from nag_e04.guarded.sqp.gauss_newton import Advice, advise, begin_safeguards, raise_damping, review_damping
from nag_e04.guarded.sqp.line_search import Search, Verdict, begin, judge
from nag_e04.guarded.sqp.merit import (
    Merit,
    PenaltyHistory,
    aim_at_subproblem,
    constraint_terms,
    reset_slacks,
    sum_of_violations,
    update_penalties,
)
from nag_e04.guarded.sqp.points import move_to_trial, multiply, place_trial, trial_gradient, trial_objective
from nag_e04.guarded.sqp.quasi_newton import update_hessian
from nag_e04.guarded.sqp.state import Iterate, Limits, Sqp, Status, Trial
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, dot
from nag_e04.lssol.state import Point, Problem
from nag_e04.machine import EPS

_VIOLATION_LIMIT = 10.0
"""No step may make the sum of the violations this many times the first, or 1, and also double it."""
_SHORT_STEP = 0.1
"""After a shorter one the penalties are raised enough to overcome the `resistance` that the search met."""


@entry
def plan_step(sqp: Sqp) -> bool:
    """From a solved subproblem: the merit function, the convergence tests, and the first trial point.

    Returns whether p is a direction of descent.
    """
    iterate, trial, qp, merit, history, search, limits, status, tests, updates, guard = sqp
    measure(iterate, qp, status, trial.change)
    size = _set_up_merit(merit, history, status, search)
    size += _constraint_size(iterate, qp.problem, qp.point, status.norm_x, len(merit.c))
    search.noise = status.noise + limits.precision * size
    begin_safeguards(iterate.scales, qp.point.values, merit, search, status, guard)
    test_convergence(iterate, qp, status, limits, trial.change, tests)
    review_tests(status, limits.classical, updates, guard, tests)
    if not (search.slope0 < search.noise and status.norm_p < math.inf):
        return False
    # The line ends at 1 if slacks and multipliers move along it, or if p returns to a linear constraint.
    search.longest = 1.0
    if len(merit.c) == 0 and status.uphill <= search.noise and status.norm_p > 0.0:
        search.longest = _step_to_constraint(iterate, qp.problem.norms, qp.point.values, status.norm_p)
    _choose_first_step(iterate.values, qp.point.values[: len(trial.x)], limits, status, search)
    begin(search)
    place_trial(iterate, qp.working.states, qp.point.values, search.step, trial.x)
    return True


@kernel
def _set_up_merit(merit: Merit, history: PenaltyHistory, status: Status, search: Search) -> float:
    """Choose the slacks and penalties, and compute the merit and its slope at x. Returns |M - F|."""
    status.infeasibility = sum_of_violations(merit, merit.c, 0.0)
    status.remaining = sum_of_violations(merit, merit.c, 1.0)
    reset_slacks(merit)
    slope = status.slope - status.uphill + aim_at_subproblem(merit, status.weight)
    goal = -0.5 * status.curvature - (status.resistance if status.step < _SHORT_STEP else 0.0)
    search.slope0 = update_penalties(merit, history, slope, goal)
    terms = constraint_terms(merit, status.weight, 0.0, merit.c, merit.change)[0]
    search.merit0 = status.objective + terms
    status.met_non_finite, status.resistance = False, 0.0
    return abs(terms)


@kernel
def _constraint_size(
    iterate: Iterate, problem: Problem, point: Point, norm_x: float, nonlinear: int
) -> float:
    """The size of the terms by which errors in the general constraints reach the merit function."""
    n, count, size = len(iterate.gradient), len(iterate.values), 0.0
    for j in range(n, count):
        terms = abs(iterate.values[j]) + 0.1 * problem.norms[j - n] * norm_x
        size += abs(point.multipliers[j]) * (terms + (1.0 if j >= count - nonlinear else 0.0))
    return size


@kernel
def _step_to_constraint(iterate: Iterate, norms: Vector, p: Vector, norm_p: float) -> float:
    """The longest step that satisfies the bounds and linear constraints. The unit step does."""
    n, longest = len(iterate.gradient), math.inf
    for j in range(len(iterate.values)):
        if abs(p[j]) > (0.0 if j < n else 16.0 * EPS * norms[j - n] * norm_p):
            bound = iterate.upper[j] if p[j] > 0.0 else iterate.lower[j]
            longest = min(longest, max(1.0, (bound - iterate.values[j]) / p[j]))
    return longest


@kernel
def _choose_first_step(x: Vector, p: Vector, limits: Limits, status: Status, search: Search) -> None:
    """Apply the step limit and the infinite step, and set the shortest step that is worth trying.

    Below that, x does not change, or the promised decrease is lost in noise.
    """
    if status.norm_p > 0.0:
        search.longest = min(search.longest, limits.infinite_step / status.norm_p)
    reach = limits.step_limit * (1.0 + status.norm_x)
    search.step = min(search.longest, reach / status.norm_p if status.norm_p > reach else 1.0)
    shortest = 1.0
    for j in range(len(p)):
        if p[j] != 0.0:
            shortest = min(shortest, 2.0 * EPS * abs(x[j] / p[j]))
    search.shortest = max(shortest, -0.1 * search.noise / search.slope0) if search.slope0 < 0.0 else math.inf


@entry
def try_step(sqp: Sqp, completed: bool) -> int:
    """Judge the trial point, and move there if it is accepted. Returns a Verdict.

    If derivatives are missing, ACCEPT asks for them, and for another call once they are `completed`.
    """
    verdict = Verdict.ACCEPT if completed else judge_trial(sqp, True)
    if verdict == Verdict.ACCEPT and (completed or sqp.search.with_slopes):
        return Verdict.TAKEN if accept_step(sqp) else judge_trial(sqp, False)
    return verdict


@kernel
def judge_trial(sqp: Sqp, usable: bool) -> int:
    """Judge the trial point by its merit, and place the next one. Returns a Verdict.

    A point is not `usable` if the search has accepted it, but its derivatives have proved not to be finite.
    """
    iterate, trial, qp, merit, _, search, _, status, _, _, guard = sqp
    status.trial_objective = trial_objective(trial)
    value, slope = math.inf, 0.0
    if not usable or math.isnan(status.trial_objective) or (search.with_slopes and not trial_gradient(trial)):
        status.met_non_finite = True
    else:
        value, slope = _merit_at_trial(trial, merit, qp.point.values, search, status)
    advice = advise(iterate, trial, qp, search, status, guard, value) if guard.examining else Advice.SEARCH
    guard.examining = advice == Advice.MOVED
    if advice == Advice.DAMP:
        raise_damping(guard, status, min(0.5, search.step))
        return Verdict.DAMP
    if advice == Advice.TAKE:
        search.best, search.best_merit = 1.0, value
        return Verdict.ACCEPT
    verdict = judge(search, value, slope) if advice == Advice.SEARCH else Verdict.TRY_AGAIN
    if verdict == Verdict.TRY_AGAIN:
        place_trial(iterate, qp.working.states, qp.point.values, search.step, trial.x)
    return verdict


@kernel
def _merit_at_trial(
    trial: Trial, merit: Merit, p: Vector, search: Search, status: Status
) -> tuple[float, float]:
    """The merit and, if known, its slope. It is infinite where the constraints are wildly violated."""
    step, infeasibility = search.step, sum_of_violations(merit, trial.c, 0.0)
    if infeasibility > max(
        _VIOLATION_LIMIT * max(1.0, status.first_infeasibility), 2.0 * status.infeasibility
    ):
        return math.inf, 0.0
    if search.with_slopes:
        multiply(trial.c_jacobian, p[: len(trial.x)], trial.change)
    terms, slope = constraint_terms(merit, status.weight, step, trial.c, trial.change)
    value = status.trial_objective + terms - step * status.uphill
    if not abs(value) < math.inf:
        return math.inf, 0.0
    if value > search.merit0 and step > 1e-100 and infeasibility < (1.0 - 0.5 * step) * status.infeasibility:
        status.resistance = 2.0 * (value - search.merit0 - step * search.slope0) / (step * step)
    return value, slope + dot(trial.gradient, p) - status.uphill


@kernel
def accept_step(sqp: Sqp) -> bool:
    """Update H and the multipliers, and move to the trial point; unless its derivatives are not finite."""
    iterate, trial, qp, merit, _, search, limits, status, tests, updates, guard = sqp
    if not search.with_slopes and not trial_gradient(trial):
        return False
    growing = search.step * status.norm_p > status.distance
    status.step, status.distance = search.step, search.step * status.norm_p
    status.limited = status.distance > limits.step_limit * (1.0 + status.norm_x) * (1.0 + 1e-10)
    decrease = search.merit0 - search.best_merit
    status.windfall = decrease if decrease > 100.0 * (search.noise - search.step * search.slope0) else 0.0
    tests.stalls = tests.stalls + 1 if decrease <= search.noise else 0
    if guard.applies:
        review_damping(guard, status, search)
    guard.fresh = False
    add_multiple(merit.multipliers, search.step, merit.multiplier_step)
    update_hessian(trial, qp, merit, updates, search.step, growing, limits.classical)
    move_to_trial(trial, qp.problem, limits.precision, iterate, status)
    return True
