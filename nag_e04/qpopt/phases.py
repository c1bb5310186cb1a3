"""Starting the method, and the function that each phase minimises."""

from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import add_multiple, dot, fill, norm
from nag_e04.lssol.crash import factorize_working_set
from nag_e04.lssol.evaluate import infeasibility_gradient, mark_violations, move_onto_working_set
from nag_e04.lssol.phases import first_working_set
from nag_e04.lssol.state import NONE, Solver, State
from nag_e04.lssol.transform import multiply_rows, to_q_basis
from nag_e04.qpopt.expand import begin_cycle, largest_residual
from nag_e04.qpopt.hessian import factorize_reduced_hessian, multiply, size_of
from nag_e04.qpopt.state import Qp


@entry
def start(qp: Qp) -> None:
    """Choose and factorize the first working set, and move x onto it."""
    problem, working, factors, point, controls, _ = qp.solver
    _forget_factors(qp)
    for j in range(len(working.order)):
        working.order[j] = j
    first_working_set(qp.solver)
    if not controls.warm:
        _prefer_upper_bounds(qp.solver)
    move_onto_working_set(problem, working, factors, point)
    qp.status.h_size = size_of(qp.hessian, point.scratch)
    begin_cycle(qp)
    evaluate(qp)


@kernel
def _forget_factors(qp: Qp) -> None:
    """Free every variable, with Q = I."""
    sizes = qp.solver.working.sizes
    sizes.free, sizes.active, sizes.moving, sizes.unit_q = len(qp.solver.working.order), 0, 0, True
    qp.status.definite, qp.status.mu = True, 1.0


@kernel
def _prefer_upper_bounds(solver: Solver) -> None:
    """A variable that is within the Crash Tolerance of both its bounds starts on the upper one."""
    for j in range(len(solver.working.order)):
        upper = solver.problem.upper[j]
        distance = (upper - solver.point.values[j]) / (1.0 + abs(upper))
        if solver.working.states[j] == State.LOWER and distance <= solver.controls.crash_tolerance:
            solver.working.states[j] = State.UPPER


@kernel
def check_working_set(qp: Qp) -> None:
    """Compute A x afresh. If x has drifted off the working set, factorize that again and move x back."""
    problem, working, factors, point, controls, progress = qp.solver
    multiply_rows(problem.c, point.values)
    if largest_residual(qp.solver, 0.0) > qp.rules.feasibility_tolerance:
        rows = working.sizes.active
        _forget_factors(qp)
        for j in range(len(working.order)):  # a mark of violation would be taken for a bound that is held
            working.states[j] = max(working.states[j], State.FREE)
        factorize_working_set(problem, working, factors, point, controls, rows)
        move_onto_working_set(problem, working, factors, point)
        progress.stationary = False
        if qp.status.optimizing and len(qp.spare) > 0:
            factorize_reduced_hessian(qp)


@kernel
def begin_optimality_phase(qp: Qp) -> None:
    """For a quadratic problem. A linear one has nothing to factorize, and goes on by itself."""
    progress = qp.solver.progress
    qp.status.optimizing = True
    progress.step, progress.added, progress.deleted, progress.stationary = 0.0, NONE, NONE, False
    factorize_reduced_hessian(qp)
    evaluate(qp)


@kernel
def evaluate(qp: Qp) -> None:
    """The function being minimised, and Q'g: the sum of infeasibilities, or else

    F = c'x + x'H x / 2,      g = c + H x.
    """
    problem, working, factors, point, controls, progress = qp.solver
    status, n, g = qp.status, len(working.order), factors.gradient
    mark_violations(problem, working, point, progress)
    if progress.infeasibilities > 0:
        status.optimizing, status.definite, working.sizes.moving = False, True, 0
        infeasibility_gradient(problem, working, factors, point, progress)
        return
    if progress.relaxing:
        progress.relaxing = False
        mark_violations(problem, working, point, progress)
    status.optimizing = status.optimizing or not (len(qp.spare) > 0 or controls.feasible_point)
    fill(g, 0.0)
    if status.optimizing:
        x = point.values[:n]
        multiply(qp.hessian, x, g, point.scratch)
        progress.objective = dot(problem.linear, x) + 0.5 * dot(g, x)
        reach = max(norm(x), progress.step * norm(point.rates[:n]))  # x bears the last step's rounding error
        progress.g_size = norm(problem.linear) + status.h_size * reach
        add_multiple(g[: len(problem.linear)], 1.0, problem.linear)
        to_q_basis(working, factors.q, g, g, point.scratch)
