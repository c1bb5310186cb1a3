"""The dual simplex method, as a way to a first feasible point for an LP with far more columns than rows.

There the primal method spends an iteration, and a pass over A, on every variable that changes its bound. The
dual method keeps the reduced costs optimal while it removes one violation at a time, and one of its steps can
send thousands of variables to their other bound. It gives no verdict. Its costs are perturbed, and shifted
where rounding requires; the primal method then goes on from its last basis with the true ones.
"""

import math
from typing import NamedTuple

from nag_e04.jit import Vector, entry, kernel
from nag_e04.sqopt.basis import compute_reduced_costs, correct_basics, set_edge, take_step
from nag_e04.sqopt.fast.heap import Queue, pop, push
from nag_e04.sqopt.fast.long_step import last_good_pivot
from nag_e04.sqopt.fast.steepest_edge import is_worth_using_rows, sum_rows
from nag_e04.sqopt.lu.solves import solve, solve_column, solve_row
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
    gain,
    is_movable,
    phase_outcome,
    state_on_bound,
)
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.simplex import enter_basis
from nag_e04.sqopt.vectors import NEGLIGIBLE, Compressed, SparseVector, add_line, clear, line_dot

_SMALL_PIVOT = 1e-7
_LEAST_WEIGHT = 1e-4
_MOST_UPDATES = 100


class Duals(NamedTuple):
    """The arrays that only the dual method needs."""

    by_rows: Compressed
    reduced_cost: Vector
    weight: Vector
    """For a basic variable, the squared length of its row of B^-1."""
    tableau_row: SparseVector
    breakpoints: Queue
    passed: Queue


@entry
def dual_iterations(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, duals: Duals,
    controls: Controls, progress: Progress, last: int,
) -> int:  # fmt: skip
    """Iterate until the driver is needed. STATIONARY means stuck, or past iteration `last`."""
    if progress.stale:
        compute_reduced_costs(model.matrix, basis, lu, model.cost, vectors.pi, duals.reduced_cost)
        progress.stale = False
    while True:  # ends at the latest when `itn` reaches `last`
        p, excess = choose_row(model, basis, duals.weight, controls.feasibility, progress)
        outcome = phase_outcome(progress)
        if outcome != Outcome.CONTINUE:
            return outcome
        if progress.itn >= min(last, controls.iteration_limit):
            return Outcome.STATIONARY

        leaving, side = basis.basic[p], math.copysign(1.0, excess)
        bound = model.upper[leaving] if excess > 0.0 else model.lower[leaving]
        solve_row(lu, p, vectors.row)
        count = form_tableau_row(model.matrix, basis, duals, vectors.row, side, direction)
        place = dual_ratio_test(model, basis, duals, direction, count, abs(excess), controls.optimality)
        if place < 0:
            return Outcome.STATIONARY
        q, element = direction.variable[place], direction.rate[place]
        solve_column(lu, model.matrix, q, vectors.column)
        pivot = vectors.column.value[p]
        if not abs(side * pivot - element) <= 0.01 * abs(element):
            return Outcome.FACTORIZE if lu.sizes.updates > 0 else Outcome.STATIONARY

        begin_iteration(progress, q, duals.reduced_cost[q])
        step = duals.reduced_cost[q] / element if gain(basis.state[q], duals.reduced_cost[q]) < 0.0 else 0.0
        move_duals(
            model, basis, duals.reduced_cost, direction, count, place, step, controls.optimality, vectors.pi
        )
        duals.reduced_cost[leaving] = -side * step
        correct_basics(basis, lu, vectors.pi)

        change = (basis.x[leaving] - bound) / pivot
        progress.moving = set_edge(basis, vectors.column, q, math.copysign(1.0, change), direction)
        take_step(basis.x, direction, abs(change), progress)
        basis.x[leaving] = bound
        basis.state[leaving] = state_on_bound(model.lower[leaving], model.upper[leaving], excess > 0.0)
        update_weights(basis, lu, vectors, duals.weight, q, pivot)
        if not enter_basis(basis, lu, vectors, q, p, controls, progress) or lu.sizes.updates >= _MOST_UPDATES:
            return Outcome.FACTORIZE


@kernel
def choose_row(
    model: Model, basis: Basis, weight: Vector, tolerance: float, progress: Progress
) -> tuple[int, float]:
    """The basic variable whose violation is largest for its weight, and that violation, negative if below."""
    best, best_excess, best_score = -1, 0.0, 0.0
    progress.ninf = 0
    for i in range(len(basis.basic)):
        j = basis.basic[i]
        excess = basis.x[j] - min(max(basis.x[j], model.lower[j]), model.upper[j])
        if abs(excess) > tolerance:
            progress.ninf += 1
            if best < 0 or excess * excess > best_score * weight[j]:
                best, best_excess, best_score = i, excess, excess * excess / weight[j]
    return best, best_excess


@kernel
def form_tableau_row(
    matrix: Compressed, basis: Basis, duals: Duals, row: SparseVector, side: float, elements: Direction
) -> int:
    """List the nonzeros of side * row'(A, -I) among the variables that can move. Returns their number."""
    total, count = duals.tableau_row, 0
    by_rows = is_worth_using_rows(duals.by_rows, row)
    if by_rows:
        sum_rows(duals.by_rows, row, total)
    for k in range(total.fill.count if by_rows else len(basis.state)):
        j = total.indices[k] if by_rows else k
        if is_movable(basis.state[j]):
            element = total.value[j] if by_rows else line_dot(matrix, j, row.value)
            elements.variable[count], elements.rate[count] = j, side * element
            count += abs(element) > NEGLIGIBLE
        total.value[j] = 0.0
    return count


@kernel
def dual_ratio_test(
    model: Model, basis: Basis, duals: Duals, elements: Direction, count: int, excess: float, slack: float
) -> int:
    """The place of the entering variable, or -1.

    As the dual step grows, reduced costs reach zero one after another. A variable whose turn has come can
    go to its other bound instead of entering, as long as that leaves some of the `excess` to be removed.
    """
    queue, passed, length, cut = duals.breakpoints, duals.passed, 0, math.inf
    for k in range(count):
        j, element = elements.variable[k], elements.rate[k]
        if gain(basis.state[j], -element) > _SMALL_PIVOT:
            relaxed = (max(duals.reduced_cost[j] * math.copysign(1.0, element), 0.0) + slack) / abs(element)
            if relaxed < cut:
                length = push(queue, length, relaxed, k)
                if abs(element) * (model.upper[j] - model.lower[j]) >= excess:
                    cut = relaxed
    kept, limit = 0, math.inf
    while length > 0:
        relaxed, k = queue.key[0], queue.item[0]
        length = pop(queue, length)
        j, speed = elements.variable[k], abs(elements.rate[k])
        if relaxed - slack / speed > limit:
            break
        passed.key[kept], passed.item[kept] = relaxed - slack / speed, 2 * k
        kept += 1
        excess -= speed * (model.upper[j] - model.lower[j])
        if excess <= 0.0:
            limit = min(limit, relaxed)
    return last_good_pivot(passed, kept, elements.rate, slack)[0] >> 1 if limit < math.inf else -1


@kernel
def move_duals(
    model: Model, basis: Basis, reduced_cost: Vector, elements: Direction, count: int, place: int,
    step: float, slack: float, residual: SparseVector,
) -> None:  # fmt: skip
    """Take the dual step. A variable whose reduced cost turns wrong changes its bound, or else its cost.

    `residual` receives what the changes of bound add to Ax - s.
    """
    clear(residual)
    for k in range(count):
        j = elements.variable[k]
        reduced_cost[j] -= step * elements.rate[k]
        if k != place and gain(basis.state[j], reduced_cost[j]) <= slack:
            continue
        target = model.upper[j] if reduced_cost[j] < 0.0 else model.lower[j]
        if k != place and abs(target) < math.inf:
            add_line(residual, model.matrix, j, target - basis.x[j])
            basis.x[j], basis.state[j] = target, State.UPPER if reduced_cost[j] < 0.0 else State.LOWER
        else:
            model.cost[j] -= reduced_cost[j]
            reduced_cost[j] = 0.0


@kernel
def update_weights(basis: Basis, lu: Factors, vectors: Vectors, weight: Vector, q: int, pivot: float) -> None:
    """Each row of B^-1 is about to lose a multiple of the pivot row, which this overwrites."""
    row, column, square = vectors.row, vectors.column, 0.0
    for k in range(row.fill.count):
        square += row.value[row.indices[k]] * row.value[row.indices[k]]
    solve(lu, row, False)  # now the inner product of each row with the pivot row
    for k in range(column.fill.count):
        i = column.indices[k]
        j, ratio = basis.basic[i], column.value[i] / pivot
        weight[j] = max(weight[j] + ratio * (ratio * square - 2.0 * row.value[i]), _LEAST_WEIGHT)
    weight[q] = max(square / (pivot * pivot), _LEAST_WEIGHT)
