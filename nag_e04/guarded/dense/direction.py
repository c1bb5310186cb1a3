"""The search direction from f and Q'c, which do not drift as Q'g does, and the step along it."""

import math

from nag_e04.jit import kernel
from nag_e04.linalg.triangular import multiply_upper_transposed, solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import copy, fill, norm
from nag_e04.lssol.direction import expand_direction, singular_direction, step_to_minimum
from nag_e04.lssol.objective import leading_rank
from nag_e04.lssol.ratio_test import Block, Ray, feasibility_step, make_ray, ratio_test
from nag_e04.lssol.state import NONE, Factors, Point, Solver, State, WorkingSet
from nag_e04.machine import EPS, ROOT_EPS


@kernel
def nonsingular_order(solver: Solver, most: int) -> int:
    """The order, up to `most`, of the largest leading block of R with no diagonal negligible beside R."""
    rank = solver.working.sizes.rank
    if rank == len(solver.working.order):
        return most
    floor = solver.controls.rank_tolerance * solver.progress.r_size
    return leading_rank(solver.factors, min(most, rank), 0.0, floor)


@kernel
def is_singular(solver: Solver) -> bool:
    """Whether the factor R1 of Z1'HZ1 is singular."""
    return nonsingular_order(solver, solver.working.sizes.moving) < solver.working.sizes.moving


@kernel
def fresh_gradient(working: WorkingSet, factors: Factors) -> None:
    """Q'g = Q'c - R'f, with sums in whatever order is quickest."""
    g = factors.gradient
    fill(g, 0.0)
    if working.sizes.rank > 0:
        multiply_upper_transposed(factors.r, factors.residual[: working.sizes.rank], g)
    for k in range(len(g)):
        g[k] = (factors.linear[k] if len(factors.linear) > 0 else 0.0) - g[k]


@kernel
def newton_direction(working: WorkingSet, factors: Factors, point: Point) -> None:
    """pz = R1^-1 (f - R1^-T Z1'c), the step to the minimum on the working set. Left in `point.rates`."""
    moving = working.sizes.moving
    pz, change = point.rates[:moving], point.change
    fill(change, 0.0)
    if len(factors.linear) > 0:
        copy(change[:moving], factors.linear)
        solve_upper_transposed(factors.r, change[:moving])
    for k in range(moving):
        pz[k] = change[k] = factors.residual[k] - change[k]
    solve_upper(factors.r, pz)


@kernel
def careful_ray(solver: Solver, singular: bool) -> Ray:
    """The ray along p, with a least pivot that follows the error in p.

    Errors in R are magnified in a null vector of R1. While Q = I, any other p is meant as it stands.
    """
    _, working, factors, point, _, progress = solver
    length, least, relaxing = make_ray(working, point, progress.relaxing)
    if singular and working.sizes.moving > 1:
        for k in range(working.sizes.moving - 1):
            condition = progress.r_size / abs(factors.r[k, k])
            least = max(least, length * min(10 * EPS * condition, ROOT_EPS))
    elif working.sizes.unit_q:
        least = 0.0
    return Ray(length, least, relaxing)


@kernel
def search(solver: Solver, noise: float) -> Block:
    """Compute the search direction and the step along it.

    The step is infinite if the objective is unbounded. The state is NONE if the direction is of no use,
    its slope being only rounding error.
    """
    problem, working, factors, point, controls, progress = solver
    infeasible = progress.infeasibilities > 0
    singular = infeasible or is_singular(solver)
    slope, natural = 0.0, 1.0
    if singular:
        slope = singular_direction(working, factors, point, infeasible)
        natural = step_to_minimum(point, slope)
    else:
        newton_direction(working, factors, point)
    expand_direction(problem, working, factors, point)
    ray = careful_ray(solver, singular)
    useless = Block(0.0, NONE, NONE, 0.0)
    if infeasible:
        block = feasibility_step(problem, working, point, ray)
        return useless if block.constraint == NONE else block
    block = ratio_test(problem, working, point, ray, natural)
    unbounded = Block(math.inf, NONE, State.FREE, 0.0)
    if block.constraint == NONE and singular:
        if len(problem.linear) > 0 and _is_unblocked(solver, ray):
            return unbounded if -slope > max(100 * noise * ray.length, _faint_slope(solver)) else useless
        if norm(point.change) <= 100 * EPS * progress.r_size:
            return useless
    return unbounded if block.step * ray.length >= controls.infinite_step else block


@kernel
def _faint_slope(solver: Solver) -> float:
    """The slope that a sum of squares may have along a direction whose curvature is lost in rounding."""
    linear, terms = solver.problem.linear, 0.0
    for j in range(len(linear) if solver.working.sizes.rank > 0 else 0):
        terms += abs(linear[j] * solver.point.rates[j])
    return 20 * ROOT_EPS * terms


@kernel
def _is_unblocked(solver: Solver, ray: Ray) -> bool:
    return ratio_test(solver.problem, solver.working, solver.point, ray, math.inf).constraint == NONE
