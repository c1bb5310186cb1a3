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

from nag_e04.jit import Int32Vector, IntVector, Record, Vector, kernel
from nag_e04.sqopt.lu.dense import eliminate_dense
from nag_e04.sqopt.lu.elimination import UNPIVOTED, Elimination, Thresholds, has_room, record_pivot
from nag_e04.sqopt.lu.factorize import Scratch
from nag_e04.sqopt.lu.markowitz import eliminate_sparse, load_bump
from nag_e04.sqopt.lu.singletons import list_rows, peel_columns, peel_rows, pivot_on_unit_columns
from nag_e04.sqopt.lu.storage import ELBOW_ROOM, Lines, allocate_lines, append, lay_out, make_room
from nag_e04.sqopt.vectors import Compressed


class Sizes(Record):
    """How much the factors hold, and what they have cost."""

    slots: int
    fresh_entries: int
    added_entries: int
    eta_entries: int
    spike_entries: int
    solve_work: int
    """Operations in solves, since the iterations last collected them."""


class Packed(NamedTuple):
    """The nonzeros of a vector, side by side."""

    indices: Int32Vector
    value: Vector


class Factors(NamedTuple):
    """The off-diagonal parts of L and U, each by columns and by rows."""

    l_columns: Lines
    l_rows: Lines
    u_columns: Lines
    u_rows: Lines
    reciprocal: Vector
    slot_of_row: IntVector
    row_of_slot: IntVector
    eta: Packed
    """Row p of the inverse of U, from the last `solve_row`."""
    spike: Packed
    """The column of the last `solve_column`, after L and before U."""
    pending: IntVector
    """The slots that a sparse solve has yet to visit, 64 to a word. Empty between solves."""
    sizes: Sizes


def allocate_factors(m: int, slots: int, capacity: int) -> Factors:
    """Room for factors of order m with `capacity` entries in each triangle."""
    rows, indices, values = np.empty((2, m), np.int64), np.empty((2, slots), np.int32), np.empty((3, slots))
    return Factors(
        allocate_lines(slots, capacity),
        allocate_lines(slots, capacity),
        allocate_lines(slots, capacity),
        allocate_lines(slots, capacity),
        values[2],
        rows[0],
        rows[1],
        Packed(indices[0], values[0]),
        Packed(indices[1], values[1]),
        np.zeros(slots // 64 + 1, np.int64),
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
def assemble(done: Elimination, lu: Factors) -> None:
    """Number the rows and columns by their slots, and sort the entries into lines."""
    m, len_l, len_u = len(done.sequence), done.tally.len_l, done.tally.len_u
    for slot in range(m):
        r = done.sequence[slot]
        lu.slot_of_row[r], lu.row_of_slot[slot], lu.reciprocal[slot] = slot, r, 1.0 / done.pivot[r]
        done.row_of[done.column_of[r]] = slot
    for entries, count, columns, rows, room in (
        (done.lower, len_l, lu.l_columns, lu.l_rows, 0),
        (done.upper, len_u, lu.u_columns, lu.u_rows, 2),
    ):
        for slot in range(len(rows.end)):
            rows.end[slot] = columns.end[slot] = 0
        for k in range(count):
            i, j = lu.slot_of_row[entries.row[k]], done.row_of[entries.column[k]]
            entries.row[k], entries.column[k] = i, j
            rows.end[i] += 1
            columns.end[j] += 1
        lay_out(columns, 0)
        lay_out(rows, room)
        for k in range(count):
            i, j, value = entries.row[k], entries.column[k], entries.value[k]
            rows.indices[rows.end[i]], rows.value[rows.end[i]] = j, value
            columns.indices[columns.end[j]], columns.value[columns.end[j]] = i, value
            rows.end[i] += 1
            columns.end[j] += 1
    lu.sizes.slots, lu.sizes.fresh_entries, lu.sizes.added_entries = m, len_l + len_u + m, 0


@kernel
def add_border(
    lines: Lines, crossing: Lines, slot: int, border: Packed, count: int, factor: float, reciprocal: Vector
) -> bool:
    """Make `factor` times the border, less its retired slots, a new line. False if the storage is full."""
    last = len(lines.start) - 1
    end = lines.start[last]
    if end + count > len(lines.indices):
        return False
    lines.start[slot] = end
    for k in range(count):
        i, value = border.indices[k], factor * border.value[k]
        if reciprocal[i] != 0.0:
            if not make_room(crossing, i, 1):
                return False
            append(crossing, i, slot, value)
            lines.indices[end], lines.value[end] = i, value
            end += 1
    lines.end[slot] = lines.start[last] = end
    return True


@kernel
def replace_column(lu: Factors, p: int, pivot: float) -> bool:
    """Retire slot p, last given to `solve_row`, and open one for the column last given to `solve_column`.

    `pivot` is element p of that column's solution. False means that the factors must be computed afresh.
    """
    sizes, slot, old = lu.sizes, lu.sizes.slots, lu.reciprocal[p]
    fits = add_border(lu.l_rows, lu.l_columns, slot, lu.eta, sizes.eta_entries, -1.0 / old, lu.reciprocal)
    lu.reciprocal[p], lu.reciprocal[slot] = 0.0, old / pivot
    fits &= add_border(lu.u_columns, lu.u_rows, slot, lu.spike, sizes.spike_entries, 1.0, lu.reciprocal)
    sizes.slots = slot + 1
    sizes.added_entries += sizes.eta_entries + sizes.spike_entries
    return fits and slot + 1 < len(lu.reciprocal)
