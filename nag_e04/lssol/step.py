"""The changes that an iteration makes: a constraint leaves, x moves, and a constraint enters."""

from nag_e04.jit import kernel
from nag_e04.linalg.ordered import multiply_trapezoid
from nag_e04.linalg.vectors import add_multiple, norm
from nag_e04.lssol.evaluate import infeasibility_gradient, mark_violations, objective_value
from nag_e04.lssol.phases import begin_phase
from nag_e04.lssol.ratio_test import Block
from nag_e04.lssol.state import NONE, Solver, State
from nag_e04.lssol.working_set import add_constraint, delete_constraint, release_artificial
from nag_e04.machine import EPS

_UNALTERED = EPS**0.9
"""A step this short beside |x| does not count as altering it."""


@kernel
def release(solver: Solver, j: int) -> None:
    """Delete the true or artificial constraint j, unless it is NONE. Z1 gains a column.

    A constraint whose multiplier is optimal is deleted in order to be violated.
    """
    problem, working, factors, point, _, progress = solver
    progress.deleted = j
    if j == NONE:
        return
    if j >= 0:
        state, multiplier = working.states[j], point.multipliers[j]
        progress.deleted_state = state
        delete_constraint(problem, working, factors, j)
        if state == State.EQUAL or state == (State.LOWER if multiplier > 0.0 else State.UPPER):
            progress.relaxing = True
            working.states[j] = State.BELOW if multiplier > 0.0 else State.ABOVE
            infeasibility_gradient(problem, working, factors, point, progress)
    release_artificial(working, factors)
    progress.short = True


@kernel
def update_gradient(solver: Solver, step: float) -> None:
    """Q'g <- Q'g + alpha R'h, in the optimality phase. A short h reaches only one row of R."""
    _, working, factors, point, _, progress = solver
    g, rows = factors.gradient, min(working.sizes.moving, working.sizes.rank)
    if progress.infeasibilities > 0 or rows == 0:
        return
    if progress.short:
        weight = step * point.change[rows - 1]
        for k in range(rows - 1, len(g)):
            g[k] += weight * factors.r[rows - 1, k]
    else:
        multiply_trapezoid(factors.r, point.change[:rows], point.scratch[: len(g)])
        add_multiple(g, step, point.scratch)


@kernel
def take_step(solver: Solver, block: Block) -> None:
    """Move along p, add the constraint that blocks, and evaluate the new point.

    x <- x + alpha p,    C x <- C x + alpha C p,    f <- f - alpha h
    """
    problem, working, factors, point, _, progress = solver
    n, j, infeasible = len(working.order), block.constraint, progress.infeasibilities > 0
    add_multiple(point.values, block.step, point.rates)
    add_multiple(factors.residual, -block.step, point.change)
    progress.f_size = max(progress.f_size, abs(block.step) * norm(point.change))
    progress.iteration += 1
    progress.feasibility_iterations += int(infeasible)
    altered = abs(block.step) * norm(point.rates[:n]) > _UNALTERED * norm(point.values[:n])
    progress.stalls = 0 if altered else progress.stalls + 1
    progress.step, progress.added, progress.stationary = block.step, j, j == NONE
    mended = j != NONE and working.states[j] < State.FREE
    if j != NONE:
        if j < n:
            point.values[j] = problem.upper[j] if block.state == State.UPPER else problem.lower[j]
        add_constraint(problem, working, factors, j, block.state, point.scratch)
        working.sizes.moving -= 1
    if not infeasible:
        progress.objective = objective_value(problem, working, factors, point, progress)
        return
    changed = mark_violations(problem, working, point, progress)
    if progress.infeasibilities == 0:
        begin_phase(solver)
    elif changed or mended:
        infeasibility_gradient(problem, working, factors, point, progress)
