"""Replacing the recurred quantities by fresh ones, before a verdict rests on them."""

from nag_e04.guarded.dense.direction import careful_ray, fresh_gradient, is_singular, newton_direction
from nag_e04.guarded.dense.state import Guard, Watch
from nag_e04.jit import kernel
from nag_e04.linalg.vectors import add_multiple, fill
from nag_e04.lssol.direction import expand_direction
from nag_e04.lssol.evaluate import (
    compute_residual,
    infeasibility_gradient,
    mark_violations,
    move_onto_working_set,
    objective_value,
    violation,
)
from nag_e04.lssol.phases import begin_phase
from nag_e04.lssol.ratio_test import longest_step
from nag_e04.lssol.state import Solver
from nag_e04.machine import EPS


@kernel
def forget_phase(watch: Watch) -> None:
    """Forget what was learnt about the function of the last phase."""
    watch.ignored, watch.marginal = 0.0, 0


@kernel
def widen_tolerances(solver: Solver, guard: Guard) -> None:
    """Give each row the tolerance that was asked for, or its rounding error 8 eps |C| |x| if that is more."""
    problem, sums, n = solver.problem, solver.point.row_scratch, len(solver.working.order)
    fill(sums, 0.0)
    for j in range(n):
        column, size = problem.c[:, j], abs(solver.point.values[j])
        if size > 0.0:
            for i in range(len(sums)):
                sums[i] += size * abs(column[i])
    for i in range(len(sums)):
        problem.tolerances[n + i] = max(guard.tolerances[n + i], 8 * EPS * sums[i])


@kernel
def settle(solver: Solver, guard: Guard) -> float:
    """Move x onto the working set and recompute C x and f. Returns the change in f."""
    problem, working, factors, point, _, progress = solver
    widen_tolerances(solver, guard)
    move_onto_working_set(problem, working, factors, point)
    widen_tolerances(solver, guard)
    guard.watch.verified = True
    return compute_residual(problem, working, factors, point, progress)


@kernel
def verify(solver: Solver, guard: Guard) -> None:
    """Settle x. If it proves to be in the wrong phase, that phase begins again.

    If f had drifted, as it does after a start far from the solution, one more Newton step removes the error.
    """
    problem, working, factors, point, _, progress = solver
    drift = settle(solver, guard)
    feasible = True
    for j in range(len(working.states)):
        feasible = feasible and violation(problem, point, j) == 0.0
    if feasible != (progress.infeasibilities == 0):
        forget_phase(guard.watch)
        begin_phase(solver)
    elif not feasible:
        mark_violations(problem, working, point, progress)
        infeasibility_gradient(problem, working, factors, point, progress)
    else:
        if drift > 4 * EPS * progress.f_size and not is_singular(solver):
            _refine(solver)
        elif len(problem.linear) == 0:
            fill(factors.residual[: working.sizes.moving], 0.0)  # as it is, but for rounding, at a minimum
        progress.objective = objective_value(problem, working, factors, point, progress)
        fresh_gradient(working, factors)


@kernel
def _refine(solver: Solver) -> None:
    """Take a Newton step that does not count as an iteration, unless a constraint is in its way."""
    problem, working, factors, point, _, progress = solver
    newton_direction(working, factors, point)
    expand_direction(problem, working, factors, point)
    progress.stationary = longest_step(problem, working, point, careful_ray(solver, False), 1.0, 1.0) >= 1.0
    if progress.stationary:
        add_multiple(point.values, 1.0, point.rates)
        add_multiple(factors.residual, -1.0, point.change)
