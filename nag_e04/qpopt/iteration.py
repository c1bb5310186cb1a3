"""The main loop of Gill, Murray, Saunders and Wright (1991).

A constraint is deleted only at a minimum on the working set, where Zr'H Zr is positive definite. That may
bring in one eigenvalue that is not positive. Constraints are then added, and none deleted, until it has gone.
The feasibility phase and linear programs are the case H = 0.
"""

import math

from nag_e04.jit import entry, kernel
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, dot, fill, norm
from nag_e04.lssol.evaluate import infeasibility_gradient, mark_violations
from nag_e04.lssol.multipliers import (
    choose_deletion,
    compute_multipliers,
    gradient_noise,
    least_multiplier,
    worth_violating,
)
from nag_e04.lssol.state import NONE, State
from nag_e04.lssol.transform import from_q_basis, multiply_rows
from nag_e04.lssol.working_set import add_constraint, delete_constraint, release_artificial
from nag_e04.qpopt.expand import ON_BOUND, Block, ratio_test, reset
from nag_e04.qpopt.hessian import add_and_update, border
from nag_e04.qpopt.phases import begin_optimality_phase, check_working_set, evaluate
from nag_e04.qpopt.state import Exit, Qp

_MOST_FINAL_RESETS = 2


@entry
def iterate(qp: Qp, count: int) -> int:
    """Make up to `count` passes, and leave the multipliers of the last working set. Returns an `Exit`."""
    problem, working, factors, point, _, progress = qp.solver
    status = int(Exit.RUNNING)
    for _ in range(count):
        status = _iteration(qp)
        if status != Exit.RUNNING:
            multiply_rows(problem.c, point.values)
            break
    compute_multipliers(problem, working, factors, point)
    if status != Exit.RUNNING and progress.relaxing:
        progress.relaxing = False
        mark_violations(problem, working, point, progress)
    return status


@kernel
def _iteration(qp: Qp) -> int:
    """One iteration; or else the change of phase, or the reset before a verdict."""
    solver, status = qp.solver, qp.status
    if not abs(solver.progress.objective) < math.inf:
        return Exit.OVERFLOW
    if solver.progress.infeasibilities == 0 and not status.optimizing:
        if solver.controls.feasible_point:
            return Exit.OPTIMAL
        begin_optimality_phase(qp)
        return Exit.RUNNING
    delta, leaving = _negligible(qp), NONE
    if _is_subspace_minimum(qp, delta):
        leaving = _choose_constraint(qp, delta)
        if leaving == NONE:
            return Exit.RUNNING if _final_reset(qp) else _verdict(qp, delta)
    if _is_out_of_iterations(qp):
        return Exit.ITERATION_LIMIT
    _delete(qp, leaving)
    if status.optimizing and status.definite and solver.working.sizes.moving > qp.rules.most_freedom:
        return Exit.TOO_FREE
    block = ratio_test(qp, _search_direction(qp, delta))
    length = norm(solver.point.rates[: len(solver.working.order)])
    if not block.step * length <= solver.controls.infinite_step:
        return Exit.UNBOUNDED if status.optimizing else Exit.INFEASIBLE
    _take_step(qp, block)
    if solver.progress.iteration == status.next_reset:
        reset(qp)
    if solver.progress.iteration % qp.rules.check_frequency == 0:
        check_working_set(qp)
    evaluate(qp)
    return Exit.RUNNING


@kernel
def _negligible(qp: Qp) -> float:
    """delta: the Optimality Tolerance, lessened for a small gradient, and the gradient's rounding error."""
    _, working, factors, _, _, progress = qp.solver
    size = min(1.0, norm(factors.gradient))
    return qp.rules.optimality_tolerance * size + gradient_noise(working, factors, progress)


@kernel
def _is_subspace_minimum(qp: Qp, delta: float) -> bool:
    """Whether Zr'g = 0 and Zr'H Zr is positive definite."""
    _, working, factors, _, _, progress = qp.solver
    return qp.status.definite and (
        progress.stationary or norm(factors.gradient[: working.sizes.moving]) <= delta
    )


@kernel
def _choose_constraint(qp: Qp, delta: float) -> int:
    """The constraint to delete, as `choose_deletion` names it; NONE if x is optimal for this phase.

    For the least sum of infeasibilities, a constraint with |lambda| > 1 is then given up to be violated.
    """
    problem, working, factors, point, controls, progress = qp.solver
    compute_multipliers(problem, working, factors, point)
    j, _ = choose_deletion(qp.solver, delta)
    if j == NONE and progress.infeasibilities > 0 and controls.least_infeasibility:
        j, _ = worth_violating(problem, working, point, delta)
        qp.status.violating = j != NONE
    return j


@kernel
def _final_reset(qp: Qp) -> bool:
    """Whether x has had to move onto the working set, so that the verdict must wait."""
    qp.status.final_resets += 1
    if qp.status.final_resets > _MOST_FINAL_RESETS or not reset(qp):
        return False
    evaluate(qp)
    return True


@kernel
def _verdict(qp: Qp, delta: float) -> int:
    """A minimum is strong if no artificial constraint is left, and no inequality has a zero multiplier."""
    problem, working, _, point, _, progress = qp.solver
    if progress.infeasibilities > 0:
        return Exit.INFEASIBLE
    j, least = least_multiplier(problem, working, point)
    artificial = working.sizes.free - working.sizes.active > working.sizes.moving
    return Exit.WEAK if artificial or (j != NONE and least <= delta) else Exit.OPTIMAL


@kernel
def _is_out_of_iterations(qp: Qp) -> bool:
    progress, controls = qp.solver.progress, qp.solver.controls
    if progress.iteration >= controls.total_limit:
        return True
    if qp.status.optimizing:
        return progress.iteration - progress.feasibility_iterations >= controls.optimality_limit
    return progress.feasibility_iterations >= controls.feasibility_limit


@kernel
def _delete(qp: Qp, j: int) -> None:
    """Delete a true or an artificial constraint, if there is one to delete. Zr gains a column."""
    problem, working, factors, point, _, progress = qp.solver
    progress.deleted = j
    if j == NONE:
        return
    if j >= 0:
        progress.deleted_state, qp.status.multiplier = working.states[j], point.multipliers[j]
        delete_constraint(problem, working, factors, j)
    else:
        qp.status.multiplier = factors.gradient[NONE - 1 - j]
    if qp.status.violating:
        working.states[j] = State.BELOW if qp.status.multiplier > 0.0 else State.ABOVE
        progress.relaxing, qp.status.violating = True, False
        infeasibility_gradient(problem, working, factors, point, progress)
    release_artificial(working, factors)
    if _is_curved(qp):
        border(qp)


@kernel
def _is_curved(qp: Qp) -> bool:
    return qp.status.optimizing and len(qp.spare) > 0


@kernel
def _search_direction(qp: Qp, delta: float) -> float:
    """Compute p = Zr pr and A p. Returns the natural step.

    H = 0:     pr = -Zr'g                              no natural step
    mu > 0:    R'R pr = -Zr'g                          step 1
    mu <= 0:   R pr = +-(0, ..., 0, 1), with g'p <= 0   no natural step: the curvature p'H p is mu
    """
    problem, working, factors, point, _, _ = qp.solver
    status, sizes = qp.status, working.sizes
    if not status.definite:
        pr = point.rates[: sizes.moving]
        fill(pr, 0.0)
        pr[sizes.moving - 1] = 1.0
        solve_upper(qp.r, pr)
        slope = dot(pr, factors.gradient)
        for k in range(len(pr) if slope > 0.0 else 0):
            pr[k] = -pr[k]
        if status.mu == 0.0 and abs(slope) <= delta:  # F is constant along p, so hold that column again
            sizes.moving, status.definite, status.mu = sizes.moving - 1, True, 1.0
    pr = point.rates[: sizes.moving]
    if status.definite:
        for k in range(len(pr)):
            pr[k] = -factors.gradient[k]
        if _is_curved(qp):
            solve_upper_transposed(qp.r, pr)
            solve_upper(qp.r, pr)
    from_q_basis(working, factors.q, pr, point.rates, point.scratch)
    multiply_rows(problem.c, point.rates)
    return 1.0 if status.definite and _is_curved(qp) else math.inf


@kernel
def _take_step(qp: Qp, block: Block) -> None:
    """x <- x + alpha p, and the constraint that is met there joins the working set."""
    problem, working, factors, point, _, progress = qp.solver
    step, j, state = block
    add_multiple(point.values, step, point.rates)
    progress.step, progress.added, progress.stationary = step, j, j == NONE
    progress.iteration += 1
    progress.feasibility_iterations += int(not qp.status.optimizing)
    if j == NONE:
        return
    bound = problem.upper[j] if state == State.UPPER else problem.lower[j]
    if j < len(working.order) and abs(point.values[j] - bound) <= ON_BOUND * abs(step * point.rates[j]):
        point.values[j] = bound
    if _is_curved(qp):
        add_and_update(qp, j, state)
    else:
        add_constraint(problem, working, factors, j, state, point.scratch)
        working.sizes.moving -= 1
