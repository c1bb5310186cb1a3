"""The major iterations: solve a subproblem, test, search along its solution, update the Hessian."""

from nag_e04.foreign import call_back
from nag_e04.jit import entry, inlined, kernel
from nag_e04.jit.marks import check_signals
from nag_e04.lssol.state import State
from nag_e04.npsol.constants import begin_confirmation, confirm_constants, has_constants, has_drifted
from nag_e04.npsol.convergence import (
    exit_without_progress,
    is_lost_in_differences,
    stopping_test,
    test_convergence,
)
from nag_e04.npsol.differences import estimate_missing
from nag_e04.npsol.evaluation import ask, is_finite, keep_supplied_derivatives
from nag_e04.npsol.hessian import forget_working_set, set_gauss_newton
from nag_e04.npsol.problem import DERIVATIVES, Exit
from nag_e04.npsol.start import first_hessian, hand_back, prepare
from nag_e04.npsol.state import NO_CALL, RUNNING, Evaluator, Pause, Remark, Sqp, Stage, Status
from nag_e04.npsol.step import line_search, move_to_best, set_up_merit, take_step
from nag_e04.npsol.subproblem import solve_subproblem

_NOT_ASKED, _ASKED, _CONFIRMING, _DIFFERENCING = range(4)


@inlined
def major_iterations(sqp: Sqp) -> int:
    """The method. It goes on from `status.stage` until a step pauses, or until there is an exit."""
    qp, limits, status, pause = sqp.qp, sqp.limits, sqp.status, int(Pause.NONE)
    while status.exit == RUNNING and pause == Pause.NONE:
        if status.stage < Stage.DERIVATIVES:
            # 0. Satisfy the linear constraints, and check the derivatives there. Go on at step 4.
            pause = prepare(sqp)

        elif status.stage == Stage.SUBPROBLEM:
            # 1. Find p and mu, and a merit function for which they give a direction of descent.
            pause = solve_subproblem(sqp)
            if pause == Pause.NONE:
                test_convergence(qp, len(sqp.merit.c), limits, status)
                if _goes_central(sqp):
                    status.stage = Stage.DERIVATIVES
                else:
                    set_up_merit(qp, sqp.merit, sqp.history, status, sqp.search)
                    status.stage, pause = Stage.TEST, Pause.MAJOR

        elif status.stage == Stage.TEST:
            # 2. Stop if x is a solution, or if there is no way on.
            status.exit, status.stage = stopping_test(qp, limits, status), Stage.SEARCH

        elif status.stage == Stage.SEARCH:
            # 3. Find a step alpha that lowers the merit function enough.
            pause = line_search(sqp)
            if pause == Pause.NONE:
                status.exit, status.stage = _after_search(sqp), Stage.DERIVATIVES

        else:
            # 4. Complete g and N at x + alpha p, update lambda and H with them, and move there.
            pause = _complete_derivatives(sqp.evaluator, limits.precision, status, sqp.remark)
            if pause == Pause.NONE and status.exit == RUNNING:
                _move_and_update(sqp)
                status.stage = Stage.SUBPROBLEM
    return pause


@kernel
def _is_forward(evaluator: Evaluator) -> bool:
    """Whether some derivatives rest on forward differences."""
    constraints, objective = evaluator.callbacks
    return not (evaluator.probe.central or (constraints.call.complete and objective.call.complete))


@kernel
def _goes_central(sqp: Sqp) -> bool:
    """Switch to central differences if x is so near a solution that forward ones would mislead."""
    probe = sqp.evaluator.probe
    if not _is_forward(sqp.evaluator):
        return False
    probe.central = is_lost_in_differences(sqp.qp, sqp.merit.c, probe.widest, sqp.limits, sqp.status)
    return probe.central


@kernel
def _complete_derivatives(evaluator: Evaluator, precision: float, status: Status, remark: Remark) -> int:
    """Ask the incomplete functions for their derivatives at x, and estimate the rest. Returns a Pause."""
    if len(evaluator.intervals) == 0:
        return Pause.NONE
    if status.phase == _NOT_ASKED:
        status.phase, evaluator.probe.widest = _ASKED if status.started else _DIFFERENCING, 0.0
        for callback in evaluator.callbacks:
            if status.started and not callback.call.complete:
                ask(callback, DERIVATIVES)
        return Pause.EVALUATE
    if status.phase == _ASKED:
        for callback in evaluator.callbacks:
            keep_supplied_derivatives(callback)
        status.phase = _CONFIRMING if has_constants(evaluator) and has_drifted(evaluator) else _DIFFERENCING
        begin_confirmation(evaluator, False)
    if status.phase == _CONFIRMING:
        pause = confirm_constants(evaluator, precision)
        if pause:
            return pause
        status.phase = _DIFFERENCING
    pause = estimate_missing(evaluator)
    if pause == Pause.NONE:
        status.phase = _NOT_ASKED
        for k in range(2):
            callback = evaluator.callbacks[k]
            if not is_finite(k, callback.best_values, callback.best_jacobian, len(evaluator.x), remark):
                status.exit = Exit.NOT_FINITE
    return pause


@kernel
def _move_and_update(sqp: Sqp) -> None:
    """Make the best point the iterate, with its Hessian: the first, an update, or a reset to J'J."""
    evaluator, status, moved = sqp.evaluator, sqp.status, sqp.search.best > 0.0
    if moved:
        take_step(sqp)
    sqp.search.best = 0.0
    move_to_best(evaluator, sqp.iterate, sqp.qp, status)
    if not status.started:
        first_hessian(sqp)
    elif moved and status.distance >= 0.999 * sqp.limits.infinite_step:
        status.exit = Exit.UNBOUNDED
    elif moved and len(evaluator.observations) > 0 and status.majors % sqp.limits.reset_frequency == 0:
        for state in sqp.merit.states:
            if state > State.FREE:
                return
        set_gauss_newton(evaluator.callbacks.objective, sqp.qp.factors.r)
        forget_working_set(sqp.qp.working, True)
        status.factorized = status.modified = False


@kernel
def _after_search(sqp: Sqp) -> int:
    """Count the iteration and return RUNNING, or else the Exit. Failure may be due to forward differences."""
    status = sqp.status
    if sqp.search.best == 0.0:
        if not _is_forward(sqp.evaluator):
            return Exit.NOT_FINITE if sqp.remark.noted else exit_without_progress(sqp.qp, status)
        sqp.evaluator.probe.central, status.step = True, 0.0
    status.majors += 1
    status.recent_minors, status.modified, status.refactorized, status.limited = 0, False, False, False
    return RUNNING


@entry
def advance(sqp: Sqp) -> int:
    """Go on with a run. Returns a Pause that the caller must serve, or NONE when the run is over.

    Compiled callbacks are called from here. To begin, set the stage to NEW and the exit to RUNNING. To end
    early, set the exit.
    """
    status, watched = sqp.status, sqp.limits.watched
    while True:
        pause = major_iterations(sqp)
        if pause == Pause.NONE:
            hand_back(sqp)
            return pause
        if pause == Pause.EVALUATE:
            if not _call_compiled(sqp.evaluator, status):
                return pause
        elif watched >> pause & 1:
            return pause
        elif pause == Pause.MINOR or (
            pause == Pause.MAJOR and len(sqp.evaluator.callbacks.objective.link) > 0
        ):
            check_signals()


@kernel
def _call_compiled(evaluator: Evaluator, status: Status) -> bool:
    """Make the calls that are due, up to one that only Python can make. Returns whether all are made."""
    for callback in evaluator.callbacks:
        call = callback.call
        if call.mode != NO_CALL:
            if len(callback.link) == 0:
                return False
            mode = call_back(callback.link, call.mode, int(call.count == 0), callback.needed)
            call.mode, call.count = NO_CALL, call.count + 1
            if mode < 0:
                status.exit, status.stop_code = Exit.TERMINATED, mode
                evaluator.callbacks.objective.call.mode = NO_CALL
    return True
