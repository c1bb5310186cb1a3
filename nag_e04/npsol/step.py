"""From the solution of a subproblem to the next iterate: the line, the search along it, and the move."""

import math

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.vectors import add_multiple, copy, dot, norm
from nag_e04.lssol.state import Solver
from nag_e04.machine import EPS
from nag_e04.npsol.evaluation import (
    LARGEST,
    are_answers_finite,
    ask_at_point,
    keep_point,
    multiply,
    objective_gradient,
    objective_value,
)
from nag_e04.npsol.line_search import Search, Verdict, begin, judge
from nag_e04.npsol.merit import (
    LARGEST_PENALTY,
    Merit,
    PenaltyHistory,
    aim_at_feasibility,
    aim_at_solution,
    constraint_terms,
    update_penalties,
)
from nag_e04.npsol.problem import VALUES
from nag_e04.npsol.quasi_newton import change_in_gradient, update_hessian
from nag_e04.npsol.state import Evaluator, Iterate, Pause, Sqp, Status

_RESOLUTION = EPS**0.8
"""The relative change in x below which two trial points count as one."""


@kernel
def _penalty_scale(qp: Solver) -> float:
    return LARGEST_PENALTY if qp.progress.infeasibilities > 0 else 1.0


@kernel
def set_up_merit(qp: Solver, merit: Merit, history: PenaltyHistory, status: Status, search: Search) -> None:
    """Choose the slacks, multipliers and penalties so that  phi'(0) <= -p'Hp/2,  and compute phi(0)."""
    slope = dot(qp.problem.linear, qp.point.values)
    if qp.progress.infeasibilities > 0:
        aim_at_feasibility(merit)
    else:
        aim_at_solution(merit)
        update_penalties(merit, history, slope, -0.5 * status.curvature)
    terms, terms_slope = constraint_terms(merit, _penalty_scale(qp), 0.0, merit.c, merit.change)
    search.merit0, search.slope0 = status.objective + terms, slope + terms_slope


@kernel
def line_search(sqp: Sqp) -> int:
    """Search along p, keeping the values at the best step, which is zero on failure. Returns a Pause."""
    evaluator, search, status = sqp.evaluator, sqp.search, sqp.status
    if status.phase == 0:
        sqp.remark.noted, more = False, _begin_search(sqp)
    else:
        merit, slope = math.inf, 0.0
        if are_answers_finite(evaluator, sqp.remark):
            merit, slope = _merit_at_trial(evaluator, sqp.qp, sqp.merit, search)
        more = judge(search, merit, slope) == Verdict.TRY_AGAIN
        if search.improved:
            keep_point(evaluator)
    status.phase = int(more)
    if not more:
        place_point(sqp.iterate, sqp.qp.point.values, search.best, evaluator.x)
        return Pause.NONE
    place_point(sqp.iterate, sqp.qp.point.values, search.step, evaluator.x)
    status.evaluations += 1
    return ask_at_point(evaluator, VALUES)


@kernel
def _begin_search(sqp: Sqp) -> bool:
    """Set the range of steps. Returns whether there is one, and phi does not rise along it.

    Slacks and multipliers end their move at 1, so only without them does the line go on to the nearest
    linear constraint. The first trial is  min(1, Step Limit (1 + |x|) / |p|).
    """
    search, status, limits, qp = sqp.search, sqp.status, sqp.limits, sqp.qp
    callbacks, probe, nonlinear = sqp.evaluator.callbacks, sqp.evaluator.probe, len(sqp.merit.c)
    room = _step_to_constraint(sqp.iterate, qp, nonlinear, status.norm_p)
    if qp.progress.infeasibilities > 0:
        search.longest = min(room, 1.0)
    else:
        search.longest = 1.0 if nonlinear > 0 else max(room, 1.0)
    search.longest = min(search.longest, limits.infinite_step / status.norm_p)
    search.step = min(1.0, search.longest, limits.step_limit * (1.0 + status.norm_x) / status.norm_p)
    search.shortest = _RESOLUTION * (1.0 + status.norm_x) / status.norm_p
    search.noise = limits.precision * (1.0 + abs(search.merit0))
    search.with_slopes = callbacks.constraints.call.complete and callbacks.objective.call.complete
    search.most_trials = 10 if search.with_slopes else 15
    search.least = 0.0 if search.with_slopes or probe.central else probe.widest / status.norm_p
    begin(search)
    return search.step > 0.0 and search.slope0 <= search.noise < math.inf


@kernel
def _step_to_constraint(iterate: Iterate, qp: Solver, nonlinear: int, norm_p: float) -> float:
    """The longest step that keeps the bounds and linear constraints. Rounding in A p stops none."""
    n, p, longest = len(qp.working.order), qp.point.values, math.inf
    for j in range(len(iterate.values) - nonlinear):
        if abs(p[j]) > 1e-13 * norm_p * (1.0 if j < n else qp.problem.norms[j - n]):
            bound = iterate.upper[j] if p[j] > 0.0 else iterate.lower[j]
            longest = min(longest, (bound - iterate.values[j]) / p[j])
    return longest


@kernel
def place_point(iterate: Iterate, p: Vector, step: float, x: Vector) -> None:
    """x + alpha p. A variable that passes a bound, or comes within rounding of it, is put on it."""
    for j in range(len(x)):
        move = step * p[j] if step > 0.0 else 0.0
        x[j], rounding = iterate.values[j] + move, 8.0 * EPS * abs(move)
        if move < 0.0 and x[j] <= iterate.lower[j] + rounding:
            x[j] = iterate.lower[j]
        elif move > 0.0 and x[j] >= iterate.upper[j] - rounding:
            x[j] = iterate.upper[j]


@kernel
def _merit_at_trial(evaluator: Evaluator, qp: Solver, merit: Merit, search: Search) -> tuple[float, float]:
    """phi at the trial point and, if all derivatives are known there, phi'."""
    (constraints, objective), p = evaluator.callbacks, qp.point.values[: len(evaluator.x)]
    g, change, slope = qp.point.scratch, constraints.samples, 0.0
    if search.with_slopes:
        objective_gradient(objective.values, objective.jacobian, evaluator.observations, g)
        multiply(constraints.jacobian, p, change)
        slope = dot(g, p)
    terms, terms_slope = constraint_terms(merit, _penalty_scale(qp), search.step, constraints.values, change)
    value = objective_value(objective.values, evaluator.observations) + terms
    if not abs(value) < LARGEST:
        return math.inf, 0.0
    return value, slope + terms_slope if search.with_slopes else 0.0


@kernel
def take_step(sqp: Sqp) -> None:
    """Update lambda and H for the best step of the search, whose derivatives are complete."""
    qp, status, step = sqp.qp, sqp.status, sqp.search.best
    (constraints, objective), y = sqp.evaluator.callbacks, sqp.qp.point.rates[: len(sqp.evaluator.x)]
    status.step, status.distance = step, step * status.norm_p
    status.limited = step > sqp.limits.step_limit * (1.0 + status.norm_x) / status.norm_p
    add_multiple(sqp.merit.multipliers, step, sqp.merit.multiplier_step)
    objective_gradient(objective.best_values, objective.best_jacobian, sqp.evaluator.observations, y)
    change_in_gradient(qp, sqp.merit.mu, constraints.best_jacobian, y)
    _note_changes(sqp.iterate, sqp.evaluator.x, y)
    status.modified = update_hessian(qp, sqp.merit, constraints, step, y)
    status.ever_modified, status.previous_objective = (
        status.ever_modified or status.modified,
        status.objective,
    )


@kernel
def _note_changes(iterate: Iterate, x: Vector, y: Vector) -> None:
    """Record the change y in the gradient, over the largest relative change in a variable."""
    share = 0.0
    for j in range(len(x)):
        if x[j] != iterate.values[j]:
            share = max(share, abs(x[j] - iterate.values[j]) / max(abs(x[j]), abs(iterate.values[j])))
    for j in range(len(x) if share > 0.0 else 0):
        iterate.curvatures[j] = max(iterate.curvatures[j], abs(y[j]) / share)


@kernel
def move_to_best(evaluator: Evaluator, iterate: Iterate, qp: Solver, status: Status) -> None:
    """Make the evaluator's x, with the best values, the iterate. Its g and N go into the subproblem."""
    (constraints, objective), x, problem = evaluator.callbacks, evaluator.x, qp.problem
    n, first = len(x), len(iterate.values) - len(constraints.values)
    copy(iterate.values[:n], x)
    multiply(problem.c, x, iterate.values[n:first])
    copy(iterate.values[first:], constraints.best_values)
    for j in range(n):
        for i in range(len(constraints.values)):
            problem.c[first - n + i, j] = constraints.best_jacobian[i, j]
    objective_gradient(objective.best_values, objective.best_jacobian, evaluator.observations, problem.linear)
    status.objective, status.norm_x = objective_value(objective.best_values, evaluator.observations), norm(x)
    status.evaluated = True
