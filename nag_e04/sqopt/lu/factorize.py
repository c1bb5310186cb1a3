"""B = LU from scratch: singletons, then the sparse bump, then its dense remainder."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Vector, entry, kernel
from nag_e04.sqopt.lu.dense import eliminate_dense
from nag_e04.sqopt.lu.elimination import Elimination, Thresholds, allocate_elimination, has_room
from nag_e04.sqopt.lu.markowitz import Active, allocate_active, eliminate_sparse, load_bump
from nag_e04.sqopt.lu.singletons import list_rows, peel_columns, peel_rows, pivot_on_unit_columns
from nag_e04.sqopt.lu.storage import ELBOW_ROOM, Factors, Lines, Triangle, append, lay_out
from nag_e04.sqopt.vectors import Compressed

OUT_OF_ROOM = -1


class Scratch(NamedTuple):
    """What a factorization needs only while it runs."""

    done: Elimination
    active: Active
    block: Vector
    counts: IntVector
    queue: IntVector


def allocate_scratch(m: int, capacity: int) -> Scratch:
    """Scratch space to go with factors of the same order and capacity."""
    counts, queue = np.empty((2, m), np.int64)
    return Scratch(
        allocate_elimination(m, capacity), allocate_active(m, capacity), np.empty(capacity), counts, queue
    )


@entry
def factorize(matrix: Compressed, basic: IntVector, lu: Factors, scratch: Scratch, limits: Thresholds) -> int:
    """Factorize the columns `basic` of the matrix, and reorder `basic` so that basic[i] pivots in row i.

    Returns 0; or OUT_OF_ROOM; or the number of dependent columns, which `scratch.done` then identifies.
    """
    done, active, m, tally = scratch.done, scratch.active, len(basic), scratch.done.tally
    elements = 0
    for c in range(m):
        elements += matrix.start[basic[c] + 1] - matrix.start[basic[c]]
    if elements + ELBOW_ROOM * m > len(scratch.block):
        return OUT_OF_ROOM
    tally.pivots = tally.len_l = tally.len_u = tally.dense = tally.merit = 0
    tally.work = 4 * (elements + m)

    pivot_on_unit_columns(matrix, basic, done, limits)
    list_rows(matrix, basic, done, active.rows, scratch.counts, 0)
    peel_columns(matrix, basic, done, active.rows, scratch.counts, scratch.queue, limits)
    tally.column_singletons = tally.pivots
    peel_rows(matrix, basic, done, active.rows, scratch.counts, scratch.queue, limits)
    tally.row_singletons = tally.pivots - tally.column_singletons
    if tally.pivots < m:
        list_rows(matrix, basic, done, active.rows, active.columns.end, ELBOW_ROOM)
        entries = load_bump(matrix, basic, done, active, limits.singularity)
        fitted = eliminate_sparse(active, done, entries, limits, len(scratch.block))
        if not fitted or not has_room(done, tally.dense * tally.dense // 2):
            return OUT_OF_ROOM
    if tally.dense > 0:
        eliminate_dense(active.columns, done, scratch.block, scratch.counts, scratch.queue)

    if tally.pivots < m:
        return m - tally.pivots
    if 3 * tally.len_u + 2 * ELBOW_ROOM * m > len(scratch.block):  # the updates need room too
        return OUT_OF_ROOM
    for c in range(m):
        scratch.queue[done.row_of[c]] = basic[c]
    for i in range(m):
        basic[i] = scratch.queue[i]
    assemble(done, lu)
    return 0


@kernel
def assemble(done: Elimination, lu: Factors) -> None:
    """Sort the entries found into the four triangles, naming each column after its pivot row."""
    lower, upper, len_l, len_u = done.lower, done.upper, done.tally.len_l, done.tally.len_u
    for k in range(len_l):
        lower.column[k] = done.row_of[lower.column[k]]
    for k in range(len_u):
        upper.column[k] = done.row_of[upper.column[k]]
    sort_into(lu.l_columns.lines, lower.column[:len_l], lower.row, lower.value, 0)
    sort_into(lu.l_rows.lines, lower.row[:len_l], lower.column, lower.value, 0)
    sort_into(lu.u_columns.lines, upper.column[:len_u], upper.row, upper.value, 0)
    sort_into(lu.u_rows.lines, upper.row[:len_u], upper.column, upper.value, ELBOW_ROOM)
    set_order(lu.l_columns, done.sequence, False)
    set_order(lu.l_rows, done.sequence, True)
    set_order(lu.u_columns, done.sequence, True)
    set_order(lu.u_rows, done.sequence, False)
    for i in range(len(lu.diagonal)):
        lu.diagonal[i] = done.pivot[i]
    lu.sizes.updates, lu.sizes.len_l, lu.sizes.len_u = 0, len_l, len_u + len(lu.diagonal)
    done.tally.work += 4 * (len_l + len_u)


@kernel
def sort_into(lines: Lines, line: Int32Vector, index: Int32Vector, value: Vector, room: int) -> None:
    """Fill `lines` with the entries (line[k], index[k], value[k])."""
    for i in range(len(lines.end)):
        lines.end[i] = 0
    for k in range(len(line)):
        lines.end[line[k]] += 1
    lay_out(lines, room)
    for k in range(len(line)):
        append(lines, line[k], index[k], value[k])


@kernel
def set_order(triangle: Triangle, sequence: IntVector, backwards: bool) -> None:
    """Rank the pivots from the first slot up, or from the last slot down."""
    for k in range(len(sequence)):
        rank = len(triangle.order) - 1 - k if backwards else k
        triangle.order[rank], triangle.rank[sequence[k]] = sequence[k], rank
