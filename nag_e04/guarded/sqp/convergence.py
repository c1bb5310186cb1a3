"""How near the iterate is to a solution, judged with the solution of its subproblem."""

import math

from nag_e04.guarded.sqp.state import Guard, Iterate, Limits, Status, Subproblem, Tests, Updates
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.vectors import dot, largest, norm
from nag_e04.lssol.state import State
from nag_e04.machine import EPS
from nag_e04.npsol.problem import OPTIMALITY_TOLERANCE


@kernel
def _residual(value: float, lower: float, upper: float, state: int) -> float:
    """The distance of a constraint from its bound in the working set, or else its violation."""
    if state > State.FREE:
        return abs(value - (upper if state == State.UPPER else lower))
    return max(0.0, lower - value, value - upper)


@kernel
def measure(iterate: Iterate, qp: Subproblem, status: Status, residuals: Vector) -> None:
    """Compute the norms that the listing shows and the tests use, and the nonlinear `residuals`."""
    n, sizes = len(iterate.gradient), qp.working.sizes
    status.norm_x, status.norm_p = norm(iterate.values[:n]), norm(qp.point.values[:n])
    status.slope = dot(iterate.gradient, qp.point.values)
    linear = len(iterate.values) - len(residuals)
    status.uphill = max(0.0, dot(qp.point.multipliers[n:linear], qp.point.values[n:]))
    status.curvature = dot(qp.factors.residual, qp.factors.residual)
    status.norm_gz = norm(qp.factors.linear[: sizes.free - sizes.active])
    for k in range(sizes.free):
        qp.point.scratch[k] = iterate.gradient[qp.working.order[k]]
    status.norm_gf = norm(qp.point.scratch[: sizes.free])
    for i in range(len(residuals)):
        j = len(iterate.values) - len(residuals) + i
        residuals[i] = _residual(iterate.values[j], iterate.lower[j], iterate.upper[j], qp.working.states[j])
    status.violation = norm(residuals)


@kernel
def test_convergence(
    iterate: Iterate, qp: Subproblem, status: Status, limits: Limits, residuals: Vector, tests: Tests
) -> None:
    """Set the three documented tests, each made a little stricter than the manual's.

    settled:     |p| <= sqrt(tol) (1 + |x|), and p promises F no more than the tolerance.
    stationary:  |Z'g| <= sqrt(tol) (1 + max(1 + |F|, |g_FR|)), and the multipliers account for the rest of g.
    feasible:    every constraint, and every residual of the working set, is within its tolerance.
    """
    tolerance = limits.optimality
    if not limits.classical:  # a loose tolerance is an absolute one on F
        tolerance = max(tolerance / (1.0 + abs(status.objective)), min(tolerance, OPTIMALITY_TOLERANCE))
    root = math.sqrt(tolerance)
    # However large F is, it excuses no gradient that would change it by a hundredth if x doubled.
    size = abs(status.objective) * min(1.0, 0.01 / (root * (1.0 + status.norm_x)))
    small_gradient = root * (1.0 + max(1.0 + size, status.norm_gf))
    unexplained = _lagrangian_gradient(qp.factors.gradient, qp.factors.linear)
    tests.stationary = status.norm_gz <= small_gradient and unexplained <= 10.0 * small_gradient
    gain = _gain_from_linear_residuals(iterate, qp, status.norm_x, limits.linear_tolerance, len(residuals))
    tests.feasible = gain < math.inf and largest(residuals) <= limits.nonlinear_tolerance
    small_step = root * (1.0 + status.norm_x)
    short = status.norm_p <= small_step or 0.0 < status.distance <= small_step
    # A small sum of squares keeps its relative accuracy, down to its rounding error.
    floor = tolerance if len(iterate.f) > 0 else 1.0
    negligible = tolerance * (floor + abs(status.objective)) + status.noise
    tests.settled = short and max(status.curvature, gain, status.windfall) <= negligible
    tests.credible = abs(status.slope) <= 100.0 * negligible
    near = status.violation <= max(root, limits.nonlinear_tolerance)
    tests.nearly_optimal = near and (status.norm_gz <= 10.0 * small_gradient or tests.settled)
    error = status.norm_gz / small_gradient + status.violation / limits.nonlinear_tolerance
    if error < 0.9 * tests.least_error:
        tests.least_error, tests.stalls = error, 0


@kernel
def _lagrangian_gradient(at_p: Vector, at_zero: Vector) -> float:
    """Its largest element in the basis Q. It is -H p, the difference of two gradients of the subproblem."""
    greatest = 0.0
    for k in range(len(at_p)):
        greatest = max(greatest, abs(at_p[k] - at_zero[k]))
    return greatest


@kernel
def _gain_from_linear_residuals(
    iterate: Iterate, qp: Subproblem, norm_x: float, tolerance: float, nonlinear: int
) -> float:
    """What F would gain if x lay exactly on the bounds and linear rows of the working set.

    Infinite if it misses one of them, or violates another, by more than the tolerance.
    """
    n, gain = len(iterate.gradient), 0.0
    for j in range(len(iterate.values) - nonlinear):
        residual = _residual(iterate.values[j], iterate.lower[j], iterate.upper[j], qp.working.states[j])
        rounding = 0.0 if j < n else 16.0 * EPS * qp.problem.norms[j - n] * norm_x
        if residual > max(tolerance, rounding):
            return math.inf
        if residual > rounding:
            gain -= qp.point.values[j] * qp.point.multipliers[j]
    return gain


@kernel
def review_tests(status: Status, classical: bool, updates: Updates, guard: Guard, tests: Tests) -> None:
    """Weigh the tests by what is known about H.

    An identity that has never been tried, or an H that has just met no curvature, says nothing about the
    distance to a solution. J'J says all: then the decrease that p promises is a test free of any scaling.
    A damped J'J may have brought x to rest by itself, so the damping is dropped once to find out.
    """
    doubtful = updates.untried or (updates.modified and status.distance > 0.1 * (1.0 + status.norm_x))
    tests.credible = tests.credible and not (doubtful and status.norm_gz > 0.0)
    if guard.applies and guard.damping == 0.0 and tests.settled:
        tests.fitted = status.objective
        tests.stationary = tests.stationary or not classical
    elif guard.applies and tests.settled and not guard.released:
        guard.damping, guard.released, tests.credible = 0.0, True, False
