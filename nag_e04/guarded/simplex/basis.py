"""Setting up a basis, factorizing it, and computing the values and reduced costs that it implies."""

import numpy as np

from nag_e04.guarded.simplex.factors import Factors, assemble, complete_with_slacks, eliminate
from nag_e04.guarded.simplex.solves import clear, solve, solve_transposed
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Rows, Variables
from nag_e04.guarded.simplex.triangle import Sparse
from nag_e04.jit import IntVector, Vector, entry, inlined, kernel
from nag_e04.sqopt.lu.elimination import Thresholds
from nag_e04.sqopt.lu.factorize import Scratch
from nag_e04.sqopt.vectors import Compressed, line_dot

OUT_OF_ROOM = -1


@inlined
def place(v: Variables, j: int, side: float) -> None:
    """Put a nonbasic variable on the given side if it has a bound there, else on the other, else at zero."""
    if v.lower[j] > -np.inf and (side >= 0.0 or v.upper[j] == np.inf):
        v.x[j], v.side[j] = v.lower[j], 1.0
    elif v.upper[j] < np.inf:
        v.x[j], v.side[j] = v.upper[j], -1.0
    else:
        v.x[j], v.side[j] = 0.0, 0.0


@entry
def place_nonbasics(v: Variables) -> None:
    """Put every nonbasic variable on the bound that its side names."""
    for j in range(len(v.x)):
        if v.slot[j] == NONBASIC:
            place(v, j, v.side[j])


@inlined
def add_to_rows(matrix: Compressed, rows: Rows, j: int) -> None:
    """Have a variable priced."""
    for k in range(matrix.start[j], matrix.start[j + 1]):
        at = rows.end[matrix.indices[k]]
        rows.indices[at], rows.value[at], rows.end[matrix.indices[k]] = j, matrix.value[k], at + 1


@entry
def arrange_rows(matrix: Compressed, v: Variables, rows: Rows, dearest: float) -> int:
    """List the nonbasic variables that can move and have |d| <= dearest. Returns their entries."""
    m, entries = len(rows.end), 0
    if rows.start[m] == 0:
        for k in range(len(rows.indices)):
            rows.start[matrix.indices[k] + 1] += 1
        for i in range(m):
            rows.start[i + 1] += rows.start[i]
    for i in range(m):
        rows.end[i] = rows.start[i]
    for j in range(len(v.x)):
        if not abs(v.d[j]) > dearest and v.slot[j] == NONBASIC and v.lower[j] < v.upper[j]:
            add_to_rows(matrix, rows, j)
            entries += matrix.start[j + 1] - matrix.start[j]
    return entries


@entry
def factorize(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, scratch: Scratch, limits: Thresholds,
    chosen: IntVector, control: Control,
) -> int:  # fmt: skip
    """Factorize the variables that have a slot, and give them new ones.

    Returns OUT_OF_ROOM, or the number of slacks that had to make up for dependent or missing columns. A
    variable that loses its slot keeps its value, and has no side.
    """
    m, variables, count = len(chosen), len(v.x), 0
    for slot in range(lu.sizes.slots):
        if basics.variable[slot] != NONBASIC:
            chosen[count] = basics.variable[slot]
            count += 1
    for c in range(count, m):
        chosen[c] = variables  # an empty column
    if not eliminate(matrix, chosen, scratch, limits):
        return OUT_OF_ROOM
    done, weights = scratch.done, scratch.block
    missing = m - done.tally.pivots
    for c in range(m):
        weights[c] = 1.0
        if c < count:
            j = chosen[c]
            v.x[j] = basics.value[v.slot[j]]
            if done.row_of[c] >= 0:
                weights[c] = basics.weight[v.slot[j]]
            v.slot[j] = NONBASIC
    if missing > 0:
        complete_with_slacks(done, chosen, variables - m)
    assemble(scratch, lu)
    for c in range(m):
        j, slot = chosen[c], done.row_of[c]
        v.slot[j], v.side[j] = slot, 0.0
        basics.variable[slot], basics.value[slot], basics.weight[slot] = j, v.x[j], weights[c]
    control.factor_work = 4 * done.tally.work + 12 * lu.sizes.fresh_entries + 40 * m
    control.factor_work += 3 * len(matrix.value) + 6 * variables + 60_000
    control.work += control.factor_work
    control.update_work = 0.0
    return missing


@kernel
def _list_all(work: Sparse, slots: int) -> None:
    for slot in range(slots):
        work.indices[slot] = slot
    work.fill.count = slots


@kernel
def correct_values(matrix: Compressed, v: Variables, basics: Basics, lu: Factors, work: Sparse) -> None:
    """x_B -= B^-1 M x."""
    clear(work)
    for j in range(len(v.x)):
        value = v.x[j]
        if value != 0.0:
            for k in range(matrix.start[j], matrix.start[j + 1]):
                work.value[lu.slot_of_row[matrix.indices[k]]] += value * matrix.value[k]
    _list_all(work, lu.sizes.slots)
    solve(lu, work, False)
    for k in range(work.fill.count):
        slot = work.indices[k]
        v.x[basics.variable[slot]] -= work.value[slot]


@kernel
def correct_multipliers(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, work: Sparse, y: Vector
) -> None:
    """y += B'^-1 (c_B - B'y)."""
    clear(work)
    for slot in range(lu.sizes.slots):
        j = basics.variable[slot]
        if j != NONBASIC:
            work.value[slot] = v.cost[j] - line_dot(matrix, j, y)
    _list_all(work, lu.sizes.slots)
    solve_transposed(lu, work, False)
    for k in range(work.fill.count):
        slot = work.indices[k]
        y[lu.row_of_slot[slot]] += work.value[slot]


@inlined
def dual_violation(v: Variables, j: int) -> float:
    """The rate at which moving the nonbasic variable j would lower the objective."""
    rate: float = -v.d[j] * v.side[j] if v.side[j] != 0.0 else abs(v.d[j])
    return rate if v.lower[j] < v.upper[j] else 0.0


@entry
def refresh_values(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, work: Sparse, passes: int
) -> float:
    """Compute the basic values, with `passes` - 1 refinements. Returns the largest violation of a bound."""
    for slot in range(lu.sizes.slots):
        if basics.variable[slot] != NONBASIC:
            v.x[basics.variable[slot]] = 0.0
    usual, halfway = work.fill.usual, work.fill.halfway
    for _ in range(passes):
        correct_values(matrix, v, basics, lu, work)
    work.fill.usual, work.fill.halfway, lu.sizes.solve_work = usual, halfway, 0
    worst = 0.0
    for slot in range(lu.sizes.slots):
        j = basics.variable[slot]
        if j != NONBASIC:
            basics.value[slot], basics.lower[slot], basics.upper[slot] = v.x[j], v.lower[j], v.upper[j]
            worst = max(worst, v.lower[j] - v.x[j], v.x[j] - v.upper[j]) if abs(v.x[j]) < np.inf else np.inf
    return worst


@entry
def refresh_costs(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, work: Sparse, y: Vector, passes: int
) -> tuple[float, float]:
    """Compute y and d. Returns the largest dual violation, and the largest that no bound flip would mend."""
    for i in range(len(y)):
        y[i] = 0.0
    usual, halfway = work.fill.usual, work.fill.halfway
    for _ in range(passes):
        correct_multipliers(matrix, v, basics, lu, work, y)
    work.fill.usual, work.fill.halfway, lu.sizes.solve_work = usual, halfway, 0
    worst, worst_unboxed = 0.0, 0.0
    for j in range(len(v.x)):
        v.d[j] = v.cost[j] - line_dot(matrix, j, y) if v.slot[j] == NONBASIC else 0.0
        violation = dual_violation(v, j) if abs(v.d[j]) < np.inf else np.inf
        worst = max(worst, violation)
        worst_unboxed = max(worst_unboxed, violation if v.upper[j] - v.lower[j] == np.inf else 0.0)
    return worst, worst_unboxed
