"""The search direction p = Z1 pz."""

import math

from nag_e04.jit import kernel
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import copy, dot, fill
from nag_e04.lssol.objective import leading_rank
from nag_e04.lssol.state import Controls, Factors, Point, Problem, Progress, WorkingSet
from nag_e04.lssol.transform import from_q_basis, multiply_rows
from nag_e04.machine import EPS


@kernel
def _singularity_tolerance(controls: Controls, progress: Progress) -> float:
    """Beside the size of R, a zero diagonal of R1: the Rank Tolerance, unless R is badly scaled."""
    if progress.leniency == 0.0:
        return controls.rank_tolerance
    return max(controls.rank_tolerance * progress.leniency, min(controls.rank_tolerance, 100 * EPS))


@kernel
def nonsingular_order(factors: Factors, controls: Controls, progress: Progress, most: int) -> int:
    """The order, up to `most`, of the largest leading block of R that is nonsingular."""
    return leading_rank(factors, most, _singularity_tolerance(controls, progress), progress.r_size)


@kernel
def is_singular(working: WorkingSet, factors: Factors, controls: Controls, progress: Progress) -> bool:
    """Whether the factor R1 of Z1'HZ1 is singular. Only its last diagonal can make it so."""
    sizes = working.sizes
    if sizes.moving == 0 or sizes.rank == len(working.order):
        return False
    last = sizes.moving - 1
    return (
        last >= sizes.rank
        or not abs(factors.r[last, last]) > _singularity_tolerance(controls, progress) * progress.r_size
    )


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
def singular_direction(working: WorkingSet, factors: Factors, point: Point, infeasible: bool) -> float:
    """A descent direction pz whose last element is 1 or -1. Left in `point.rates`; returns its slope.

    In the feasibility phase the other elements are zero. Otherwise they make R1 pz vanish, but for the
    negligible last diagonal.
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
def null_vector_condition(working: WorkingSet, factors: Factors, progress: Progress) -> float:
    """By how much errors in R may be magnified in a singular direction: 0 if it does not depend on R."""
    condition = 0.0
    for k in range(working.sizes.moving - 1):
        condition = max(condition, progress.r_size / abs(factors.r[k, k]))
    return condition


@kernel
def step_to_minimum(point: Point, slope: float) -> float:
    """Where the objective is least along a singular direction: infinity, or far away."""
    curvature = dot(point.change, point.change)
    return -slope / curvature if curvature > 0.0 else math.inf


@kernel
def expand_direction(problem: Problem, working: WorkingSet, factors: Factors, point: Point) -> None:
    """Replace pz in `point.rates` by (p, C p)."""
    from_q_basis(working, factors.q, point.rates[: working.sizes.moving], point.rates, point.scratch)
    multiply_rows(problem.c, point.rates)
