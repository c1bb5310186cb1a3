"""How near the iterate is to a solution, judged with the solution of its subproblem."""

import math

from nag_e04.jit import kernel
from nag_e04.linalg.vectors import dot, largest, norm
from nag_e04.lssol.state import State
from nag_e04.machine import EPS
from nag_e04.npsol.merit import sum_of_violations
from nag_e04.npsol.state import Iterate, Sqp, Subproblem


@kernel
def _residual(iterate: Iterate, qp: Subproblem, j: int) -> float:
    """The distance of constraint j from its bound in the working set, or else its violation."""
    value, state = iterate.values[j], qp.working.states[j]
    if state > State.FREE:
        return float(abs(value - (iterate.upper[j] if state == State.UPPER else iterate.lower[j])))
    return float(max(0.0, iterate.lower[j] - value, value - iterate.upper[j]))


@kernel
def measure(sqp: Sqp) -> None:
    """Compute the norms that the listing shows and the tests use."""
    iterate, qp, status = sqp.iterate, sqp.qp, sqp.status
    n, sizes = len(iterate.gradient), qp.working.sizes
    first = len(iterate.values) - len(sqp.trial.c)
    status.norm_x, status.norm_p = norm(iterate.values[:n]), norm(qp.point.values[:n])
    status.slope = dot(iterate.gradient, qp.point.values)
    status.curvature = dot(qp.factors.residual, qp.factors.residual)
    status.norm_gz = norm(qp.factors.linear[: sizes.free - sizes.active])
    status.norm_gf = norm(qp.factors.linear[: sizes.free])
    residuals = sqp.trial.change
    for i in range(len(residuals)):
        residuals[i] = _residual(iterate, qp, first + i)
    status.violation = norm(residuals)
    status.feasible = largest(residuals) <= sqp.limits.nonlinear_tolerance
    c, change = iterate.values[first:], qp.point.values[first:]
    status.infeasibility = sum_of_violations(c, change, 0.0, iterate.lower[first:], iterate.upper[first:])
    status.remaining = sum_of_violations(c, change, 1.0, iterate.lower[first:], iterate.upper[first:])


@kernel
def test_convergence(sqp: Sqp) -> None:
    """Set the three documented tests, each made a little stricter than the manual's.

    settled:     |p| <= sqrt(tol) (1 + |x|), and p promises F no more than the tolerance.
    stationary:  |Z'g| <= sqrt(tol) (1 + max(1 + |F|, |g_FR|)), and the multipliers account for the rest of g.
    feasible:    every constraint, and every residual of the working set, is within its tolerance.
    """
    status, limits, factors = sqp.status, sqp.limits, sqp.qp.factors
    root = math.sqrt(limits.optimality)
    small_gradient = root * (1.0 + max(1.0 + abs(status.objective), status.norm_gf))
    unexplained = 0.0  # H p, the gradient of the Lagrangian
    for k in range(len(factors.gradient)):
        unexplained = max(unexplained, abs(factors.gradient[k] - factors.linear[k]))
    status.stationary = status.norm_gz <= small_gradient and unexplained <= 10.0 * small_gradient
    status.feasible = status.feasible and _is_on_working_set(sqp)
    small_step = root * (1.0 + status.norm_x)
    short = status.norm_p <= small_step or 0.0 < status.distance <= small_step
    status.settled = short and status.curvature <= _negligible_decrease(sqp)
    status.nearly_optimal = status.norm_gz <= 10.0 * small_gradient and status.violation <= max(
        root, limits.nonlinear_tolerance
    )
    error = status.norm_gz / small_gradient + status.violation / limits.nonlinear_tolerance
    if error < 0.9 * status.least_error:
        status.least_error, status.stalls = error, 0


@kernel
def _negligible_decrease(sqp: Sqp) -> float:
    """The tolerance on F. A small sum of squares keeps its relative accuracy, down to its rounding error."""
    status, tolerance = sqp.status, sqp.limits.optimality
    if len(sqp.iterate.f) == 0:
        return tolerance * (1.0 + abs(status.objective))
    return tolerance * (status.objective + tolerance) + status.noise


@kernel
def _is_on_working_set(sqp: Sqp) -> bool:
    """Whether x satisfies the bounds and linear constraints, and lies on those that have multipliers."""
    iterate, qp, n = sqp.iterate, sqp.qp, len(sqp.trial.x)
    for j in range(len(iterate.values) - len(sqp.trial.c)):
        rounding = 0.0 if j < n else 8.0 * EPS * qp.problem.norms[j - n] * sqp.status.norm_x
        if _residual(iterate, qp, j) > max(sqp.limits.linear_tolerance, rounding):
            return False
    return True
