"""Phase 2 of a quadratic program: the inertia-controlling reduced-gradient method.

An iteration needs up to two products with H, which may be the caller's to compute. It is therefore cut
into stages, and can leave for Python and resume between any two:

    EVALUATE -> RELEASE -> EXTEND -> DIRECT -> MOVE -> EVALUATE     at a minimiser on the superbasics
    EVALUATE ----------------------> DIRECT -> MOVE -> EVALUATE     elsewhere
    RESTART -> GRADIENT -> (ADMIT -> EXTEND)... -> EVALUATE         after the point or R is recomputed

Because a variable is released only at such a minimiser, only the last diagonal of R can be zero.
"""

import math

from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import copy, largest
from nag_e04.sqopt.basis import measure_violations, set_basic_rates, set_edge
from nag_e04.sqopt.curvature import Quadratic, Search, Stage, measure_curvature, set_argument
from nag_e04.sqopt.lu.solves import solve, solve_column
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.model import (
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
from nag_e04.sqopt.pricing import partial_price
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.quadratic_step import change_sets, discard_factor, find_step, move
from nag_e04.sqopt.reduced_hessian import back_substitute, diagonal_range, solve_with_transpose
from nag_e04.sqopt.superbasics import Superbasics, append_column, multiply_by_z_transposed
from nag_e04.sqopt.vectors import add_line, clear, multiply

_CANCELLATION = 1e6
"""A squared diagonal of R within this many rank tolerances of the terms that formed it is not trusted."""
_NEWTON_STEPS = 3
"""After so many steps on one subspace R is computed afresh, and after twice as many pricing goes ahead."""


@entry
def quadratic_iterations(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, controls: Controls, progress: Progress, stages: int,
) -> int:  # fmt: skip
    """Run until the driver is needed, or for `stages` stages."""
    search = quadratic.search
    for _ in range(stages):
        if search.stage <= Stage.GRADIENT:
            outcome = compute_gradient(model, quadratic, basis)
        elif search.stage == Stage.ADMIT:
            outcome = next_to_admit(basis, search)
        elif search.stage == Stage.EVALUATE:
            evaluate(model, quadratic, basis, lu, vectors, free, controls, progress)
            outcome = phase_outcome(progress)
            if outcome == Outcome.CONTINUE:
                outcome = choose_subspace(model, quadratic, basis, vectors, free, controls, progress)
        elif search.stage == Stage.RELEASE:
            outcome = release(model, quadratic, basis, lu, vectors, direction, free, progress)
        elif search.stage == Stage.EXTEND:
            outcome = extend_factor(model, quadratic, basis, lu, vectors, direction, free, controls, progress)
        elif search.stage == Stage.DIRECT:
            outcome = search_direction(model, quadratic, basis, lu, vectors, direction, free, progress)
        else:
            outcome, block = find_step(model, quadratic, basis, direction, free, controls, progress)
            if outcome == Outcome.CONTINUE:
                move(quadratic, basis, direction, block.step, progress)
                outcome = change_sets(
                    model, search, basis, lu, vectors, direction, free, block, controls, progress
                )
        if outcome == Outcome.PRODUCT:
            search.products += 1
            if len(quadratic.hessian.start) == 1:
                return outcome
            multiply(quadratic.hessian, quadratic.argument, quadratic.product[: len(quadratic.argument)])
        elif outcome != Outcome.CONTINUE:
            return outcome
    return Outcome.CONTINUE


@kernel
def compute_gradient(model: Model, quadratic: Quadratic, basis: Basis) -> int:
    """g = c + Hx: first ask for the product, then use it."""
    if quadratic.search.stage == Stage.RESTART:
        copy(quadratic.argument, basis.x)
        quadratic.search.stage = Stage.GRADIENT
        return Outcome.PRODUCT
    for j in range(len(basis.x)):
        quadratic.gradient[j] = model.cost[j] + quadratic.product[j]
        if not abs(quadratic.gradient[j]) < math.inf:
            return Outcome.NOT_FINITE
    quadratic.search.stage = Stage.ADMIT
    return Outcome.CONTINUE


@kernel
def next_to_admit(basis: Basis, search: Search) -> int:
    """While R is being computed afresh, find the next superbasic that has no column yet."""
    while 0 <= search.cursor < len(basis.state):
        search.cursor += 1
        if basis.state[search.cursor - 1] == State.SUPERBASIC:
            search.candidate, search.stage = search.cursor - 1, Stage.RELEASE
            return Outcome.CONTINUE
    search.cursor, search.stage = -1, Stage.EVALUATE
    return Outcome.CONTINUE


@kernel
def evaluate(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, free: Superbasics,
    controls: Controls, progress: Progress,
) -> None:  # fmt: skip
    """Find the objective (c + g)'x/2, the multipliers pi and the reduced gradient Z'g."""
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


@kernel
def choose_subspace(
    model: Model, quadratic: Quadratic, basis: Basis, vectors: Vectors, free: Superbasics,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Go on minimising over the superbasics, or, if that is done, price a nonbasic variable to join them."""
    search, tolerance = quadratic.search, controls.optimality * progress.pi_norm
    q, reduced_cost = -1, 0.0
    if progress.norm_rg <= tolerance or search.newton_steps >= 2 * _NEWTON_STEPS:
        q, reduced_cost = partial_price(
            model.matrix, basis.state, quadratic.gradient, vectors.pi.value, controls.segments, tolerance,
            progress,
        )  # fmt: skip
        if q < 0:
            return Outcome.STATIONARY
    elif search.newton_steps == _NEWTON_STEPS and free.shape.changes > 0:
        discard_factor(search, free)
        return Outcome.CONTINUE
    if progress.itn >= controls.iteration_limit:
        return Outcome.ITERATION_LIMIT
    if q >= 0 and free.shape.count >= controls.superbasics_limit:
        return Outcome.SUPERBASICS_LIMIT
    begin_iteration(progress, q, reduced_cost)
    search.candidate, search.stage = q, Stage.RELEASE if q >= 0 else Stage.DIRECT
    return Outcome.CONTINUE


@kernel
def release(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, progress: Progress,
) -> int:  # fmt: skip
    """Form the candidate's column z of Z, and ask for H z."""
    if free.shape.count == len(free.variable):
        return Outcome.ENLARGE
    q = quadratic.search.candidate
    solve_column(lu, model.matrix, q, vectors.column)
    progress.moving = set_edge(basis, vectors.column, q, 1.0, direction)
    quadratic.search.stage = Stage.EXTEND
    return Outcome.PRODUCT if set_argument(quadratic, direction, progress.moving) else Outcome.CONTINUE


@kernel
def extend_factor(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Give the candidate its column of R. A fresh R leaves out a candidate that would make it singular."""
    search, size, q = quadratic.search, free.shape.count, quadratic.search.candidate
    curvature, noise, lowest = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if not abs(curvature) < math.inf:
        return Outcome.NOT_FINITE
    multiply_by_z_transposed(
        model.matrix, basis, lu, free.variable[:size], quadratic.product, vectors.pi, free.work
    )
    order = min(controls.superbasics_limit, len(quadratic.argument) + 1)
    _, biggest = diagonal_range(free.rt, size)
    square, least = append_column(free, q, curvature), order * controls.rank * biggest * biggest
    singular = square <= max(least, noise, _CANCELLATION * controls.rank * curvature)
    basis.state[q] = State.SUPERBASIC
    if search.cursor >= 0:
        if singular:
            basis.state[q], free.shape.count = State.BETWEEN, size
            search.square, search.least_square, search.left_out = square, least, True
        search.rank, search.stage = free.shape.count, Stage.ADMIT
    else:
        if square < 0.0:
            search.square, search.least_square, search.negative_at = square, least, progress.itn + 1
        free.shape.singular = singular
        free.shape.changes += 1
        for k in range(size):
            free.reduced_gradient[k] = 0.0  # it is negligible, and must not turn q the wrong way
        free.reduced_gradient[size] = progress.reduced_cost
        search.newton_steps, search.stage = 0, Stage.DIRECT
    return Outcome.INDEFINITE if curvature < lowest else Outcome.CONTINUE


@kernel
def search_direction(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, progress: Progress,
) -> int:  # fmt: skip
    """Form p = Z p_S, and ask for H p.

    If R is nonsingular, R'R p_S = -Z'g gives the Newton step. Otherwise R p_S = 0 gives a direction of zero
    curvature, on which the last superbasic moves downhill at unit rate.
    """
    size, p = free.shape.count, free.work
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
    progress.moving = count + size
    quadratic.search.slope, quadratic.search.stage, quadratic.search.trusted = slope, Stage.MOVE, False
    return Outcome.PRODUCT if set_argument(quadratic, direction, progress.moving) else Outcome.CONTINUE
