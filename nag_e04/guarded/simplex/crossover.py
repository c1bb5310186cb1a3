"""From a nearly optimal interior point to a vertex, by Megiddo's pushes.

Each variable has either a multiplier or room between its bounds, and is made to have exactly that. A basis is
drawn from those with room. The *primal push* moves each of the others with room to a bound or into the basis.
The *dual push* takes the multiplier of each basic variable to zero, or the variable out of the basis. Neither
changes the objective, and each variable needs at most one step.
"""

import numpy as np

from nag_e04.guarded.simplex.basis import place
from nag_e04.guarded.simplex.exchange import (
    exchange,
    form_row,
    is_fresh,
    move_costs,
    must_break,
    pivots_agree,
)
from nag_e04.guarded.simplex.factors import Factors, Packed
from nag_e04.guarded.simplex.monitor import Monitor
from nag_e04.guarded.simplex.primal import choose_leaving, move_along
from nag_e04.guarded.simplex.solves import solve_column, solve_row
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Pause, Rows, Variables, Vectors
from nag_e04.guarded.simplex.tableau import Tableau
from nag_e04.jit import IntVector, Vector, entry, kernel
from nag_e04.sqopt.vectors import Compressed

_LEAST_PIVOT = 1e-6
_DEPENDENT = 1e-5
"""The first basis takes no column that is this close to depending on the others."""


def cross_over(t: Tableau, monitor: Monitor, x: Vector, multipliers: Vector) -> None:
    """Give the tableau a basis that is optimal, or nearly so."""
    v, control, program = t.v, t.control, t.program
    x = x.clip(v.lower, v.upper)
    nearer_upper = np.where(v.lower == v.upper, multipliers < 0.0, v.upper - x < x - v.lower)
    side = np.where(nearer_upper, -1.0, 1.0)
    room = np.where(nearer_upper, v.upper - x, x - v.lower)
    held = (room <= side * multipliers) | (room == 0.0)
    v.x[:] = np.where(held, np.where(nearer_upper, v.upper, v.lower), x)
    v.side[:] = side * held
    inside = np.flatnonzero(~held)
    inside = inside[np.argsort(-room[inside], kind="stable")]
    usual, t.thresholds = t.thresholds, t.thresholds._replace(singularity=_DEPENDENT)
    t.choose(inside[: t.m])
    t.thresholds = usual
    v.d[:] = np.where(held, side * np.maximum(side * multipliers, 0.0), 0.0)
    try:
        for dual in (True, False):
            waiting = np.flatnonzero((v.slot != NONBASIC) & (v.d != 0.0)) if dual else inside[::-1].copy()
            control.cursor, pause = 0, Pause.FACTORIZE
            while pause != Pause.DONE:
                if pause == Pause.FACTORIZE:
                    t.refresh_values()
                monitor.allow()
                run = t.compiled(push, 100)
                pause = Pause(run(t.matrix, t.rows, v, t.basics, t.lu, t.vectors, waiting, dual, control))
                monitor.report(t)
                if pause == Pause.BREAK:
                    monitor.check()
                elif pause == Pause.FACTORIZE:
                    t.factorize()
    finally:
        between = (v.slot == NONBASIC) & (v.side == 0.0)
        v.side[between] = side[between]
        t.set_bounds(program.lower, program.upper)


@kernel
def _first_to_change_sign(v: Variables, row: Packed, step: float, control: Control) -> int:
    """Harris's test for d -= step * row: the place of the variable that blocks, or -1."""
    limit, sign, blocking, pivot = abs(step), 1.0 if step > 0.0 else -1.0, -1, _LEAST_PIVOT
    for second_pass in (False, True):
        for k in range(control.row_entries):
            j = row.indices[k]
            size = sign * v.side[j] * row.value[k] if v.side[j] != 0.0 else abs(row.value[k])
            room = max(v.side[j] * v.d[j], 0.0)
            if size > pivot and room <= limit * size:
                if second_pass:
                    blocking, pivot = k, size
                else:
                    limit = min(limit, (room + 0.1 * control.optimality) / size)
        if limit == abs(step):
            break
    return blocking


@entry
def push(
    matrix: Compressed, rows: Rows, v: Variables, basics: Basics, lu: Factors, vectors: Vectors,
    waiting: IntVector, dual: bool, control: Control,
) -> int:  # fmt: skip
    """Push the waiting variables, from the cursor on, until there is a reason to pause."""
    column, row = vectors.column, vectors.row
    while control.cursor < len(waiting):
        j, pause = waiting[control.cursor], int(Pause.GO_ON)
        if must_break(control):
            return Pause.BREAK
        if dual and v.slot[j] != NONBASIC:
            p, step, side = v.slot[j], v.d[j], 1.0 if v.d[j] > 0.0 else -1.0
            solve_row(lu, p, vectors.rho)
            form_row(rows, vectors.rho, lu.row_of_slot, row, vectors.sums, control)
            k = _first_to_change_sign(v, row, step, control)
            if k >= 0:
                q = int(row.indices[k])
                solve_column(lu, matrix, q, column)
                if not is_fresh(lu) and not pivots_agree(row.value[k], column.value[p], False):
                    return Pause.FACTORIZE
                step = side * max(v.side[q] * v.d[q], 0.0) / abs(row.value[k])
                move_costs(v.d, row, control.row_entries, step)
                pause = exchange(matrix, rows, v, basics, lu, control, p, q, row.value[k], side)
            else:
                move_costs(v.d, row, control.row_entries, step)
            v.d[j] -= step
        elif not dual and v.slot[j] == NONBASIC and v.side[j] == 0.0:
            before = v.x[j]
            place(v, j, 1.0 if before - v.lower[j] <= v.upper[j] - before else -1.0)
            way = 1.0 if v.x[j] > before else -1.0
            solve_column(lu, matrix, j, column)
            tolerance = 0.1 * control.feasibility
            p, step = choose_leaving(basics, column, way, abs(v.x[j] - before), tolerance, _LEAST_PIVOT)
            move_along(basics, column, way * step)
            if p >= 0:
                v.x[j], pivot = before + way * step, column.value[p]
                solve_row(lu, p, vectors.rho)
                side = 1.0 if way * pivot > 0.0 else -1.0
                pause = exchange(matrix, rows, v, basics, lu, control, p, j, pivot, side)
        control.cursor += 1
        control.work += lu.sizes.solve_work
        lu.sizes.solve_work = 0
        if pause != Pause.GO_ON:
            return pause
    return Pause.DONE
