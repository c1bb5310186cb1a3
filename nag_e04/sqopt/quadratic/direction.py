"""The first half of a QP iteration: which variables may move, and in what direction.

A step that returns True has put a vector v into `quadratic.argument`, and the next needs the product H v.
"""

import math

from nag_e04.jit import entry
from nag_e04.linalg.vectors import largest
from nag_e04.sqopt.basis.equations import measure_violations, set_basic_rates, set_edge
from nag_e04.sqopt.basis.state import (
    Basis,
    Controls,
    Direction,
    Model,
    Outcome,
    Progress,
    Vectors,
    begin_iteration,
    phase_outcome,
)
from nag_e04.sqopt.lu.solves import solve, solve_column
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.quadratic.curvature import Quadratic, measure_curvature, set_argument
from nag_e04.sqopt.quadratic.reduced_hessian import back_substitute, diagonal_range, solve_with_transpose
from nag_e04.sqopt.quadratic.superbasics import Superbasics, append_column, multiply_by_z_transposed
from nag_e04.sqopt.simplex.pricing import partial_price
from nag_e04.sqopt.vectors import add_line, clear

_CANCELLATION = 1e6
"""A squared diagonal of R within this many rank tolerances of the terms that formed it is not trusted."""


@entry
def evaluate(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, free: Superbasics,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Find the objective (c + g)'x/2, pi from B'pi = g_B, and the reduced gradient Z'g = g_S - S'pi."""
    measure_violations(model, basis, controls.feasibility, vectors.pi.value, progress)
    total = 0.0
    for j in range(len(basis.x)):
        total += (model.cost[j] + quadratic.gradient[j]) * basis.x[j]
    progress.objective = 0.5 * total
    variables = free.variable[: free.shape.count]
    progress.pi_norm = multiply_by_z_transposed(
        model.matrix, basis, lu, variables, quadratic.gradient, vectors.pi, free.reduced_gradient
    )
    progress.norm_rg = largest(free.reduced_gradient[: len(variables)])
    return phase_outcome(progress)


@entry
def choose_subspace(
    model: Model, quadratic: Quadratic, basis: Basis, vectors: Vectors, free: Superbasics, minimized: bool,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Once the objective is `minimized` over the superbasics, price a variable to join them.

    It becomes `progress.entering`. If no reduced cost g_j - a_j'pi promises a fall, x is optimal.
    """
    q, reduced_cost = -1, 0.0
    if minimized:
        tolerance = controls.optimality * progress.pi_norm
        q, reduced_cost = partial_price(
            model.matrix, basis.state, quadratic.gradient, vectors.pi.value, controls.segments, tolerance,
            progress,
        )  # fmt: skip
        if q < 0:
            return Outcome.STATIONARY
    if progress.itn >= controls.iteration_limit:
        return Outcome.ITERATION_LIMIT
    if q >= 0 and free.shape.count >= controls.superbasics_limit:
        return Outcome.SUPERBASICS_LIMIT
    begin_iteration(progress, q, reduced_cost)
    return Outcome.CONTINUE


@entry
def release(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    q: int, progress: Progress,
) -> bool:  # fmt: skip
    """Form the column of Z that variable q brings, z = (-B^-1 a_q; e_q), and ask for H z."""
    solve_column(lu, model.matrix, q, vectors.column)
    progress.moving = set_edge(basis, vectors.column, q, 1.0, direction)
    return set_argument(quadratic, direction, progress.moving)


@entry
def extend_factor(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, q: int, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Make q superbasic. R gains the column (r, d), where R'r = Z'Hz and d^2 = z'Hz - r'r.

    R counts as singular unless d^2 exceeds the largest squared diagonal, times the Rank Tolerance, times the
    order that R can reach.
    """
    search, size = quadratic.search, free.shape.count
    outcome = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if outcome == Outcome.NOT_FINITE:
        return outcome
    multiply_by_z_transposed(
        model.matrix, basis, lu, free.variable[:size], quadratic.product, vectors.pi, free.work
    )
    order = min(controls.superbasics_limit, len(quadratic.argument) + 1)
    _, biggest = diagonal_range(free.rt, size)
    search.square = append_column(free, q, search.curvature)
    search.least_square = order * controls.rank * biggest * biggest
    rounding = max(search.noise, _CANCELLATION * controls.rank * search.curvature)
    free.shape.singular = search.square <= max(search.least_square, rounding)
    basis.state[q] = State.SUPERBASIC
    return outcome


@entry
def search_direction(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, progress: Progress,
) -> bool:  # fmt: skip
    """Form p = Z p_S, that is B p_B = -S p_S, and ask for H p.

    If R is nonsingular, R'R p_S = -Z'g gives the Newton step. Otherwise R p_S = 0 gives a direction of zero
    curvature, on which the last superbasic moves downhill at unit rate.
    """
    size, p = free.shape.count, free.work
    if progress.entering >= 0:  # Z'g = (0, d_q): the rest is negligible, and must not turn q the wrong way
        for k in range(size - 1):
            free.reduced_gradient[k] = 0.0
        free.reduced_gradient[size - 1] = progress.reduced_cost
    for k in range(size):
        p[k] = -free.reduced_gradient[k]
    if free.shape.singular:
        p[size - 1] = math.copysign(1.0, p[size - 1])
        back_substitute(free.rt, size - 1, size, p)
    else:
        solve_with_transpose(free.rt, size, p)
        back_substitute(free.rt, size, size, p)
    slope, unit = 0.0, 0.0
    for k in range(size):
        slope += free.reduced_gradient[k] * p[k]
        unit = max(unit, abs(p[k]))
    clear(vectors.column)  # the solve drops tiny elements, so it gets p_S at unit size
    for k in range(size):
        if p[k] != 0.0:
            add_line(vectors.column, model.matrix, free.variable[k], p[k] / unit)
    solve(lu, vectors.column, False)
    count = set_basic_rates(basis, vectors.column, unit, direction)
    for k in range(size):
        direction.variable[count + k], direction.rate[count + k] = free.variable[k], p[k]
    progress.moving, quadratic.search.slope = count + size, slope
    return set_argument(quadratic, direction, progress.moving)
