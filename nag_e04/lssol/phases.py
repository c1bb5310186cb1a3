"""Starting the method, and each of its two phases."""

import math

from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.vectors import fill, norm
from nag_e04.lssol.crash import choose_states, factorize_working_set
from nag_e04.lssol.direction import nonsingular_order
from nag_e04.lssol.evaluate import (
    compute_residual,
    infeasibility_gradient,
    mark_violations,
    move_onto_working_set,
    objective_gradient,
    objective_value,
)
from nag_e04.lssol.objective import factorize_objective, half_square
from nag_e04.lssol.state import NONE, Exit, Solver


@entry
def prepare_objective(solver: Solver, form: int, b: Vector) -> int:
    """Factorize the objective, with every variable free and Q = I. Returns INDEFINITE or RUNNING."""
    negligible = Negligible(solver.controls.rank_tolerance, 0.0)
    return adopt_factor(solver, factorize_objective(solver.working, solver.factors, form, b, negligible), b)


@kernel
def adopt_factor(solver: Solver, rank: int, b: Vector) -> int:
    """Record that R has been made, with this rank, and that b is now P b. Returns INDEFINITE or RUNNING."""
    sizes = solver.working.sizes
    sizes.free, sizes.active, sizes.rank, sizes.unit_q = len(solver.working.order), 0, max(rank, 0), True
    solver.progress.constant = half_square(b[sizes.rank :])
    return Exit.INDEFINITE if rank < 0 else Exit.RUNNING


@entry
def start(solver: Solver) -> None:
    """Choose and factorize the first working set, move x onto it, and begin the phase that applies.

    Q and R need only agree with each other: C, the bounds, the linear term and the states may be new.
    """
    problem, working, factors, point, _, progress = solver
    first_working_set(solver)
    move_onto_working_set(problem, working, factors, point)
    compute_residual(problem, working, factors, point, progress)
    begin_phase(solver)


@kernel
def first_working_set(solver: Solver) -> None:
    """Choose the first working set and factorize it: C_FR Q_FR = (0 T)."""
    problem, working, factors, point, controls, progress = solver
    _measure_problem(solver)
    fill(factors.gradient, 0.0)
    fill(factors.linear, 0.0)
    fill(factors.residual, 0.0)
    wanted = choose_states(problem, working, point, controls)
    factorize_working_set(problem, working, factors, point, controls, wanted)
    fill(point.rates, 0.0)
    progress.added = progress.deleted = NONE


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
def begin_phase(solver: Solver) -> None:
    """Begin the feasibility phase if x is infeasible, and otherwise the optimality phase.

    The former holds all of Z as artificial constraints. The latter moves in as much of Z as keeps R1
    nonsingular.
    """
    problem, working, factors, point, controls, progress = solver
    sizes = working.sizes
    progress.stationary = progress.relaxing = progress.short = False
    mark_violations(problem, working, point, progress)
    if progress.infeasibilities > 0:
        sizes.moving = 0
        infeasibility_gradient(problem, working, factors, point, progress)
        return
    sizes.moving = nonsingular_order(working, factors, controls, progress, sizes.free - sizes.active)
    progress.g_size = norm(problem.linear)
    progress.objective = objective_value(problem, working, factors, point, progress)
    objective_gradient(working, factors)
