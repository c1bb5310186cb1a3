"""The factors of the basis, numbered in the order of their pivots, and the Forrest-Tomlin update.

A *slot* is a place in that order. A factorization fills slots 0 to m - 1. Update t retires the slot p of
the column that leaves, and opens slot m + t:

    L             U U U U s      L gains a row e, which forms the multiple of the rows of U that is zero
    L L             p r r s      but for its element in column p. U gains a column, the spike s. Both stay
    L L L             U U s      triangular, and nothing is deleted: a retired slot has a zero in place of
    L L L L             U s      its reciprocal pivot, which wipes out whatever a solve sends there.
      e e e 1             d
"""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.simplex.bits import allocate_bits
from nag_e04.guarded.simplex.triangle import Triangle, allocate_triangle, form_stream
from nag_e04.jit import Int32Vector, IntVector, Record, Vector, kernel
from nag_e04.sqopt.lu.dense import eliminate_dense
from nag_e04.sqopt.lu.elimination import UNPIVOTED, Elimination, Thresholds, has_room, record_pivot
from nag_e04.sqopt.lu.factorize import Scratch
from nag_e04.sqopt.lu.markowitz import eliminate_sparse, load_bump
from nag_e04.sqopt.lu.singletons import list_rows, peel_columns, peel_rows, pivot_on_unit_columns
from nag_e04.sqopt.lu.storage import ELBOW_ROOM, append, lay_out, make_room
from nag_e04.sqopt.vectors import Compressed


class Sizes(Record):
    """How much the factors hold, and what they have cost."""

    slots: int
    fresh_entries: int
    added_entries: int
    eta_entries: int
    spike_entries: int
    cramped: bool
    """Whether the last update or factorization ran out of room."""
    solve_work: int
    """Operations in solves, since the iterations last collected them."""


class Packed(NamedTuple):
    """The nonzeros of a vector, side by side."""

    indices: Int32Vector
    value: Vector


class Factors(NamedTuple):
    """B = L U, but for the order of the rows."""

    lower: Triangle
    upper: Triangle
    slot_of_row: IntVector
    row_of_slot: IntVector
    eta: Packed
    """Row p of the inverse of U, from the last `solve_row`."""
    spike: Packed
    """The column of the last `solve_column`, after L and before U."""
    pending: IntVector
    """The slots that a sparse solve has yet to visit. Empty between solves."""
    sizes: Sizes


def allocate_factors(slots: int, done: Elimination) -> Factors:
    """Room for the factors of an elimination. Their streams share its lists of entries."""
    rows = np.empty((2, len(done.sequence)), np.int64)
    indices, values = np.empty((2, slots), np.int32), np.empty((3, slots))
    return Factors(
        allocate_triangle(slots, values[2, :0], done.lower),
        allocate_triangle(slots, values[2], done.upper),
        rows[0],
        rows[1],
        Packed(indices[0], values[0]),
        Packed(indices[1], values[1]),
        allocate_bits(slots),
        Sizes(),
    )


@kernel
def eliminate(matrix: Compressed, chosen: IntVector, scratch: Scratch, limits: Thresholds) -> bool:
    """Gaussian elimination on the chosen columns, as far as they are independent. False if room runs out."""
    done, active, m, tally = scratch.done, scratch.active, len(chosen), scratch.done.tally
    entries = 0
    for c in range(m):
        entries += matrix.start[chosen[c] + 1] - matrix.start[chosen[c]]
    if entries + ELBOW_ROOM * m > len(scratch.block):
        return False
    tally.pivots = tally.len_l = tally.len_u = tally.dense = tally.merit = 0
    tally.work = entries
    pivot_on_unit_columns(matrix, chosen, done, limits)
    list_rows(matrix, chosen, done, active.rows, scratch.counts, 0)
    peel_columns(matrix, chosen, done, active.rows, scratch.counts, scratch.queue, limits)
    peel_rows(matrix, chosen, done, active.rows, scratch.counts, scratch.queue, limits)
    if tally.pivots < m:
        list_rows(matrix, chosen, done, active.rows, active.columns.end, ELBOW_ROOM)
        entries = load_bump(matrix, chosen, done, active, limits.singularity)
        tally.work += 8 * entries
        fitted = eliminate_sparse(active, done, entries, limits, len(scratch.block))
        if not fitted or not has_room(done, tally.dense * tally.dense // 2):
            return False
    if tally.dense > 0:
        eliminate_dense(active.columns, done, scratch.block, scratch.counts, scratch.queue)
    return 3 * max(tally.len_l, tally.len_u) + 2 * ELBOW_ROOM * m <= len(scratch.block)


@kernel
def complete_with_slacks(done: Elimination, chosen: IntVector, n: int) -> None:
    """Replace each dependent column by the slack of a row that has no pivot."""
    upper, kept = done.upper, 0
    for k in range(done.tally.len_u):
        if done.row_of[upper.column[k]] >= 0:
            upper.row[kept], upper.column[kept] = upper.row[k], upper.column[k]
            upper.value[kept] = upper.value[k]
            kept += 1
    done.tally.len_u = kept
    r = 0
    for c in range(len(chosen)):
        if done.row_of[c] < 0:
            while done.column_of[r] != UNPIVOTED:
                r += 1
            chosen[c] = n + r
            record_pivot(done, r, c, -1.0)


@kernel
def _fill_triangle(t: Triangle, i: Int32Vector, j: Int32Vector, value: Vector, scratch: Scratch) -> None:
    """Sort the entries (i[k], j[k], value[k]) into lines, and then into the stream."""
    rows, columns = t.rows, t.columns
    for slot in range(len(rows.end)):
        rows.end[slot] = columns.end[slot] = 0
    for k in range(len(value)):
        rows.end[i[k]] += 1
        columns.end[j[k]] += 1
    lay_out(rows, 0)
    lay_out(columns, 1)
    for k in range(len(value)):
        append(rows, i[k], j[k], value[k])
        append(columns, j[k], i[k], value[k])
    t.extent.slots, t.extent.entries = len(scratch.counts), len(value)
    form_stream(t, scratch.counts, scratch.active.rows.indices, scratch.active.columns.indices)


@kernel
def assemble(scratch: Scratch, lu: Factors) -> None:
    """Number the rows and columns by their slots, and store the triangles."""
    done = scratch.done
    m, len_l, len_u, lower, upper = (
        len(done.sequence),
        done.tally.len_l,
        done.tally.len_u,
        done.lower,
        done.upper,
    )
    for slot in range(m):
        r = done.sequence[slot]
        lu.slot_of_row[r], lu.row_of_slot[slot], lu.upper.reciprocal[slot] = slot, r, 1.0 / done.pivot[r]
        done.row_of[done.column_of[r]] = slot
    for k in range(len_l):
        lower.row[k], lower.column[k] = lu.slot_of_row[lower.row[k]], done.row_of[lower.column[k]]
    for k in range(len_u):
        upper.row[k], upper.column[k] = lu.slot_of_row[upper.row[k]], done.row_of[upper.column[k]]
    _fill_triangle(lu.lower, lower.row, lower.column, lower.value[:len_l], scratch)
    _fill_triangle(lu.upper, upper.column, upper.row, upper.value[:len_u], scratch)
    lu.sizes.slots, lu.sizes.fresh_entries, lu.sizes.added_entries = m, len_l + len_u + m, 0


@kernel
def _add_row(t: Triangle, row: Packed, count: int, factor: float, reciprocal: Vector) -> bool:
    """Border a triangle with `factor` times a row, less its retired slots. False if the storage is full."""
    rows, slot, last = t.rows, t.extent.slots, len(t.rows.start) - 1
    rows.start[slot] = end = rows.start[last]
    if end + count > len(rows.indices):
        return False
    for k in range(count):
        j, value = row.indices[k], factor * row.value[k]
        if reciprocal[j] != 0.0:
            if not make_room(t.columns, j, 1):
                return False
            append(t.columns, j, slot, value)
            rows.indices[end], rows.value[end] = j, value
            end += 1
    rows.end[slot] = rows.start[last] = end
    t.extent.slots, t.extent.entries = slot + 1, t.extent.entries + count
    return True


@kernel
def replace_column(lu: Factors, p: int, pivot: float) -> bool:
    """Retire slot p, last given to `solve_row`, and open one for the column last given to `solve_column`.

    `pivot` is element p of that column's solution. False means that the factors must be computed afresh.
    """
    sizes, reciprocal = lu.sizes, lu.upper.reciprocal
    fits = _add_row(lu.lower, lu.eta, sizes.eta_entries, -1.0 / reciprocal[p], reciprocal)
    reciprocal[sizes.slots], reciprocal[p] = reciprocal[p] / pivot, 0.0
    fits &= _add_row(lu.upper, lu.spike, sizes.spike_entries, 1.0, reciprocal)
    sizes.slots, sizes.cramped = sizes.slots + 1, not fits
    sizes.added_entries += sizes.eta_entries + sizes.spike_entries
    return fits and sizes.slots < len(reciprocal)
