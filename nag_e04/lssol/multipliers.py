"""Lagrange multipliers, and the choice of a constraint to delete."""

from nag_e04.jit import inlined, kernel
from nag_e04.linalg.vectors import dot, fill, norm
from nag_e04.lssol.state import NONE, Factors, Point, Problem, Progress, State, WorkingSet
from nag_e04.lssol.transform import solve_t_transposed
from nag_e04.machine import EPS, ROOT_EPS

_NEGLIGIBLE = EPS**0.8


@kernel
def compute_multipliers(problem: Problem, working: WorkingSet, factors: Factors, point: Point) -> None:
    """Solve T' lambda_C = Y'g, then lambda_B = g_FX - C_FX' lambda_C. Other multipliers are zero."""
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
    """The size below which an element of Q'g, or a multiplier times its row's length, counts as zero."""
    terms = progress.g_size
    if progress.infeasibilities == 0:
        terms += progress.r_size * progress.f_size
    return max(_NEGLIGIBLE * norm(factors.gradient[: working.sizes.free]) + 8 * EPS * terms, progress.ignored)


@kernel
def faint_multiplier(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, progress: Progress
) -> tuple[int, float]:
    """A constraint whose multiplier is below the general noise, yet clearly not optimal; and its size.

    With a badly scaled or ill-conditioned R such a multiplier can stand for a long step. Two things make
    a sharper test possible. While Q = I each column of R has its own rounding error. And with no linear
    term the leading part of f is zero, so only the rows of R below it pass on the error in f.
    """
    n, sizes, r = len(working.order), working.sizes, factors.r
    linear, f = len(factors.linear) > 0, factors.residual[: sizes.rank]
    top = 0 if linear else sizes.moving
    per_length, per_tail = 16 * EPS * norm(f) + 2 * norm(f[:top]), 16 * EPS * progress.f_size
    if not sizes.unit_q:
        j, least = least_multiplier(problem, working, point)
        if linear or least >= 0.0:
            return NONE, 0.0
        noise = _NEGLIGIBLE * norm(factors.gradient[: sizes.free]) + per_length * progress.r_size
        for k in range(top, n):
            noise += per_tail * norm(r[top : min(k + 1, sizes.rank), k])
        return (j, -least) if -least > max(noise, progress.ignored) else (NONE, 0.0)
    for k in range(sizes.free, n):
        j = working.order[k]
        size = -_signed(problem, working, point, j)
        if size > progress.ignored and working.states[j] != State.EQUAL:
            noise = 16 * EPS * abs(factors.linear[k]) if linear else 0.0
            if sizes.rank > 0:
                column = r[: min(k + 1, sizes.rank), k]
                noise += per_length * norm(column) + per_tail * norm(column[top:])
            if size > noise:
                return int(j), size
    return NONE, 0.0


@kernel
def note_deletion(factors: Factors, progress: Progress, size: float, noise: float) -> None:
    """Raise the noise level if multipliers that are nearly zero keep changing sign.

    In an ill-conditioned working set their errors exceed any estimate made beforehand.
    """
    if size > ROOT_EPS * norm(factors.gradient):
        progress.marginal = 0
        return
    progress.marginal += 1
    if progress.marginal > 20:
        progress.ignored = 1.25 * noise


@kernel
def _member(working: WorkingSet, k: int) -> int:
    """Constraint k of the working set, counting the rows first and then the bounds."""
    sizes = working.sizes
    if k < sizes.active:
        return int(len(working.order) + working.rows[k])
    return int(working.order[sizes.free + k - sizes.active])


@inlined
def _signed(problem: Problem, working: WorkingSet, point: Point, j: int) -> float:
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
        j = _member(working, k)
        signed = _signed(problem, working, point, j)
        if working.states[j] != State.EQUAL and (choice == NONE or signed < least):
            choice, least = j, signed
    return choice, least


@kernel
def any_multiplier(
    problem: Problem, working: WorkingSet, point: Point, noise: float, seed: int
) -> tuple[int, float]:
    """`least_multiplier`, with pseudo-random weights on those that are not optimal. This breaks a cycle."""
    choice, chosen, least = NONE, 0.0, 0.0
    for k in range(working.sizes.active + len(working.order) - working.sizes.free):
        j = _member(working, k)
        signed = _signed(problem, working, point, j)
        seed = (seed * 48271 + 11) % 2147483647
        if working.states[j] != State.EQUAL and signed < -noise and signed * (1 + seed % 97) < least:
            choice, chosen, least = j, signed, signed * (1 + seed % 97)
    return choice, chosen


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

    A unit of violation costs 1 and saves the size of the multiplier.
    """
    n = len(working.order)
    choice, greatest = NONE, noise
    for k in range(working.sizes.active + n - working.sizes.free):
        j = _member(working, k)
        if working.states[j] != State.TEMPORARY:
            gain = (abs(point.multipliers[j]) - 1.0 - 1e-11) * (1.0 if j < n else problem.norms[j - n])
            if gain > greatest:
                choice, greatest = j, gain
    return choice, greatest
