"""From the caller's arrays to the first iterate, and from the last iterate back to them."""

import math

from nag_e04.jit import kernel
from nag_e04.linalg.vectors import copy, fill
from nag_e04.lssol import state as lssol
from nag_e04.lssol.phases import start
from nag_e04.lssol.state import Solver, State, WorkingSet
from nag_e04.npsol.constants import (
    begin_confirmation,
    confirm_constants,
    count_marked,
    has_constants,
    shift_all_variables,
)
from nag_e04.npsol.differences import CENTRAL, ERROR, FORWARD
from nag_e04.npsol.evaluation import (
    are_answers_finite,
    ask_at_point,
    copy_matrix,
    keep_point,
    keep_supplied_derivatives,
)
from nag_e04.npsol.hessian import (
    forget_working_set,
    make_diagonal_positive,
    restore_order,
    set_gauss_newton,
    set_identity,
)
from nag_e04.npsol.intervals import choose_intervals, first_interval
from nag_e04.npsol.merit import Merit
from nag_e04.npsol.problem import BOTH, Exit
from nag_e04.npsol.state import NO_CALL, RUNNING, Mark, Pause, Sqp, Stage, Status
from nag_e04.npsol.step import move_to_best, place_point
from nag_e04.npsol.subproblem import feasibility_arrays, forget_progress, run_active_set
from nag_e04.npsol.verification import verify

_CHOOSING, _SHIFTED, _CONFIRMING, _CHOSEN = range(4)


@kernel
def prepare(sqp: Sqp) -> int:
    """Do the stage of the start that is due, and go on to the next. Returns a Pause."""
    status, early = sqp.status, sqp.checks.at_given_point
    stage, pause = status.stage, int(Pause.NONE)
    if stage == Stage.NEW:
        _take_arguments(sqp)
    elif stage == Stage.FEASIBLE_POINT:
        pause = _find_feasible_point(sqp)
    elif stage == Stage.INTERVALS:
        pause = _set_intervals(sqp)
    elif stage == Stage.FIRST_POINT or (stage == Stage.GIVEN_POINT and early):
        pause = _evaluate_first(sqp)
    elif status.evaluated and stage == (Stage.GIVEN_POINT_CHECK if early else Stage.FIRST_POINT_CHECK):
        pause = verify(sqp)
        if pause == Pause.NONE and sqp.remark.noted:
            status.exit = Exit.WRONG_DERIVATIVES
    if pause == Pause.NONE:
        status.stage += 1
    return pause


@kernel
def _take_arguments(sqp: Sqp) -> None:
    """Read the caller's arrays, and forget any earlier run."""
    given, iterate, qp, limits, evaluator = sqp.given, sqp.iterate, sqp.qp, sqp.limits, sqp.evaluator
    n, linear = len(given.x), len(iterate.values) - len(sqp.merit.c)
    fill(given.work, 0.0)
    for j in range(len(iterate.values)):
        iterate.values[j] = given.x[j] if j < n else math.nan
        iterate.lower[j] = given.lower[j] if given.lower[j] > -limits.infinite_bound else -math.inf
        iterate.upper[j] = given.upper[j] if given.upper[j] < limits.infinite_bound else math.inf
        qp.problem.tolerances[j] = limits.linear_tolerance if j < linear else limits.nonlinear_tolerance
        qp.working.states[j] = qp.working.states[j] if limits.feasibility.warm else State.FREE
    copy(evaluator.x, given.x)
    for j in range(len(evaluator.intervals)):
        evaluator.intervals[j, CENTRAL] = evaluator.intervals[j, ERROR] = 0.0
    copy_matrix(qp.problem.c, given.a, linear - n if linear < len(iterate.values) else 0)
    _take_multipliers(sqp.merit)
    fill(qp.point.multipliers, 0.0)
    for callback in evaluator.callbacks:
        callback.call.mode, callback.call.count, callback.call.complete = NO_CALL, 0, len(callback.marks) == 0
        for k in range(len(callback.marks)):
            callback.marks[k] = Mark.SUPPLIED
    probe = evaluator.probe
    probe.callback = probe.column = probe.rung = probe.points = 0
    probe.central, sqp.remark.noted, sqp.search.best = False, False, 0.0
    sqp.history.margin, sqp.history.norm, sqp.history.trend = 1.0, 0.0, 0
    _clear(sqp.status)
    if not limits.feasibility.warm:
        fill(sqp.merit.multipliers, 0.0)


@kernel
def _clear(status: Status) -> None:
    status.phase = status.majors = status.minors = status.recent_minors = status.evaluations = 0
    status.evaluated = status.started = status.factorized = False
    status.modified = status.refactorized = status.limited = status.ever_modified = False
    status.objective, status.step, status.distance, status.largest_norm_gz = math.nan, 0.0, math.inf, 0.0


@kernel
def _take_multipliers(merit: Merit) -> None:
    """Those of a warm start, made to agree with the states."""
    for i in range(len(merit.c)):
        equal = merit.lower[i] == merit.upper[i]
        least = -math.inf if equal or merit.states[i] == State.UPPER else 0.0
        most = math.inf if equal or merit.states[i] == State.LOWER else 0.0
        merit.multipliers[i] = min(max(merit.mu[i], least), most)


@kernel
def _find_feasible_point(sqp: Sqp) -> int:
    """Run the feasibility phase on the bounds and linear constraints. It leaves the first working set."""
    qp, status, iterate, x = sqp.qp, sqp.status, sqp.iterate, sqp.evaluator.x
    problem, factors, point = feasibility_arrays(qp, iterate, len(iterate.values) - len(sqp.merit.c))
    values, (states, order, rows, sizes) = point.values, qp.working
    working = WorkingSet(states[: len(values)], order, rows, sizes)
    solver = Solver(problem, working, factors, point, sqp.limits.feasibility, qp.progress)
    if status.phase == 0:
        status.evaluated, status.objective = False, math.nan
        forget_working_set(working, True)
        sizes.rank = 0
        copy(values[: len(x)], iterate.values)
        forget_progress(solver.progress)
        start(solver)
    pause = run_active_set(solver, sqp.limits.batch, status)
    if pause:
        return pause
    copy(iterate.values[: len(values)], values)
    if status.minor_exit != lssol.Exit.OPTIMAL:
        status.exit, status.objective = Exit.LINEAR_INFEASIBLE, solver.progress.objective
        return Pause.NONE
    for j in range(len(x)):
        iterate.values[j] = x[j] = min(max(values[j], iterate.lower[j]), iterate.upper[j])
    return Pause.NONE


@kernel
def _evaluate_first(sqp: Sqp) -> int:
    """Ask for all that the callbacks can give at x, and make it the iterate."""
    evaluator, status = sqp.evaluator, sqp.status
    status.phase = 1 - status.phase
    if status.phase == 1:
        status.evaluations += 1
        return ask_at_point(evaluator, BOTH)
    if are_answers_finite(evaluator, sqp.remark):
        keep_point(evaluator)
        for callback in evaluator.callbacks:
            keep_supplied_derivatives(callback)
        move_to_best(evaluator, sqp.iterate, sqp.qp, status)
        status.first_objective = status.previous_objective = status.objective
    elif status.stage == Stage.FIRST_POINT:
        status.exit = Exit.NOT_FINITE
    sqp.remark.noted = status.exit != RUNNING
    return Pause.NONE


@kernel
def _set_intervals(sqp: Sqp) -> int:
    """Take the difference intervals from the options, or choose them and find the constant elements.

    A function that proves to need no differences is complete from then on.
    """
    evaluator, status, limits, probe = sqp.evaluator, sqp.status, sqp.limits, sqp.evaluator.probe
    intervals, x = evaluator.intervals, sqp.iterate.values[: len(evaluator.x)]
    automatic = limits.forward_interval == 0.0 and len(intervals) > 0
    if automatic and status.phase == _CHOOSING:
        while probe.column < len(x):
            pause = choose_intervals(evaluator, x[probe.column], limits.precision)
            if pause:
                return pause
            probe.column += 1
        probe.column, status.phase = 0, _CONFIRMING
        if has_constants(evaluator):
            status.phase = _SHIFTED
            return shift_all_variables(evaluator, limits.precision)
    if status.phase == _SHIFTED:
        status.phase = _CONFIRMING
        begin_confirmation(evaluator, True)
    if status.phase == _CONFIRMING:
        pause = confirm_constants(evaluator, limits.precision)
        if pause:
            return pause
    if status.phase == _CHOSEN:
        status.phase = 0
        return Pause.NONE
    copy(evaluator.x, x)
    for j in range(len(intervals)):
        if not automatic:
            intervals[j, FORWARD] = limits.forward_interval
            intervals[j, CENTRAL] = limits.forward_interval ** (2.0 / 3.0)
        elif intervals[j, ERROR] == 0.0:  # none of its derivatives is missing yet
            intervals[j, FORWARD] = 0.1 * first_interval(0.0, limits.precision)
            intervals[j, CENTRAL] = first_interval(0.0, limits.precision)
        if limits.central_interval > 0.0:
            intervals[j, CENTRAL] = limits.central_interval
    for callback in evaluator.callbacks:
        callback.call.complete = count_marked(callback, Mark.MISSING) == 0
    status.phase = _CHOSEN if automatic else 0
    return Pause.INTERVALS if automatic else Pause.NONE


@kernel
def first_hessian(sqp: Sqp) -> None:
    """H is the caller's on a warm start. Otherwise it is J'J for a sum of squares, or the identity."""
    r = sqp.qp.factors.r
    if sqp.limits.feasibility.warm:
        for j in range(r.shape[1]):
            fill(r[j + 1 :, j], 0.0)
    elif len(sqp.evaluator.observations) > 0 and sqp.limits.jtj_start:
        set_gauss_newton(sqp.evaluator.callbacks.objective, r)
    else:
        set_identity(r)
    forget_working_set(sqp.qp.working, True)
    sqp.status.started = True


@kernel
def hand_back(sqp: Sqp) -> None:
    """Leave the best point, its functions and the Hessian in the caller's arrays. A run may end anywhere."""
    evaluator, status, qp = sqp.evaluator, sqp.status, sqp.qp
    if sqp.search.best > 0.0:
        place_point(sqp.iterate, qp.point.values, sqp.search.best, evaluator.x)
        move_to_best(evaluator, sqp.iterate, qp, status)
    copy(sqp.given.x, sqp.iterate.values)
    for callback in evaluator.callbacks:
        for i in range(len(callback.values)):
            callback.needed[i] = 1
        if status.evaluated:
            copy(callback.values, callback.best_values)
            copy_matrix(callback.jacobian, callback.best_jacobian, len(callback.values))
    if status.started:
        if sqp.limits.natural_hessian:
            restore_order(qp.working, qp.factors)
        make_diagonal_positive(qp.factors.r)
