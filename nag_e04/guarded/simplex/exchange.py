"""The steps that every kind of iteration shares: the pivot row, and the exchange of two variables."""

import numpy as np

from nag_e04.guarded.simplex.basis import add_to_rows
from nag_e04.guarded.simplex.bits import list_nonzeros
from nag_e04.guarded.simplex.factors import Factors, Packed, replace_column
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Pause, Rows, Variables
from nag_e04.guarded.simplex.triangle import Sparse
from nag_e04.jit import IntVector, Vector, inlined, kernel
from nag_e04.sqopt.vectors import Compressed

_TINY = 1e-13
_AGREEMENT = 1e-8
"""How closely the pivots found from the row and from the column must agree, unless the factors are fresh."""
_FRESH_AGREEMENT = 1e-3


@inlined
def noise(j: int) -> float:
    """A number between 1 and 2 that has no simple relation to j, and is the same on every machine."""
    scrambled = ((int(j) + 1) * 48271) % 1000003
    return 1.0 + (scrambled * scrambled % 999983) / 999983.0


@kernel
def form_row(
    rows: Rows, rho: Sparse, row_of_slot: IntVector, row: Packed, sums: Vector, control: Control
) -> None:
    """row = rho'M, as a sum of the rows of M that rho names."""
    listed, count, t, many = 0, 0, 0, len(sums) // 8
    if rho.fill.count * control.priced_entries > 2 * many * len(rows.end):
        many = -1
    while t < rho.fill.count:  # list the sums as they are touched, until that is more work than finding them
        i, factor = row_of_slot[rho.indices[t]], rho.value[rho.indices[t]]
        k = rows.start[i]
        if listed + rows.end[i] - k > many:
            break
        while k < rows.end[i]:
            j = row.indices[listed] = rows.indices[k]
            sums[j] += factor * rows.value[k]
            listed, k = listed + 1, k + 1
        t += 1
    work = listed
    if t < rho.fill.count:
        for rest in range(t, rho.fill.count):
            i, factor = row_of_slot[rho.indices[rest]], rho.value[rho.indices[rest]]
            k = rows.start[i]
            work += rows.end[i] - k
            while k < rows.end[i]:
                sums[rows.indices[k]] += factor * rows.value[k]
                k += 1
        listed, work = list_nonzeros(sums, len(sums), row.indices), work + len(sums) // 6
    for k in range(listed):
        j = row.indices[k]
        value = sums[j]
        row.indices[count], row.value[count], sums[j] = j, value, 0.0
        count += abs(value) > _TINY
    control.row_entries = count
    control.work += work + 6 * rho.fill.count + 2 * listed + 3 * count


@inlined
def is_fresh(lu: Factors) -> bool:
    """Whether the factors have had no update."""
    return lu.sizes.slots == len(lu.row_of_slot)


@inlined
def pivots_agree(from_row: float, from_column: float, fresh: bool) -> bool:
    """Whether two computations of one pivot are close enough to go on."""
    return abs(from_row - from_column) < (_FRESH_AGREEMENT if fresh else _AGREEMENT) * abs(from_column)


@kernel
def move_costs(d: Vector, row: Packed, count: int, step: float) -> None:
    """d -= step * row."""
    for k in range(count):
        d[row.indices[k]] -= step * row.value[k]


@kernel
def _remove_from_rows(matrix: Compressed, rows: Rows, j: int) -> None:
    for entry in range(matrix.start[j], matrix.start[j + 1]):
        i = matrix.indices[entry]
        k = last = rows.end[i] = rows.end[i] - 1
        while rows.indices[k] != j:
            k -= 1
        rows.indices[k], rows.value[k] = rows.indices[last], rows.value[last]


@kernel
def exchange(
    matrix: Compressed, rows: Rows, v: Variables, basics: Basics, lu: Factors, control: Control, p: int,
    q: int, pivot: float, side: float,
) -> int:  # fmt: skip
    """Give a new slot to variable q, whose value is in x, and put the variable of slot p on a side."""
    j, slot, sizes = basics.variable[p], lu.sizes.slots, lu.sizes
    v.slot[j], v.side[j], v.x[j] = NONBASIC, side, v.lower[j] if side > 0.0 else v.upper[j]
    v.slot[q], v.side[q], v.d[q] = slot, 0.0, 0.0
    basics.variable[p], basics.lower[p], basics.upper[p] = NONBASIC, -np.inf, np.inf
    basics.variable[slot], basics.value[slot], basics.weight[slot] = q, v.x[q], 1.0
    basics.lower[slot], basics.upper[slot] = v.lower[q], v.upper[q]
    _remove_from_rows(matrix, rows, q)
    if v.lower[j] < v.upper[j]:
        add_to_rows(matrix, rows, j)
    control.iterations += 1
    control.entering, control.leaving, control.pivot = q, j, pivot

    # The mean cost of an iteration is least if the updates are dropped once they have cost a factorization.
    control.update_work += (
        sizes.solve_work * sizes.added_entries / (sizes.added_entries + sizes.fresh_entries)
    )
    control.work += sizes.solve_work + 6 * (sizes.eta_entries + sizes.spike_entries) + 500
    sizes.solve_work = 0
    if not replace_column(lu, p, pivot) or control.update_work > control.factor_work:
        return Pause.FACTORIZE
    return Pause.GO_ON


@inlined
def must_break(control: Control) -> bool:
    """Whether it is time to return to Python."""
    return control.iterations >= control.last_iteration or control.work >= control.last_work
