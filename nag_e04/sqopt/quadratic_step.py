"""The second half of a QP iteration: how far to go, and what happens to the variable that blocks."""

import math

from nag_e04.jit import kernel
from nag_e04.machine import EPS
from nag_e04.sqopt.basis import take_step
from nag_e04.sqopt.curvature import Quadratic, Search, Stage, measure_curvature
from nag_e04.sqopt.expand import Block, is_real_step, largest_rate, make_nonbasic, ratio_test
from nag_e04.sqopt.lu.solves import solve_column
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.model import Basis, Controls, Direction, Model, Outcome, Progress, Vectors
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.reduced_hessian import diagonal_range
from nag_e04.sqopt.superbasics import (
    Superbasics,
    choose_replacement,
    delete_superbasic,
    find_pivots,
    last_column_is_dependent,
    swap_with_basic,
)

_UNBALANCED = 100.0
"""A basic variable that moves this much faster than every superbasic is better made superbasic."""
_SLACK_PIVOT = 0.1
_NEWTON_ERROR = 0.01
"""A Newton step is taken whole if the minimum along it is this close to 1."""


@kernel
def find_step(
    model: Model, quadratic: Quadratic, basis: Basis, direction: Direction, free: Superbasics,
    controls: Controls, progress: Progress,
) -> tuple[int, Block]:  # fmt: skip
    """The step to the minimum along p, or to the first bound before it."""
    search, block = quadratic.search, Block(-1, 0.0, False, False)
    curvature, noise, lowest = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if not abs(curvature) < math.inf:
        return Outcome.NOT_FINITE, block
    if curvature < lowest:
        return Outcome.INDEFINITE, block
    search.curvature, search.flat = curvature, curvature <= noise and not search.trusted
    best = -search.slope / curvature if curvature > 0.0 else math.inf
    if free.shape.singular:  # p'Hp is the last squared diagonal of R, free of cancellation
        free.rt[free.shape.count - 1, free.shape.count - 1] = math.sqrt(max(curvature, 0.0))
    elif abs(best - 1.0) <= _NEWTON_ERROR:
        best = 1.0

    longest = controls.infinite_step / max(largest_rate(direction, progress.moving), EPS)
    if search.flat or best >= longest:
        block = ratio_test(model, basis.x, direction, longest, controls, progress)
        if search.probing:
            search.level = search.flat and is_real_step(block, controls)
        elif block.place < 0:
            return Outcome.UNBOUNDED, block
    if search.probing:
        return Outcome.PROBED, block
    if block.place < 0 or block.step > best:
        block = ratio_test(model, basis.x, direction, best, controls, progress)
    return Outcome.CONTINUE, block


@kernel
def move(quadratic: Quadratic, basis: Basis, direction: Direction, step: float, progress: Progress) -> None:
    """Take the step, and keep g = c + Hx with the product H p."""
    take_step(basis.x, direction, step, progress)
    for j in range(len(quadratic.argument)):
        quadratic.gradient[j] += step * quadratic.product[j]
    quadratic.search.stage = Stage.EVALUATE


@kernel
def change_sets(
    model: Model, search: Search, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, block: Block, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Make the blocking variable nonbasic. If it is basic, it first changes places with a superbasic.

    After an unblocked step the same exchange may serve to improve B.
    """
    basics, updated = vectors.column.fill.count, True
    k = block.place - basics
    if block.place < 0:
        k, p = better_basis(model, basis, lu, vectors, direction, free, progress)
    elif k < 0:
        p = vectors.column.indices[block.place]
        largest = find_pivots(model.matrix, lu, free, p, vectors.row)
        if largest == 0.0:  # the rate was rounding error
            return Outcome.FACTORIZE
        k = choose_replacement(model, basis.x, free, largest, len(basis.x) - len(basis.basic))
    else:
        p, progress.leaving_superbasic = -1, free.variable[k]
    if p >= 0:
        updated = swap_with_basic(model, basis, lu, vectors, free, k, p, controls, progress)
    search.newton_steps += 1
    free.shape.singular = False
    if block.place >= 0:
        make_nonbasic(model, basis, free.variable[k], block, controls, progress)
        delete_superbasic(free, k)
        search.newton_steps = 0
    keep_nonsingular(search, basis, free, controls.rank)
    return Outcome.CONTINUE if updated else Outcome.FACTORIZE


@kernel
def better_basis(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, free: Superbasics,
    progress: Progress,
) -> tuple[int, int]:  # fmt: skip
    """A superbasic k and a basic p that had better change places, with their pivots found; or p = -1.

    A basic variable that far outruns the superbasics shows that B is ill conditioned. Failing that, a slack
    that has just been released makes B sparser, if it has a good pivot against some column of A.
    """
    column, n = vectors.column, len(basis.x) - len(basis.basic)
    p, fastest = -1, 0.0
    for k in range(column.fill.count, progress.moving):
        fastest = max(fastest, _UNBALANCED * abs(direction.rate[k]))
    for k in range(column.fill.count):
        if abs(direction.rate[k]) > fastest:
            p, fastest = column.indices[k], abs(direction.rate[k])
    if p >= 0:
        largest = find_pivots(model.matrix, lu, free, p, vectors.row)
        if largest >= _UNBALANCED:
            return choose_replacement(model, basis.x, free, largest, n), p
    elif progress.entering >= n:
        solve_column(lu, model.matrix, progress.entering, column)
        pivot = _SLACK_PIVOT
        for k in range(column.fill.count):
            i = column.indices[k]
            if basis.basic[i] < n and abs(column.value[i]) > pivot:
                p, pivot = i, abs(column.value[i])
        if p >= 0 and find_pivots(model.matrix, lu, free, p, vectors.row) * _SLACK_PIVOT <= pivot:
            return free.shape.count - 1, p
    return -1, -1


@kernel
def keep_nonsingular(search: Search, basis: Basis, free: Superbasics, rank: float) -> None:
    """In exact arithmetic every step leaves R nonsingular. See to it that rounding does too."""
    if free.shape.count > 0 and last_column_is_dependent(free, rank):
        free.shape.count -= 1
        basis.state[free.variable[free.shape.count]] = State.BETWEEN
    smallest, largest = diagonal_range(free.rt, free.shape.count)
    if not smallest > EPS * largest:
        discard_factor(search, free)


@kernel
def discard_factor(search: Search, free: Superbasics) -> None:
    """Have R computed afresh, a column at a time, for the variables that are now superbasic."""
    search.cursor, search.stage = 0, Stage.RESTART
    free.shape.count = free.shape.changes = 0
    free.shape.singular = False
