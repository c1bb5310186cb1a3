"""The main loop of the dense active-set method."""

import math

from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import add_multiple, norm
from nag_e04.lssol.cycling import is_cycling
from nag_e04.lssol.direction import (
    expand_direction,
    is_singular,
    newton_direction,
    nonsingular_order,
    null_vector_condition,
    singular_direction,
    step_to_minimum,
)
from nag_e04.lssol.evaluate import evaluate_objective, infeasibility_gradient, mark_violations
from nag_e04.lssol.multipliers import (
    any_multiplier,
    compute_multipliers,
    faint_multiplier,
    gradient_noise,
    least_multiplier,
    note_deletion,
    steepest_artificial,
    worth_violating,
)
from nag_e04.lssol.phases import begin_phase, verify
from nag_e04.lssol.ratio_test import Block, Ray, feasibility_step, make_ray, ratio_test
from nag_e04.lssol.state import NONE, Exit, Solver, State
from nag_e04.lssol.working_set import add_constraint, delete_constraint, release_artificial
from nag_e04.machine import EPS

_MOST_IDLE_PASSES = 200
_MOST_IGNORED = 1e-7  # no verdict rests on ignoring multipliers larger than this, relative to the gradient


@entry
def iterate(solver: Solver, count: int) -> int:
    """Do up to `count` more iterations, and leave the multipliers of the working set. Returns an Exit."""
    problem, working, factors, point, _, progress = solver
    stop, status, idle = progress.iteration + count, int(Exit.RUNNING), 0
    while status == Exit.RUNNING and progress.iteration < stop:
        before = progress.iteration
        status = _one_pass(solver)
        idle = idle + 1 if progress.iteration == before else 0
        if idle > _MOST_IDLE_PASSES:
            status = Exit.CYCLING
    if status != Exit.RUNNING and progress.relaxing:
        progress.relaxing = False
        mark_violations(problem, working, point, progress)
    compute_multipliers(problem, working, factors, point)
    return status


@kernel
def _one_pass(solver: Solver) -> int:
    """One iteration; or a verdict; or a check of the recurred quantities before one."""
    problem, working, factors, point, controls, progress = solver
    steepness = norm(factors.gradient)
    if not (abs(progress.objective) < math.inf and steepness < math.inf):
        return Exit.OVERFLOW
    progress.g_peak = max(progress.g_peak, steepness, progress.g_size)
    if controls.feasible_point and progress.infeasibilities == 0:
        return _conclude(solver)
    sizes = working.sizes
    if sizes.rank < len(working.order) and not progress.stationary:
        # Only a deletion may leave R1 singular. If rounding has, hold the columns at fault as artificial.
        sizes.moving = nonsingular_order(factors, controls, progress, sizes.moving)
    noise = gradient_noise(working, factors, progress)
    leaving, size = NONE, 0.0
    if _is_stationary(solver, noise):
        compute_multipliers(problem, working, factors, point)
        leaving, size = _choose_deletion(solver, noise)
        if leaving == NONE:
            return _conclude(solver)
        if is_cycling(working.states, progress):
            if progress.shuffling and not controls.persistent:
                return Exit.CYCLING
            progress.shuffling, progress.landmark_stalls = True, 0
    if _at_limit(solver):
        return Exit.ITERATION_LIMIT
    progress.deleted = leaving
    if leaving != NONE:
        note_deletion(factors, progress, size, noise)
        _delete(solver, leaving)
    block = _search(solver, noise)
    if block.step == math.inf:
        if leaving != NONE:
            _take_back(solver, 0.0)
        verify(solver)
        return Exit.UNBOUNDED if progress.infeasibilities == 0 else Exit.RUNNING
    # A direction that runs straight into the bound just deleted shows that its multiplier was wrong.
    if block.state == NONE or (block.constraint == leaving >= 0 and _is_same_side(solver, block)):
        _take_back(solver, size)
    else:
        _move(solver, block)
    return Exit.RUNNING


@kernel
def _at_limit(solver: Solver) -> bool:
    controls, progress = solver.controls, solver.progress
    if progress.infeasibilities > 0:
        return progress.feasibility_iterations >= controls.feasibility_limit
    return progress.iteration - progress.feasibility_iterations >= controls.optimality_limit


@kernel
def _is_stationary(solver: Solver, noise: float) -> bool:
    """Whether x is the minimum on the working set, artificial constraints included."""
    _, working, factors, point, _, progress = solver
    moving = working.sizes.moving
    if progress.stationary or moving == 0:
        return True
    if norm(factors.gradient[:moving]) > noise:
        return False
    # Where R1 is ill-conditioned a negligible gradient can still hide a long step.
    newton_direction(working, factors, point)
    if norm(point.change) <= 16 * EPS * progress.f_size:
        return True
    return norm(point.rates[:moving]) <= 1000 * EPS * norm(point.values[: len(working.order)])


@kernel
def _choose_deletion(solver: Solver, noise: float) -> tuple[int, float]:
    """The constraint with the least optimal multiplier and the size of that, or NONE if all are optimal."""
    problem, working, factors, point, controls, progress = solver
    j, least = least_multiplier(problem, working, point)
    if progress.shuffling and -least > noise:
        j, least = any_multiplier(problem, working, point, noise, progress.iteration)
    column, steepest = steepest_artificial(working, factors)
    if steepest > noise and steepest >= -least:
        return NONE - 1 - column, steepest
    if -least > noise:
        return j, -least
    if (
        progress.infeasibilities > 0
        and controls.least_infeasibility
        and (progress.verified or progress.relaxing)
    ):
        return worth_violating(problem, working, point, noise)
    if progress.infeasibilities == 0 and progress.verified:
        return faint_multiplier(problem, working, factors, point, progress)
    return NONE, 0.0


@kernel
def _delete(solver: Solver, j: int) -> None:
    """Delete a true or an artificial constraint. One with an optimal multiplier is deleted to be violated."""
    problem, working, factors, point, _, progress = solver
    if j >= 0:
        state, multiplier = working.states[j], point.multipliers[j]
        progress.deleted_state = state
        delete_constraint(problem, working, factors, j)
        if state == State.EQUAL or state == (State.LOWER if multiplier > 0.0 else State.UPPER):
            progress.relaxing = True
            working.states[j] = State.BELOW if multiplier > 0.0 else State.ABOVE
            infeasibility_gradient(problem, working, factors, point, progress)
    release_artificial(working, factors)


@kernel
def _search(solver: Solver, noise: float) -> Block:
    """Compute the search direction and the step along it.

    The step is infinite if the objective is unbounded. The state is NONE if the direction is of no use,
    its slope being only rounding error.
    """
    problem, working, factors, point, controls, progress = solver
    n, infeasible = len(working.order), progress.infeasibilities > 0
    singular = infeasible or is_singular(working, factors, controls, progress)
    slope, natural, condition = 0.0, 1.0, 0.0
    if singular:
        slope = singular_direction(working, factors, point, infeasible)
        natural = step_to_minimum(point, slope)
        condition = null_vector_condition(working, factors, progress)
    else:
        newton_direction(working, factors, point)
    expand_direction(problem, working, factors, point)
    ray = make_ray(working, point, progress.relaxing, condition)
    useless = Block(0.0, NONE, NONE, 0.0)
    if infeasible:
        block = feasibility_step(problem, working, point, ray)
        return useless if block.constraint == NONE else block
    block = ratio_test(problem, working, point, ray, natural)
    unbounded = Block(math.inf, NONE, State.FREE, 0.0)
    if block.constraint == NONE and singular:
        if len(problem.linear) > 0 and _is_unblocked(solver, ray):
            return unbounded if -slope > 100 * noise * ray.length else useless
        if norm(point.change) <= 100 * EPS * progress.r_size:
            return useless
    if block.step * ray.length >= controls.infinite_step:
        return unbounded
    if block.constraint == NONE and len(problem.linear) > 0 and working.sizes.rank < n:
        # R1 can be singular to working precision with no small diagonal.
        flat = norm(point.change) < 1000 * EPS * progress.r_size * ray.length
        if flat and _is_unblocked(solver, ray):
            return unbounded
    return block


@kernel
def _is_unblocked(solver: Solver, ray: Ray) -> bool:
    return ratio_test(solver.problem, solver.working, solver.point, ray, math.inf).constraint == NONE


@kernel
def _is_same_side(solver: Solver, block: Block) -> bool:
    state = solver.progress.deleted_state
    return block.state == state or state == State.EQUAL


@kernel
def _take_back(solver: Solver, size: float) -> None:
    """Undo a deletion that led nowhere, and ignore multipliers of its size from now on."""
    problem, working, factors, point, _, progress = solver
    working.sizes.moving -= 1
    progress.ignored = max(progress.ignored, 2.0 * size)
    if progress.deleted >= 0:
        progress.stationary = False  # the sweep may mix Z1 and Z2
        add_constraint(problem, working, factors, progress.deleted, progress.deleted_state, point.scratch)
    if progress.infeasibilities > 0:
        infeasibility_gradient(problem, working, factors, point, progress)


@kernel
def _move(solver: Solver, block: Block) -> None:
    """Take the step, add the blocking constraint, and evaluate the new point."""
    problem, working, factors, point, _, progress = solver
    j, infeasible = block.constraint, progress.infeasibilities > 0
    add_multiple(point.values, block.step, point.rates)
    add_multiple(factors.residual, -block.step, point.change)
    progress.f_size = max(progress.f_size, abs(block.step) * norm(point.change))
    progress.iteration += 1
    progress.feasibility_iterations += int(infeasible)
    progress.stalls += int(j != NONE) + int(progress.deleted != NONE)
    progress.step, progress.added = block.step, j
    progress.stationary, progress.verified = j == NONE, False
    mended = False
    if j != NONE:
        mended = working.states[j] < State.FREE
        if j < len(working.order):
            point.values[j] = problem.upper[j] if block.state == State.UPPER else problem.lower[j]
        add_constraint(problem, working, factors, j, block.state, point.scratch)
        working.sizes.moving -= 1
    if not infeasible:
        evaluate_objective(problem, working, factors, point, progress)
        return
    if mark_violations(problem, working, point, progress) or mended:
        if not progress.relaxing:
            progress.best = math.inf  # fewer infeasibilities are progress, even if their sum has risen
        if progress.infeasibilities > 0:
            infeasibility_gradient(problem, working, factors, point, progress)
    if progress.infeasibilities == 0:
        begin_phase(solver)


@kernel
def _conclude(solver: Solver) -> int:
    """No deletion is called for. Verify the point; if that has been done, give the verdict."""
    problem, working, factors, point, controls, progress = solver
    if not progress.verified:
        verify(solver)
        return Exit.RUNNING
    if progress.ignored > _MOST_IGNORED * progress.g_peak:
        return Exit.CYCLING
    if progress.infeasibilities > 0:
        return Exit.INFEASIBLE
    sizes = working.sizes
    if controls.feasible_point or sizes.rank == len(working.order):
        return Exit.OPTIMAL
    nz = sizes.free - sizes.active
    if nz > sizes.rank or nonsingular_order(factors, controls, progress, nz) < nz:
        return Exit.WEAK
    j, least = least_multiplier(problem, working, point)
    small = j != NONE and least <= 100 * gradient_noise(working, factors, progress)
    return Exit.WEAK if small else Exit.OPTIMAL
