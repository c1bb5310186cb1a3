"""The main loop of the dense active-set method: section 10.3 of the E04NCF document."""

import math

from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.direction import nonsingular_order, search_direction
from nag_e04.lssol.evaluate import mark_violations
from nag_e04.lssol.multipliers import (
    choose_deletion,
    compute_multipliers,
    gradient_noise,
    least_multiplier,
    worth_violating,
)
from nag_e04.lssol.ratio_test import feasibility_step, make_ray, ratio_test
from nag_e04.lssol.state import NONE, Exit, Solver
from nag_e04.lssol.step import release, take_step, update_gradient
from nag_e04.lssol.transform import multiply_rows

_MOST_STALLS = 50
SMALL_MULTIPLIER = 100.0
"""In units of delta."""


@kernel
def one_iteration(solver: Solver) -> int:
    """One iteration of either phase. Returns RUNNING, or the Exit that ends the method instead."""
    problem, working, factors, point, controls, progress = solver
    feasible = progress.infeasibilities == 0
    if has_overflowed(solver):
        return Exit.OVERFLOW
    if feasible and controls.feasible_point:
        return Exit.OPTIMAL

    # At the minimum on the working set, where Z1'g = 0, the multipliers say which constraint should go.
    leaving, delta = NONE, gradient_noise(working, factors, progress)
    if progress.stationary or norm(factors.gradient[: working.sizes.moving]) <= delta:
        compute_multipliers(problem, working, factors, point)
        leaving, _ = choose_deletion(solver, delta)
        if leaving == NONE and not feasible and controls.least_infeasibility:
            leaving, _ = worth_violating(problem, working, point, delta)
        if leaving == NONE:
            return _kind_of_minimum(solver, delta) if feasible else Exit.INFEASIBLE
    if is_at_limit(solver):
        return Exit.ITERATION_LIMIT
    if progress.stalls >= _MOST_STALLS:
        return Exit.CYCLING
    release(solver, leaving)

    # Go along p to the minimum, or to the constraint that is met first and is then added.
    natural = search_direction(solver)
    ray = make_ray(working, point, progress.relaxing)
    if feasible:
        block = ratio_test(problem, working, point, ray, natural)
    else:
        block = feasibility_step(problem, working, point, ray)
    if not block.step * ray.length < controls.infinite_step:
        return Exit.UNBOUNDED if feasible else Exit.INFEASIBLE
    update_gradient(solver, block.step)
    take_step(solver, block)
    return Exit.RUNNING


@entry
def iterate(solver: Solver, count: int) -> int:
    """Do up to `count` more iterations, and leave the multipliers of the working set. Returns an Exit."""
    stop, status = solver.progress.iteration + count, int(Exit.RUNNING)
    while status == Exit.RUNNING and solver.progress.iteration < stop:
        status = one_iteration(solver)
    if status != Exit.RUNNING:
        finish(solver)
    compute_multipliers(solver.problem, solver.working, solver.factors, solver.point)
    return status


@kernel
def finish(solver: Solver) -> None:
    """Compute C x, which has been recurred, and leave marked only the constraints that are violated."""
    problem, working, _, point, _, progress = solver
    if progress.relaxing:
        progress.relaxing = False
        mark_violations(problem, working, point, progress)
    multiply_rows(problem.c, point.values)


@kernel
def has_overflowed(solver: Solver) -> bool:
    """Whether the objective or its gradient is no longer finite."""
    return not (abs(solver.progress.objective) < math.inf and norm(solver.factors.gradient) < math.inf)


@kernel
def is_at_limit(solver: Solver) -> bool:
    """Whether the method, or its present phase, has used up its iterations."""
    controls, progress = solver.controls, solver.progress
    if progress.iteration >= controls.total_limit:
        return True
    if progress.infeasibilities > 0:
        return progress.feasibility_iterations >= controls.feasibility_limit
    return progress.iteration - progress.feasibility_iterations >= controls.optimality_limit


@kernel
def _kind_of_minimum(solver: Solver, delta: float) -> int:
    """WEAK if R_Z is singular or an inequality has a small multiplier, and otherwise OPTIMAL."""
    problem, working, factors, point, controls, progress = solver
    nz = working.sizes.free - working.sizes.active
    j, least = least_multiplier(problem, working, point)
    small = j != NONE and least <= SMALL_MULTIPLIER * delta
    singular = nonsingular_order(working, factors, controls, progress, nz) < nz
    return Exit.WEAK if singular or small else Exit.OPTIMAL
