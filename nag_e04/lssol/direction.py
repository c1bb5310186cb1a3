"""The search direction p = Z1 pz."""

import math

from nag_e04.jit import kernel
from nag_e04.linalg.ordered import solve_forwards
from nag_e04.linalg.triangular import solve_upper
from nag_e04.linalg.vectors import copy, dot, fill
from nag_e04.lssol.objective import leading_rank
from nag_e04.lssol.state import Controls, Factors, Point, Problem, Progress, Solver, WorkingSet
from nag_e04.lssol.transform import from_q_basis, multiply_rows
from nag_e04.machine import EPS


@kernel
def search_direction(solver: Solver) -> float:
    """Put (p, C p) in `point.rates` and h = R1 pz in `point.change`. Returns the natural step.

    That is the step to the minimum along p: 1 for Newton's direction, and infinite if F is linear along it.
    """
    problem, working, factors, point, controls, progress = solver
    infeasible, moving, natural = progress.infeasibilities > 0, working.sizes.moving, 1.0
    if infeasible or nonsingular_order(working, factors, controls, progress, moving) < moving:
        slope = singular_direction(working, factors, point, infeasible)
        # A sum of squares alone has a minimum along every line, however small the last diagonal is.
        natural = math.inf if infeasible or len(problem.linear) > 0 else step_to_minimum(point, slope)
    else:
        newton_direction(working, factors, point, progress.short)
    expand_direction(problem, working, factors, point)
    return natural


@kernel
def nonsingular_order(
    working: WorkingSet, factors: Factors, controls: Controls, progress: Progress, most: int
) -> int:
    """The order, up to `most`, of the largest leading block of R that is nonsingular.

    A diagonal is zero if the Rank Tolerance says so, or if it is only the rounding error of R.
    """
    rank, tolerance = working.sizes.rank, controls.rank_tolerance
    if rank == len(working.order):
        return most
    return leading_rank(factors, min(most, rank), tolerance, min(tolerance, 100 * EPS) * progress.r_size)


@kernel
def newton_direction(working: WorkingSet, factors: Factors, point: Point, short: bool) -> None:
    """The step to the minimum on the working set, by equation (9). Leaves pz in `point.rates`.

        R1'h = -Z1'g,    R1 pz = h

    With no linear term, h is the leading part of f. If Z1'g is `short`, so is h: only its last element is
    not zero.
    """
    moving = working.sizes.moving
    last, h, linear = moving - 1, point.change[:moving], len(factors.linear) > 0
    fill(point.change, 0.0)
    if short:
        h[last] = -factors.gradient[last] / factors.r[last, last] if linear else factors.residual[last]
    elif linear:
        solve_forwards(factors.r, factors.gradient, h)
    else:
        copy(h, factors.residual)
    copy(point.rates[:moving], h)
    solve_upper(factors.r, point.rates[:moving])


@kernel
def singular_direction(working: WorkingSet, factors: Factors, point: Point, infeasible: bool) -> float:
    """A direction of descent along which F is linear, by equation (11). Returns its slope.

        R1 pz = 0,    g'Z1 pz < 0

    pz is left in `point.rates`. Its last element is 1 or -1, and h = R1 pz keeps the negligible last
    diagonal. In the feasibility phase the other elements of pz are zero.
    """
    rank, last = working.sizes.rank, working.sizes.moving - 1
    pz, change = point.rates[: last + 1], point.change
    fill(pz, 0.0)
    fill(change, 0.0)
    pz[last] = 1.0
    if rank > 0:
        copy(change[: min(last + 1, rank)], factors.r[:, last])
    if not infeasible:
        for k in range(last):
            pz[k], change[k] = -change[k], 0.0
        solve_upper(factors.r, pz[:last])
    slope = dot(pz, factors.gradient)
    if slope > 0.0:
        for k in range(last + 1):
            pz[k] = -pz[k]
        for k in range(min(last + 1, rank)):
            change[k] = -change[k]
    return -abs(slope)


@kernel
def step_to_minimum(point: Point, slope: float) -> float:
    """alpha = -g'p / h'h, where F is least along a singular direction: infinity, or far away."""
    curvature = dot(point.change, point.change)
    return -slope / curvature if curvature > 0.0 else math.inf


@kernel
def expand_direction(problem: Problem, working: WorkingSet, factors: Factors, point: Point) -> None:
    """Replace pz in `point.rates` by (p, C p), where p = Z1 pz: equation (6)."""
    from_q_basis(working, factors.q, point.rates[: working.sizes.moving], point.rates, point.scratch)
    multiply_rows(problem.c, point.rates)
