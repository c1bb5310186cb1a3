"""The second half of a QP iteration: how far to go, and what happens to the variable that blocks."""

import math

from nag_e04.jit import entry, kernel
from nag_e04.machine import EPS
from nag_e04.sqopt.basis.equations import take_step
from nag_e04.sqopt.basis.state import Basis, Controls, Direction, Model, Outcome, Progress, Vectors
from nag_e04.sqopt.lu.solves import solve_column
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.quadratic.curvature import Quadratic, measure_curvature
from nag_e04.sqopt.quadratic.superbasics import (
    Superbasics,
    choose_replacement,
    delete_superbasic,
    find_pivots,
    keep_nonsingular,
    swap_with_basic,
)
from nag_e04.sqopt.simplex.ratio_test import Block, is_real_step, largest_rate, make_nonbasic, ratio_test

_SLACK_PIVOT = 0.1


@entry
def step_and_exchange(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Given H p, go to the minimum along p or to the first bound before it, and update B, S and N.

    The minimum is at 1 on a Newton direction. On the other kind it is at -g'p / p'Hp, usually infinite.
    """
    search = quadratic.search
    outcome = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if outcome != Outcome.CONTINUE:
        return outcome
    best = 1.0
    if free.shape.singular:
        best = -search.slope / search.curvature if search.curvature > search.noise else math.inf
    longest = longest_step(direction, controls, progress)
    block = ratio_test(model, basis.x, direction, min(best, longest), controls, progress)
    if block.place < 0 and best >= longest:
        return Outcome.UNBOUNDED

    move(quadratic, basis, direction, free, block.step, progress)
    if block.place >= 0:
        outcome = stop_at_bound(model, basis, lu, vectors, free, block, controls, progress)
    else:
        outcome = make_slack_basic(model, basis, lu, vectors, free, controls, progress)
    keep_nonsingular(basis, free, controls.rank)
    return outcome


@kernel
def longest_step(direction: Direction, controls: Controls, progress: Progress) -> float:
    """The step that moves some variable by the Infinite Step Size."""
    return controls.infinite_step / max(largest_rate(direction, progress.moving), EPS)


@kernel
def move(
    quadratic: Quadratic, basis: Basis, direction: Direction, free: Superbasics, step: float,
    progress: Progress,
) -> None:  # fmt: skip
    """x += step * p, and g += step * H p."""
    take_step(basis.x, direction, step, progress)
    for j in range(len(quadratic.argument)):
        quadratic.gradient[j] += step * quadratic.product[j]
    if free.shape.singular:  # p'Hp is the last squared diagonal of R, free of cancellation
        last = free.shape.count - 1
        free.rt[last, last], free.shape.singular = math.sqrt(max(quadratic.search.curvature, 0.0)), False


@kernel
def stop_at_bound(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, free: Superbasics, block: Block,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Make the blocking variable nonbasic. If it is basic, it first changes places with a superbasic."""
    k, updated = block.place - vectors.column.fill.count, True
    if k >= 0:
        progress.leaving_superbasic = free.variable[k]
    else:
        p = vectors.column.indices[block.place]
        largest = find_pivots(model.matrix, lu, free, p, vectors.row)
        if largest == 0.0:  # the rate was rounding error
            return Outcome.FACTORIZE
        k = choose_replacement(model, basis.x, free, largest, len(basis.x) - len(basis.basic))
        updated = swap_with_basic(model, basis, lu, vectors, free, k, p, controls, progress)
    make_nonbasic(model, basis, free.variable[k], block, controls, progress)
    delete_superbasic(free, k)
    return Outcome.CONTINUE if updated else Outcome.FACTORIZE


@kernel
def make_slack_basic(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, free: Superbasics, controls: Controls,
    progress: Progress,
) -> int:  # fmt: skip
    """A slack that was just released and stays free changes places with a column, if its pivot is good."""
    column, n = vectors.column, len(basis.x) - len(basis.basic)
    if progress.entering < n:
        return Outcome.CONTINUE
    solve_column(lu, model.matrix, progress.entering, column)
    p, pivot = -1, _SLACK_PIVOT
    for k in range(column.fill.count):
        i = column.indices[k]
        if basis.basic[i] < n and abs(column.value[i]) > pivot:
            p, pivot = i, abs(column.value[i])
    if p < 0 or find_pivots(model.matrix, lu, free, p, vectors.row) * _SLACK_PIVOT > pivot:
        return Outcome.CONTINUE
    updated = swap_with_basic(model, basis, lu, vectors, free, free.shape.count - 1, p, controls, progress)
    return Outcome.CONTINUE if updated else Outcome.FACTORIZE


@entry
def try_direction(
    model: Model, quadratic: Quadratic, basis: Basis, direction: Direction, controls: Controls,
    progress: Progress,
) -> int:  # fmt: skip
    """Given H p: LEVEL if p'Hp = 0 and the bounds allow a real step along p, which is not taken."""
    outcome = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if outcome != Outcome.CONTINUE or quadratic.search.curvature > quadratic.search.noise:
        return outcome
    longest = longest_step(direction, controls, progress)
    block = ratio_test(model, basis.x, direction, longest, controls, progress)
    return Outcome.LEVEL if is_real_step(block, controls) else Outcome.CONTINUE
