"""The primal simplex method, which finishes what the dual method or the crossover leaves."""

import numpy as np

from nag_e04.guarded.simplex.basis import dual_violation, place
from nag_e04.guarded.simplex.exchange import exchange, form_row, is_fresh, must_break, noise, pivots_agree
from nag_e04.guarded.simplex.factors import Factors, Packed
from nag_e04.guarded.simplex.ranking import Ranking, best, set_merit
from nag_e04.guarded.simplex.solves import solve_column, solve_row
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Pause, Rows, Variables, Vectors
from nag_e04.guarded.simplex.triangle import Sparse
from nag_e04.jit import Vector, entry, inlined, kernel
from nag_e04.sqopt.vectors import Compressed

_LEAST_PIVOT, _LEAST_FRESH_PIVOT = 1e-8, 1e-11
_PATIENCE = 30
"""Degenerate steps in a row before the bounds are widened."""
_PROBES = 20


@inlined
def _room(basics: Basics, slot: int, rate: float) -> float:
    """How far a basic variable that falls at this rate is from the bound ahead."""
    value: float = basics.value[slot]
    return float(value - basics.lower[slot] if rate > 0.0 else basics.upper[slot] - value)


@kernel
def choose_leaving(
    basics: Basics, column: Sparse, way: float, reach: float, tolerance: float, least_pivot: float
) -> tuple[int, float]:
    """Harris's ratio test. Returns the slot that blocks, or -1 if none does within `reach`, and the step."""
    limit = reach
    for k in range(column.fill.count):
        slot = column.indices[k]
        size, room = abs(column.value[slot]), max(_room(basics, slot, way * column.value[slot]), 0.0)
        if room + tolerance < limit * size and size > least_pivot:
            limit = (room + tolerance) / size
    p, pivot, step = -1, least_pivot, reach
    if limit < reach:
        for k in range(column.fill.count):
            slot = column.indices[k]
            size = abs(column.value[slot])
            if size > pivot:
                ratio = max(_room(basics, slot, way * column.value[slot]), 0.0) / size
                if ratio <= limit:
                    p, pivot, step = int(slot), size, ratio
    return p, step


@kernel
def move_along(basics: Basics, column: Sparse, step: float) -> None:
    """x_B -= step * column."""
    for k in range(column.fill.count):
        basics.value[column.indices[k]] -= step * column.value[column.indices[k]]


@kernel
def _widen_bounds(v: Variables, basics: Basics, slots: int, size: float) -> None:
    """Move the bounds that basic variables are on outwards, at random, so that steps are not zero."""
    for slot in range(slots):
        j, value = basics.variable[slot], basics.value[slot]
        if j != NONBASIC:
            margin = size * (1.0 + abs(value))
            if value - v.lower[j] < 0.5 * margin:
                v.lower[j] = basics.lower[slot] = value - margin * noise(j)
            if v.upper[j] - value < 0.5 * margin:
                v.upper[j] = basics.upper[slot] = value + margin * noise(j)


@inlined
def _rank(v: Variables, ranking: Ranking, weight: Vector, j: int, tolerance: float) -> None:
    violation = dual_violation(v, j)
    set_merit(ranking, j, violation * violation / weight[j] if violation > tolerance else 0.0)


@kernel
def _move_costs(
    v: Variables, ranking: Ranking, weight: Vector, row: Packed, step: float, scale: float, control: Control
) -> None:
    """Update the reduced costs, Devex's weights and the merits."""
    for k in range(control.row_entries):
        j, value = row.indices[k], row.value[k]
        v.d[j] -= step * value
        weight[j] = max(weight[j], value * value * scale)
        _rank(v, ranking, weight, j, control.optimality)


@kernel
def _edge_length(column: Sparse) -> float:
    total = 1.0
    for k in range(column.fill.count):
        total += column.value[column.indices[k]] * column.value[column.indices[k]]
    return total


@entry
def primal_iterations(
    matrix: Compressed, rows: Rows, v: Variables, basics: Basics, lu: Factors, vectors: Vectors,
    ranking: Ranking, weight: Vector, control: Control,
) -> int:  # fmt: skip
    """Iterate from a feasible basis until there is a reason to pause. Bounds may be shifted on the way."""
    column, row = vectors.column, vectors.row
    for j in range(len(v.x)):
        _rank(v, ranking, weight, j, control.optimality)
    while True:
        q, fresh = best(ranking), is_fresh(lu)
        if q < 0:
            return Pause.DONE
        if must_break(control):
            return Pause.BREAK
        if control.stalled > _PATIENCE:
            _widen_bounds(v, basics, lu.sizes.slots, control.widening)
            control.stalled = 0
        solve_column(lu, matrix, q, column)
        control.work += 10 * column.fill.count + len(ranking.ceiling)
        control.entering, control.sign = q, 1.0 if v.d[q] < 0.0 else -1.0
        way, least = control.sign, _LEAST_FRESH_PIVOT if fresh else _LEAST_PIVOT
        p, step = choose_leaving(
            basics, column, way, v.upper[q] - v.lower[q], 0.5 * control.feasibility, least
        )
        control.step, control.reduced_cost, ranking.merit[q] = way * step, v.d[q], 0.0
        if step == np.inf:
            return Pause.NO_LIMIT if fresh else Pause.FACTORIZE
        if p < 0:
            move_along(basics, column, control.step)
            place(v, q, -way)
            control.iterations, control.leaving, control.stalled = control.iterations + 1, q, 0
            continue

        solve_row(lu, p, vectors.rho)
        form_row(rows, vectors.rho, lu.row_of_slot, row, vectors.sums, control)
        pivot, from_row, j = column.value[p], 0.0, basics.variable[p]
        for k in range(control.row_entries):
            if row.indices[k] == q:
                from_row = row.value[k]
        if not pivots_agree(from_row, pivot, fresh):
            if fresh:
                continue
            return Pause.FACTORIZE
        control.stalled = control.stalled + 1 if step * abs(pivot) <= 0.01 * control.feasibility else 0
        move_along(basics, column, control.step)
        v.x[q] += control.step
        side = 1.0 if way * pivot > 0.0 else -1.0
        if step == 0.0 and side > 0.0:  # it may be beyond its bound, which then comes to meet it
            v.lower[j] = basics.value[p]
        elif step == 0.0:
            v.upper[j] = basics.value[p]
        dual_step, scale = v.d[q] / pivot, _edge_length(column) / (pivot * pivot)
        _move_costs(v, ranking, weight, row, dual_step, scale, control)
        pause = exchange(matrix, rows, v, basics, lu, control, p, q, pivot, side)
        v.d[j], weight[j], ranking.merit[q] = -dual_step, max(scale, 1.0), 0.0
        if pause != Pause.GO_ON:
            return pause


@entry
def has_level_edge(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, column: Sparse, control: Control
) -> bool:
    """Whether one of the first few nonbasic variables with no reduced cost can really move."""
    probes = 0
    for j in range(len(v.x)):
        if v.slot[j] == NONBASIC and v.lower[j] < v.upper[j] and abs(v.d[j]) <= 1e-3 * control.optimality:
            solve_column(lu, matrix, j, column)
            for way in (1.0, -1.0):
                if way * v.side[j] >= 0.0:
                    p, step = choose_leaving(basics, column, way, v.upper[j] - v.lower[j], 0.0, _LEAST_PIVOT)
                    if step * (abs(column.value[p]) if p >= 0 else 1.0) > 10.0 * control.feasibility:
                        return True
            probes += 1
            if probes == _PROBES:
                break
    return False
