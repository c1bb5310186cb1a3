"""Starting the two phases, passing from one to the other, and checking a result before it is believed."""

import math

from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, fill, norm
from nag_e04.lssol.crash import choose_states, factorize_working_set
from nag_e04.lssol.direction import expand_direction, is_singular, newton_direction, nonsingular_order
from nag_e04.lssol.evaluate import (
    compute_residual,
    evaluate_objective,
    infeasibility_gradient,
    mark_violations,
    move_onto_working_set,
    violation,
)
from nag_e04.lssol.objective import factorize_objective, half_square
from nag_e04.lssol.ratio_test import longest_step, make_ray
from nag_e04.lssol.state import NONE, Exit, Solver, State
from nag_e04.machine import EPS


@entry
def prepare_objective(solver: Solver, form: int, b: Vector) -> int:
    """Factorize the objective, with every variable free and Q = I. Returns INDEFINITE or RUNNING."""
    working, factors = solver.working, solver.factors
    rank = factorize_objective(working, factors, form, b, solver.controls)
    sizes = working.sizes
    sizes.free, sizes.active, sizes.rank, sizes.unit_q = len(working.order), 0, max(rank, 0), True
    if rank > 0:
        # Diagonals that were kept for their columns' sake must not look singular later.
        share = abs(factors.r[rank - 1, rank - 1] / factors.r[0, 0])
        solver.progress.leniency = share if share <= solver.controls.rank_tolerance else 0.0
    solver.progress.constant = half_square(b[sizes.rank :])
    return Exit.INDEFINITE if rank < 0 else Exit.RUNNING


@entry
def start(solver: Solver) -> None:
    """Choose and factorize the first working set, move x onto it, and begin the phase that applies.

    Q and R need only agree with each other: C, the bounds, the linear term and the states may be new.
    """
    problem, working, factors, point, controls, progress = solver
    n = len(working.order)
    _measure_problem(solver)
    fill(factors.gradient, 0.0)
    fill(factors.linear, 0.0)
    fill(factors.residual, 0.0)
    fill(point.rates, 0.0)
    wanted = choose_states(problem, working, point, controls)
    factorize_working_set(problem, working, factors, point, controls, wanted)
    fill(point.rates[:n], 0.0)
    progress.added = progress.deleted = NONE
    _settle(solver)
    begin_phase(solver)


@kernel
def _measure_problem(solver: Solver) -> None:
    problem, working, factors, point, _, progress = solver
    n, norms = len(working.order), problem.norms
    fill(norms, 0.0)
    for j in range(n):
        column = problem.c[:, j]
        for i in range(len(norms)):
            norms[i] += column[i] * column[i]
    for i in range(len(norms)):
        if 1e-280 < norms[i] < 1e280:
            norms[i] = math.sqrt(norms[i])
        else:
            for j in range(n):
                point.scratch[j] = problem.c[i, j]
            norms[i] = norm(point.scratch[:n])
    if working.sizes.rank > 0:
        for j in range(n):
            progress.r_size = max(progress.r_size, norm(factors.r[: min(j + 1, working.sizes.rank), j]))


@kernel
def _settle(solver: Solver) -> float:
    """Move x onto the working set and recompute C x and f. Returns the change in f.

    If T is too ill-conditioned for that, the rows leave the working set, to come back by the ratio test.
    """
    problem, working, factors, point, controls, progress = solver
    n = len(working.order)
    if not move_onto_working_set(problem, working, factors, point):
        for j in range(len(working.states)):
            if j >= n or working.states[j] < State.FREE:
                working.states[j] = State.FREE
        factorize_working_set(problem, working, factors, point, controls, 0)
        working.sizes.moving = NONE
    progress.verified = True
    return compute_residual(problem, working, factors, point, progress)


@kernel
def begin_phase(solver: Solver) -> None:
    """Begin the feasibility phase if x is infeasible, and otherwise the optimality phase.

    The former holds all of Z as artificial constraints. The latter moves in as much of Z as keeps R1
    nonsingular.
    """
    problem, working, factors, point, controls, progress = solver
    sizes = working.sizes
    progress.stationary = progress.relaxing = False
    progress.best, progress.ignored, progress.g_peak, progress.marginal = math.inf, 0.0, 0.0, 0
    mark_violations(problem, working, point, progress)
    if progress.infeasibilities > 0:
        sizes.moving = 0
        infeasibility_gradient(problem, working, factors, point, progress)
        return
    sizes.moving = min(sizes.free - sizes.active, sizes.rank)
    if sizes.rank < len(working.order):
        sizes.moving = nonsingular_order(factors, controls, progress, sizes.moving)
    progress.g_size = norm(problem.linear)
    evaluate_objective(problem, working, factors, point, progress)


@kernel
def verify(solver: Solver) -> None:
    """Replace the recurred quantities by fresh ones, before a verdict rests on them.

    If x proves to be in the wrong phase, that phase begins again. If f had drifted, as it does after a
    start far from the solution, one more Newton step removes the error.
    """
    problem, working, factors, point, controls, progress = solver
    drift = _settle(solver)
    feasible = True
    for j in range(len(working.states)):
        feasible = feasible and violation(problem, point, j) == 0.0
    if working.sizes.moving == NONE or feasible != (progress.infeasibilities == 0):
        begin_phase(solver)
    elif not feasible:
        mark_violations(problem, working, point, progress)
        infeasibility_gradient(problem, working, factors, point, progress)
    else:
        if drift > 4 * EPS * progress.f_size and not is_singular(working, factors, controls, progress):
            _refine(solver)
        elif len(problem.linear) == 0:
            fill(factors.residual[: working.sizes.moving], 0.0)  # as it is, but for rounding, at a minimum
        evaluate_objective(problem, working, factors, point, progress)


@kernel
def _refine(solver: Solver) -> None:
    """Take a Newton step that does not count as an iteration, unless a constraint is in its way."""
    problem, working, factors, point, _, progress = solver
    newton_direction(working, factors, point)
    expand_direction(problem, working, factors, point)
    ray = make_ray(working, point, False, 0.0)
    progress.stationary = longest_step(problem, working, point, ray, 1.0, 1.0) >= 1.0
    if progress.stationary:
        add_multiple(point.values, 1.0, point.rates)
        add_multiple(factors.residual, -1.0, point.change)
