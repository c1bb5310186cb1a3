"""The guarded reduced-gradient iterations: the classical steps in one compiled loop, with remedies between.

A product with H may be the caller's to compute, so the loop is cut into stages, and can leave for Python and
resume between any two:

    EVALUATE -> RELEASE -> EXTEND -> DIRECT -> MOVE -> EVALUATE     at a minimiser on the superbasics
    EVALUATE ----------------------> DIRECT -> MOVE -> EVALUATE     elsewhere
    RESTART -> GRADIENT -> (ADMIT -> RELEASE -> EXTEND)... -> EVALUATE     after x or R is recomputed
"""

import math
from enum import IntEnum

from nag_e04.jit import Record, entry, kernel
from nag_e04.linalg.vectors import copy
from nag_e04.sqopt import State
from nag_e04.sqopt.basis.state import Basis, Controls, Direction, Model, Outcome, Progress, Vectors
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.quadratic.curvature import Quadratic, Search, measure_curvature
from nag_e04.sqopt.quadratic.direction import (
    choose_subspace,
    evaluate,
    extend_factor,
    release,
    search_direction,
)
from nag_e04.sqopt.quadratic.step import longest_step, make_slack_basic, move, stop_at_bound
from nag_e04.sqopt.quadratic.superbasics import (
    Superbasics,
    choose_replacement,
    find_pivots,
    hold_last,
    keep_nonsingular,
    swap_with_basic,
)
from nag_e04.sqopt.simplex.ratio_test import Block, ratio_test
from nag_e04.sqopt.vectors import multiply

PRODUCT, ENLARGE = -1, -2
"""Beside the values of `Outcome`: the caller's function must multiply by H; R needs more room."""
_NEWTON_STEPS = 3
"""After so many steps on one subspace R is computed afresh, and after twice as many pricing goes ahead."""
_NEWTON_ERROR = 0.01
"""A Newton step is taken whole if the minimum along it is this close to 1."""
_UNBALANCED = 100.0
"""A basic variable that moves this much faster than every superbasic is better made superbasic."""


class Stage(IntEnum):
    """Where an iteration resumes. The stages marked * begin with a product H v ready."""

    RESTART = 0
    GRADIENT = 1  # *
    ADMIT = 2
    EVALUATE = 3
    RELEASE = 4
    EXTEND = 5  # *
    DIRECT = 6
    MOVE = 7  # *


class Course(Record):
    """What the loop carries from one stage to the next."""

    stage: int
    candidate: int
    """The variable that is becoming superbasic."""
    cursor: int
    """While R is computed afresh, the next variable to look at; otherwise -1."""
    updated: bool
    """R has been updated since then."""
    newton_steps: int
    """Unblocked steps since the superbasic set last changed."""
    flat: bool
    trusted: bool
    """The curvature of this direction, though tiny, has been found to be real."""


@entry
def quadratic_iterations(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, course: Course, controls: Controls, progress: Progress, stages: int,
) -> int:  # fmt: skip
    """Run until the driver is needed, or for `stages` stages."""
    for _ in range(stages):
        outcome, asks = int(Outcome.CONTINUE), False
        if course.stage == Stage.RESTART:
            copy(quadratic.argument, basis.x)
            course.stage, asks = Stage.GRADIENT, True
        elif course.stage == Stage.GRADIENT:
            outcome = add_costs(model, quadratic, free, course)
        elif course.stage == Stage.ADMIT:
            next_to_admit(basis, course)
        elif course.stage == Stage.EVALUATE:
            outcome = evaluate(model, quadratic, basis, lu, vectors, free, controls, progress)
            if outcome == Outcome.CONTINUE:
                outcome = choose_next(model, quadratic, basis, vectors, free, course, controls, progress)
        elif course.stage == Stage.RELEASE:
            if free.shape.count == len(free.variable):
                return ENLARGE
            asks = release(model, quadratic, basis, lu, vectors, direction, course.candidate, progress)
            course.stage = Stage.EXTEND
        elif course.stage == Stage.EXTEND:
            q = course.candidate
            outcome = extend_factor(
                model, quadratic, basis, lu, vectors, direction, free, q, controls, progress
            )
            after_extension(basis, free, course)
        elif course.stage == Stage.DIRECT:
            asks = search_direction(model, quadratic, basis, lu, vectors, direction, free, progress)
            course.stage, course.trusted = Stage.MOVE, False
        else:
            outcome = go_along(
                model, quadratic, basis, lu, vectors, direction, free, course, controls, progress
            )
        if outcome != Outcome.CONTINUE:
            return outcome
        if asks:
            if len(quadratic.hessian.start) == 1:
                return PRODUCT
            quadratic.search.products += 1
            multiply(quadratic.hessian, quadratic.argument, quadratic.product[: len(quadratic.argument)])
    return Outcome.CONTINUE


@kernel
def add_costs(model: Model, quadratic: Quadratic, free: Superbasics, course: Course) -> int:
    """g = c + Hx, given Hx. R comes next, if it is outdated."""
    for j in range(len(model.cost)):
        quadratic.gradient[j] = model.cost[j] + quadratic.product[j]
        if not abs(quadratic.gradient[j]) < math.inf:
            return Outcome.NOT_FINITE
    course.stage, course.cursor = Stage.ADMIT, -1
    if free.shape.outdated:
        free.shape.count, free.shape.outdated, course.cursor, course.updated = 0, False, 0, False
    return Outcome.CONTINUE


@kernel
def next_to_admit(basis: Basis, course: Course) -> None:
    """While R is being computed afresh, find the next superbasic that has no column yet."""
    while 0 <= course.cursor < len(basis.state):
        course.cursor += 1
        if basis.state[course.cursor - 1] == State.SUPERBASIC:
            course.candidate, course.stage = course.cursor - 1, Stage.RELEASE
            return
    course.cursor, course.stage = -1, Stage.EVALUATE


@kernel
def after_extension(basis: Basis, free: Superbasics, course: Course) -> None:
    """A fresh R leaves out a candidate that makes it singular. A variable that was priced goes on to move."""
    if course.cursor < 0:
        course.stage, course.newton_steps, course.updated = Stage.DIRECT, 0, True
        return
    if free.shape.singular:
        hold_last(basis, free)
    course.stage = Stage.ADMIT


@kernel
def choose_next(
    model: Model, quadratic: Quadratic, basis: Basis, vectors: Vectors, free: Superbasics, course: Course,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """One Newton step should reach the minimum. If several do not, renew R, and in the end price anyway."""
    steps = course.newton_steps
    minimized = progress.norm_rg <= controls.optimality * progress.pi_norm or steps >= 2 * _NEWTON_STEPS
    if not minimized and steps == _NEWTON_STEPS and course.updated:
        free.shape.outdated, course.stage = True, Stage.RESTART
        return Outcome.CONTINUE
    outcome = choose_subspace(model, quadratic, basis, vectors, free, minimized, controls, progress)
    if outcome == Outcome.CONTINUE:
        course.candidate, course.stage = progress.entering, Stage.RELEASE if minimized else Stage.DIRECT
    return outcome


@kernel
def go_along(
    model: Model, quadratic: Quadratic, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    free: Superbasics, course: Course, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Given H p, move, and update B, S and N. A step that no bound ends may still serve to improve B."""
    outcome = measure_curvature(quadratic, direction, progress.moving, controls.rank)
    if outcome != Outcome.CONTINUE:
        return outcome
    block = find_block(
        model, quadratic.search, basis, direction, free.shape.singular, course, controls, progress
    )
    if block.step == math.inf:
        return Outcome.UNBOUNDED
    move(quadratic, basis, direction, free, block.step, progress)
    course.newton_steps = 0 if block.place >= 0 else course.newton_steps + 1
    if block.place >= 0:
        outcome = stop_at_bound(model, basis, lu, vectors, free, block, controls, progress)
    else:
        outcome = improve_basis(model, basis, lu, vectors, direction, free, controls, progress)
    course.updated = course.updated or progress.leaving_superbasic >= 0
    keep_nonsingular(basis, free, controls.rank)
    course.stage = Stage.RESTART if free.shape.outdated else Stage.EVALUATE
    return outcome


@kernel
def find_block(
    model: Model, search: Search, basis: Basis, direction: Direction, singular: bool, course: Course,
    controls: Controls, progress: Progress,
) -> Block:  # fmt: skip
    """The step to the first bound, or to the minimum that p'Hp shows, whatever R says. Infinite on a ray."""
    course.flat = search.curvature <= search.noise and not course.trusted
    best = -search.slope / search.curvature if search.curvature > 0.0 else math.inf
    if not singular and abs(best - 1.0) <= _NEWTON_ERROR:
        best = 1.0
    longest = longest_step(direction, controls, progress)
    if course.flat or best >= longest:
        block = ratio_test(model, basis.x, direction, longest, controls, progress)
        if block.place < 0:
            return Block(-1, math.inf, False, False)
        if block.step <= best:
            return block
    return ratio_test(model, basis.x, direction, best, controls, progress)


@kernel
def improve_basis(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, free: Superbasics,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """A basic variable that far outruns the superbasics shows that B is ill conditioned: swap it for one."""
    column, p, fastest = vectors.column, -1, 0.0
    for k in range(column.fill.count, progress.moving):
        fastest = max(fastest, _UNBALANCED * abs(direction.rate[k]))
    for k in range(column.fill.count):
        if abs(direction.rate[k]) > fastest:
            p, fastest = column.indices[k], abs(direction.rate[k])
    if p < 0:
        return make_slack_basic(model, basis, lu, vectors, free, controls, progress)
    largest = find_pivots(model.matrix, lu, free, p, vectors.row)
    if largest < _UNBALANCED:
        return Outcome.CONTINUE
    k = choose_replacement(model, basis.x, free, largest, len(basis.x) - len(basis.basic))
    updated = swap_with_basic(model, basis, lu, vectors, free, k, p, controls, progress)
    return Outcome.CONTINUE if updated else Outcome.FACTORIZE
