"""Lagrange multipliers, and the choice of a constraint to delete."""

from nag_e04.jit import inlined, kernel
from nag_e04.linalg.vectors import dot, fill, norm
from nag_e04.lssol.state import NONE, Factors, Point, Problem, Progress, Solver, State, WorkingSet
from nag_e04.lssol.transform import solve_t_transposed
from nag_e04.machine import EPS

_NEGLIGIBLE: float = EPS**0.8


@kernel
def compute_multipliers(problem: Problem, working: WorkingSet, factors: Factors, point: Point) -> None:
    """The multipliers of the working set, by equation (12). The others are zero.

    T' lambda_C = Y'g,    lambda_B = g_FX - C_FX' lambda_C
    """
    n, sizes = len(working.order), working.sizes
    fill(point.multipliers, 0.0)
    solve_t_transposed(working, factors.t, factors.gradient, point.scratch)
    of_rows = point.multipliers[n:]
    for i in range(sizes.active):
        of_rows[working.rows[i]] = point.scratch[i]
    for k in range(sizes.free, n):
        j = working.order[k]
        point.multipliers[j] = factors.gradient[k]
        if sizes.active > 0:
            point.multipliers[j] -= dot(of_rows, problem.c[:, j])


@kernel
def gradient_noise(working: WorkingSet, factors: Factors, progress: Progress) -> float:
    """delta: an element of Q'g this small, or a multiplier times its row's length, counts as zero.

    It is the rounding error of Q'g = Q'c - R'f.
    """
    terms = progress.g_size
    if progress.infeasibilities == 0:
        terms += progress.r_size * progress.f_size
    return _NEGLIGIBLE * norm(factors.gradient[: working.sizes.free]) + 8 * EPS * terms


@kernel
def choose_deletion(solver: Solver, delta: float) -> tuple[int, float]:
    """The true or artificial constraint with the least optimal multiplier, and the size of that.

    Optimal means lambda >= -delta at a lower bound, lambda <= delta at an upper one, and |lambda| <= delta
    for a temporary or artificial constraint. NONE if all are.
    """
    j, least = least_multiplier(solver.problem, solver.working, solver.point)
    column, steepest = steepest_artificial(solver.working, solver.factors)
    if steepest > delta and steepest >= -least:
        return NONE - 1 - column, steepest
    return (j, -least) if -least > delta else (NONE, 0.0)


@kernel
def member(working: WorkingSet, k: int) -> int:
    """Constraint k of the working set, counting the rows first and then the bounds."""
    sizes = working.sizes
    if k < sizes.active:
        return int(len(working.order) + working.rows[k])
    return int(working.order[sizes.free + k - sizes.active])


@inlined
def signed_multiplier(problem: Problem, working: WorkingSet, point: Point, j: int) -> float:
    """The multiplier of an inequality, signed so that optimal is positive, times the length of its row."""
    n, state, signed = len(working.order), working.states[j], float(point.multipliers[j])
    if state == State.UPPER or (state == State.TEMPORARY and signed > 0.0):
        signed = -signed
    return signed if j < n else signed * float(problem.norms[j - n])


@kernel
def least_multiplier(problem: Problem, working: WorkingSet, point: Point) -> tuple[int, float]:
    """The inequality with the least signed multiplier, and that multiplier."""
    n = len(working.order)
    choice, least = NONE, 0.0
    for k in range(working.sizes.active + n - working.sizes.free):
        j = member(working, k)
        signed = signed_multiplier(problem, working, point, j)
        if working.states[j] != State.EQUAL and (choice == NONE or signed < least):
            choice, least = j, signed
    return choice, least


@kernel
def steepest_artificial(working: WorkingSet, factors: Factors) -> tuple[int, float]:
    """The column of Z2 with the largest multiplier, which is its element of Z2'g, and the size of that."""
    sizes = working.sizes
    choice, greatest = NONE, 0.0
    for k in range(sizes.moving, sizes.free - sizes.active):
        if abs(factors.gradient[k]) > greatest:
            choice, greatest = k, abs(factors.gradient[k])
    return choice, greatest


@kernel
def worth_violating(problem: Problem, working: WorkingSet, point: Point, noise: float) -> tuple[int, float]:
    """The constraint whose violation would lower the sum of infeasibilities fastest, and that rate.

    A unit of violation costs 1 and saves |lambda|, so the sum is least once every |lambda| <= 1 + delta.
    """
    n = len(working.order)
    choice, greatest = NONE, noise
    for k in range(working.sizes.active + n - working.sizes.free):
        j = member(working, k)
        if working.states[j] != State.TEMPORARY:
            gain = (abs(point.multipliers[j]) - 1.0 - 1e-11) * (1.0 if j < n else problem.norms[j - n])
            if gain > greatest:
                choice, greatest = j, gain
    return choice, greatest
