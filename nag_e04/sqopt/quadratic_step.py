"""The second half of a QP iteration: how far to go, and what happens to the variable that blocks."""

import math

from nag_e04.jit import kernel
from nag_e04.machine import EPS
from nag_e04.sqopt.basis import take_step
from nag_e04.sqopt.curvature import Quadratic, Search, Stage, measure_curvature
from nag_e04.sqopt.expand import Block, largest_rate, make_nonbasic, ratio_test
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
_NEWTON_ERROR = 0.01
"""A Newton step is taken whole if the minimum along it is this close to 1."""


@kernel
def find_step(
    model: Model,
    quadratic: Quadratic,
    basis: Basis,
    direction: Direction,
    free: Superbasics,
    controls: Controls,
    progress: Progress,
) -> tuple[int, Block]:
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
            progress.step = 0.0 if block.degenerate else block.step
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
    model: Model,
    search: Search,
    basis: Basis,
    lu: Factors,
    vectors: Vectors,
    direction: Direction,
    free: Superbasics,
    block: Block,
    controls: Controls,
    progress: Progress,
) -> int:
    """Make the blocking variable nonbasic. If it is basic, it first changes places with a superbasic.

    After an unblocked step the same exchange keeps B well conditioned, when one is called for.
    """
    basics, updated, blocked = vectors.column.fill.count, True, block.place >= 0
    place = block.place if blocked else unbalanced_basic(direction, basics, progress.moving)
    k = place - basics
    if 0 <= place < basics:
        p = vectors.column.index[place]
        largest = find_pivots(model.matrix, lu, free, p, vectors.row)
        if largest == 0.0:  # the rate was rounding error
            return Outcome.FACTORIZE
        if blocked or largest >= _UNBALANCED:
            k = choose_replacement(model, basis.x, free, largest)
            updated = swap_with_basic(model, basis, lu, vectors, free, k, p, controls, progress)
            basis.state[free.variable[k]] = State.SUPERBASIC
    search.newton_steps += 1
    free.shape.singular = False
    if blocked:
        if place >= basics:
            progress.leaving_superbasic = free.variable[k]
        make_nonbasic(model, basis, free.variable[k], block, controls, progress)
        delete_superbasic(free, k)
        search.newton_steps = 0
    keep_nonsingular(search, basis, free, controls.rank)
    return Outcome.CONTINUE if updated else Outcome.FACTORIZE


@kernel
def unbalanced_basic(direction: Direction, basics: int, count: int) -> int:
    """The place of the fastest basic variable if it far outruns the superbasics; otherwise -1."""
    place, fastest = -1, 0.0
    for k in range(basics, count):
        fastest = max(fastest, _UNBALANCED * abs(direction.rate[k]))
    for k in range(basics):
        if abs(direction.rate[k]) > fastest:
            place, fastest = k, abs(direction.rate[k])
    return place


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
    search.admitting, search.cursor, search.largest_diagonal = free.shape.count, 0, 0.0
    search.stage = Stage.RESTART
    free.shape.count = free.shape.changes = 0
    free.shape.singular = False
