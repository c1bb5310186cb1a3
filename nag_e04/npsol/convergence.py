"""The tests that end a run, made at the iterate with the working set of its subproblem."""

import math

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.triangular import multiply_upper_transposed
from nag_e04.linalg.vectors import dot, norm
from nag_e04.lssol import state as lssol
from nag_e04.lssol.state import Solver, State
from nag_e04.machine import EPS
from nag_e04.npsol.problem import Exit
from nag_e04.npsol.state import RUNNING, Limits, Status

_NULL_STEP = EPS**0.9


@kernel
def test_convergence(qp: Solver, nonlinear: int, limits: Limits, status: Status) -> None:
    """Compute the norms that the listing shows, and the three tests. With r the Optimality Tolerance:

    settled:     alpha |p| <= sqrt(r) (1 + |x|),  for the step that led to x
    stationary:  |Z'g| <= sqrt(r) (1 + max(1 + |F|, |g_FR|))
    feasible:    every nonlinear residual is within its tolerance, and the other constraints of the working
                 set are no further away than a settled step
    """
    n, sizes, root = len(qp.working.order), qp.working.sizes, math.sqrt(limits.optimality)
    short, residuals, linear = root * (1.0 + status.norm_x), qp.point.rates, len(qp.point.rates) - nonlinear
    status.feasible = True
    for j in range(len(residuals)):
        residuals[j] = _residual(qp.problem.lower[j], qp.problem.upper[j], qp.working.states[j])
        reach = 0.0 if j >= linear else short * (1.0 if j < n else qp.problem.norms[j - n])
        if not residuals[j] <= qp.problem.tolerances[j] + reach:
            status.feasible = False
    status.violation = norm(residuals)
    status.norm_p = norm(qp.point.values[:n])
    status.curvature = dot(qp.factors.residual, qp.factors.residual)
    status.norm_gz = norm(qp.factors.linear[: sizes.free - sizes.active])
    status.largest_norm_gz = max(status.largest_norm_gz, status.norm_gz)
    size = max(1.0 + abs(status.objective), norm(qp.factors.linear[: sizes.free]))
    status.settled, status.stationary = status.distance <= short, status.norm_gz <= root * (1.0 + size)


@kernel
def _residual(lower: float, upper: float, state: int) -> float:
    """A constraint's distance from its bound in the working set, or else its violation.

    The bounds are those of the subproblem, in which its value is zero.
    """
    if state > State.FREE:
        return abs(upper if state == State.UPPER else lower)
    return max(0.0, lower, -upper)


@kernel
def is_lost_in_differences(qp: Solver, c: Vector, interval: float, limits: Limits, status: Status) -> bool:
    """Whether the gradient of the Lagrangian, which is -H p, is within the error of forward differences."""
    multiply_upper_transposed(qp.factors.r, qp.factors.residual, qp.point.scratch)
    return norm(qp.point.scratch) * interval <= limits.precision * (1.0 + abs(status.objective) + norm(c))


@kernel
def is_first_order_point(status: Status) -> bool:
    """Whether the tests on the gradient and the residuals hold, and the subproblem was solved."""
    return status.stationary and status.feasible and status.minor_exit <= lssol.Exit.WEAK


@kernel
def stopping_test(qp: Solver, limits: Limits, status: Status) -> int:
    """The Exit that is due before any line search, or RUNNING.

    A null p makes x an exact solution. If a long step has hit one by chance, and not because it is a
    vertex, the iterates have not been seen to converge.
    """
    null = status.norm_p <= _NULL_STEP * (1.0 + status.norm_x)
    if status.settled and is_first_order_point(status):
        return Exit.OPTIMAL
    if qp.progress.infeasibilities > 0 and (null or status.settled):
        return exit_without_progress(qp, status)
    if null and is_first_order_point(status):
        vertex = qp.working.sizes.free == qp.working.sizes.active
        return Exit.OPTIMAL if vertex or status.majors == 0 else Exit.INACCURATE
    if null:
        return Exit.NO_PROGRESS
    return Exit.ITERATION_LIMIT if status.majors >= limits.major else RUNNING


@kernel
def exit_without_progress(qp: Solver, status: Status) -> int:
    """The Exit when there is no better point along p."""
    if is_first_order_point(status):
        return Exit.INACCURATE
    return Exit.NONLINEAR_INFEASIBLE if qp.progress.infeasibilities > 0 else Exit.NO_PROGRESS
