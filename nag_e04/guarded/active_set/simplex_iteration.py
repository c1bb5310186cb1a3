"""The guarded primal simplex method.

It differs from the classical one in paying more for an iteration to need far fewer, and in touching only
the nonzeros of what changes: steepest-edge pricing, updated reduced costs, a long step in phase 1, and
randomly widened bounds where the classical method has EXPAND.
"""

import math
from typing import NamedTuple

from nag_e04.guarded.active_set.heap import Queue
from nag_e04.guarded.active_set.long_step import harris_test, long_step_test
from nag_e04.guarded.active_set.steepest_edge import (
    Edges,
    change_costs,
    measure_edge,
    rescore,
    steepest,
    update_edges,
)
from nag_e04.jit import Bytes, Record, Vector, entry, kernel
from nag_e04.sqopt.basis.equations import compute_reduced_costs, set_edge, take_step
from nag_e04.sqopt.basis.state import (
    Basis,
    Controls,
    Direction,
    Model,
    Outcome,
    Progress,
    Vectors,
    begin_iteration,
    gain,
    phase_outcome,
    state_on_bound,
    violated_side,
)
from nag_e04.sqopt.lu.solves import solve_column, solve_row, solve_transposed
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.simplex.iteration import enter_basis
from nag_e04.sqopt.simplex.ratio_test import Block, largest_rate
from nag_e04.sqopt.vectors import Compressed, SparseVector, add_element, clear

_SMALL_PIVOT = 1e-7
"""A pivot below this share of its column is taken only when no other variable can enter."""
_CANCELLED = 1e-11
"""A reduced cost below this share of its terms is rounding error."""


class Habits(Record):
    """What the guarded simplex method has learnt about the problem."""

    stalled: int
    """Degenerate steps in a row."""
    patience: int
    """How many of those it takes to start widening bounds."""
    widening: bool
    width: float
    seed: int
    rejected: int
    lenient: bool
    """Small pivots are accepted, because only they are left."""
    fresh_entries: int
    waste: float
    """The work that updates have added to the solves since the last factorization."""
    affordable_waste: float


class Extras(NamedTuple):
    """The arrays that only the guarded simplex method needs."""

    by_rows: Compressed
    gradient: Vector
    """The costs; in phase 1, -1 for a variable below its bounds and 1 for one above."""
    widened: Bytes
    overlaps: SparseVector
    tableau_row: SparseVector
    breakpoints: Queue
    passed: Queue
    habits: Habits


@entry
def steepest_edge_iterations(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, edges: Edges,
    extras: Extras, controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Iterate until the driver is needed."""
    habits, tolerance = extras.habits, controls.optimality
    while True:  # a pass either counts an iteration or takes a variable off the list of candidates
        if progress.stale:
            refresh(model, basis, lu, vectors.pi, edges, extras, controls, progress)
        outcome = phase_outcome(progress)
        if outcome != Outcome.CONTINUE:
            return outcome

        q = steepest(edges)
        if q < 0:
            if habits.rejected == 0 or habits.lenient:
                return Outcome.STATIONARY
            habits.lenient = progress.stale = True
            continue
        if progress.itn >= controls.iteration_limit:
            return Outcome.ITERATION_LIMIT
        solve_column(lu, model.matrix, q, vectors.column)
        size = measure_edge(edges, basis, extras.gradient, q, vectors.column, extras.overlaps)
        if gain(basis.state[q], edges.reduced_cost[q]) <= max(tolerance, _CANCELLED * size):
            edges.score[q] = 0.0
            continue

        begin_iteration(progress, q, edges.reduced_cost[q])
        sign = -math.copysign(1.0, progress.reduced_cost)
        progress.moving = set_edge(basis, vectors.column, q, sign, direction)
        outcome, block = find_block(model, basis.x, direction, extras, controls, progress)
        if outcome == Outcome.UNBOUNDED:
            return outcome
        if block.place < 0:
            edges.score[q] = 0.0
            habits.rejected += 1
            continue

        take_step(basis.x, direction, block.step, progress)
        updated = exchange(model, basis, lu, vectors, direction, edges, extras, block, controls, progress)
        resist_stalling(model, basis, extras, block, progress)
        habits.waste += lu.sizes.len_l + lu.sizes.len_u - habits.fresh_entries + lu.sizes.updates
        if not updated or habits.waste > habits.affordable_waste:
            return Outcome.FACTORIZE
        if progress.phase == 1:
            track_violations(model, basis, lu, vectors, edges, extras, controls, progress)


@kernel
def refresh(
    model: Model, basis: Basis, lu: Factors, pi: SparseVector, edges: Edges, extras: Extras,
    controls: Controls, progress: Progress,
) -> None:  # fmt: skip
    """Compute the gradient of this phase, the reduced costs and the scores from scratch."""
    for j in range(len(basis.x)):
        extras.gradient[j] = model.cost[j] if progress.phase == 2 else 0.0
    progress.ninf = 0
    for i in range(len(basis.basic)):
        j = basis.basic[i]
        side = violated_side(basis.x[j], model.lower[j], model.upper[j], controls.feasibility)
        progress.ninf += side != 0
        extras.gradient[j] += side
    usual = pi.fill.usual
    progress.pi_norm = compute_reduced_costs(model.matrix, basis, lu, extras.gradient, pi, edges.reduced_cost)
    pi.fill.usual = usual
    for j in range(len(basis.x)):
        rescore(edges, basis.state[j], j, controls.optimality)
    progress.stale, extras.habits.rejected = False, 0


@kernel
def find_block(
    model: Model, x: Vector, direction: Direction, extras: Extras, controls: Controls, progress: Progress
) -> tuple[int, Block]:
    """The ratio test of this phase. A block with no place means that the direction is not to be used."""
    largest = largest_rate(direction, progress.moving)
    negligible, slack, count = controls.pivot * largest, 0.5 * controls.feasibility, progress.moving
    if progress.phase == 1:
        side, slope = extras.gradient, abs(progress.reduced_cost)
        block = long_step_test(
            model, x, side, direction, count, slope, negligible, slack, extras.breakpoints, extras.passed
        )
    else:
        block = harris_test(model, x, direction, count, negligible, slack, extras.passed)
        if block.step * largest >= controls.infinite_step:
            return Outcome.UNBOUNDED, block
    exchanges = 0 <= block.place < count - 1
    if exchanges and abs(direction.rate[block.place]) < _SMALL_PIVOT * largest and not extras.habits.lenient:
        return Outcome.CONTINUE, Block(-1, 0.0, False, False)
    return Outcome.CONTINUE, block


@kernel
def exchange(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, edges: Edges,
    extras: Extras, block: Block, controls: Controls, progress: Progress,
) -> bool:  # fmt: skip
    """Let the entering variable replace the blocking one. False if B must be factorized afresh."""
    q, leaving, updated = progress.entering, direction.variable[block.place], True
    progress.leaving_superbasic = q
    if leaving != q:
        p = vectors.column.indices[block.place]
        solve_transposed(lu, extras.overlaps, -1)
        solve_row(lu, p, vectors.row)
        basis.state[q] = State.BASIC
        update_edges(
            model.matrix, extras.by_rows, basis.state, edges, q, leaving, vectors.column.value[p],
            vectors.row, extras.overlaps.value, extras.tableau_row, controls.optimality,
        )  # fmt: skip
        updated = enter_basis(basis, lu, vectors, q, p, controls, progress)
    basis.state[leaving] = state_on_bound(model.lower[leaving], model.upper[leaving], block.at_upper)
    if not block.degenerate:
        basis.x[leaving] = model.upper[leaving] if block.at_upper else model.lower[leaving]
    if progress.phase == 1 and extras.gradient[leaving] != 0.0:
        edges.reduced_cost[leaving] -= extras.gradient[leaving]
        extras.gradient[leaving] = 0.0
        progress.ninf -= 1
    rescore(edges, basis.state[leaving], leaving, controls.optimality)
    extras.habits.lenient = False
    return updated


@kernel
def track_violations(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, edges: Edges, extras: Extras,
    controls: Controls, progress: Progress,
) -> None:  # fmt: skip
    """In phase 1, change the costs of the basic variables that the step took across a bound."""
    change, column = vectors.pi, vectors.column
    clear(change)
    for k in range(column.fill.count):
        i = column.indices[k]
        j = basis.basic[i]
        side = violated_side(basis.x[j], model.lower[j], model.upper[j], controls.feasibility)
        if side != extras.gradient[j]:
            add_element(change, i, side - extras.gradient[j])
            progress.ninf += int(side != 0) - int(extras.gradient[j] != 0.0)
            extras.gradient[j] = side
    if change.fill.count > 0:
        solve_transposed(lu, change, -1)
        change_costs(
            model.matrix, extras.by_rows, basis.state, edges, change, extras.tableau_row, controls.optimality
        )


@kernel
def resist_stalling(model: Model, basis: Basis, extras: Extras, block: Block, progress: Progress) -> None:
    """After a run of degenerate steps, widen the bounds of the basic variables, and of all that join them."""
    habits = extras.habits
    degenerate = block.step * abs(progress.reduced_cost) <= _CANCELLED
    habits.stalled = habits.stalled + 1 if degenerate else 0
    progress.degenerate_steps += degenerate
    if habits.widening:
        if basis.state[progress.entering] == State.BASIC:
            widen(model, extras, progress.entering)
    elif habits.stalled >= habits.patience:
        habits.widening = True
        for i in range(len(basis.basic)):
            widen(model, extras, basis.basic[i])
        progress.stale = True


@kernel
def widen(model: Model, extras: Extras, j: int) -> None:
    """Move the bounds of a variable apart, once, by a small pseudo-random amount."""
    if extras.widened[j] or model.lower[j] == model.upper[j]:
        return
    habits = extras.habits
    habits.seed = habits.seed * 48271 % 2147483647
    width = habits.width * (1.0 + habits.seed / 2147483647.0)
    model.lower[j] -= width * (1.0 + 0.01 * abs(model.lower[j]))
    model.upper[j] += width * (1.0 + 0.01 * abs(model.upper[j]))
    extras.widened[j] = True
