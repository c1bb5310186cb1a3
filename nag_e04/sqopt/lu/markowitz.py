"""Sparse elimination of the bump, with Markowitz's choice of pivots under a stability threshold."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Vector, inlined, kernel
from nag_e04.sqopt.lu.elimination import (
    DEPENDENT,
    UNPIVOTED,
    Elimination,
    Thresholds,
    has_room,
    record_multiplier,
    record_pivot,
    record_upper,
)
from nag_e04.sqopt.lu.storage import (
    ELBOW_ROOM,
    Lines,
    allocate_lines,
    append,
    find,
    lay_out,
    make_room,
    remove,
)
from nag_e04.sqopt.vectors import NEGLIGIBLE, Compressed

_CANDIDATES = 4
"""The search for a pivot ends once so many rows and columns have been looked at."""


class Buckets(NamedTuple):
    """Lines grouped by their number of entries: line i is in the ring through element m + (its length)."""

    after: IntVector
    before: IntVector


class Active(NamedTuple):
    """The part of the matrix not yet eliminated: values by columns, the pattern by rows."""

    columns: Lines
    rows: Lines
    column_buckets: Buckets
    row_buckets: Buckets
    largest: Vector
    """The largest magnitude in each column."""
    multiplier: Vector
    """The current column of L, scattered; otherwise zero."""
    met_in: IntVector
    """The column in which each row was last seen during the current step."""


def allocate_active(m: int, capacity: int) -> Active:
    """Room for a bump of order up to m with `capacity` entries."""
    links = np.empty((4, 2 * m + 1), np.int64)
    return Active(
        allocate_lines(m, capacity),
        allocate_lines(m, capacity, pattern=True),
        Buckets(links[0], links[1]),
        Buckets(links[2], links[3]),
        np.empty(m),
        np.zeros(m),
        np.empty(m, np.int64),
    )


@inlined
def link(buckets: Buckets, lines: Lines, i: int) -> None:
    """File line i under its length."""
    head = len(lines.start) - 1 + lines.end[i] - lines.start[i]
    first = buckets.after[head]
    buckets.after[i], buckets.before[i] = first, head
    buckets.after[head] = buckets.before[first] = i


@inlined
def unlink(buckets: Buckets, i: int) -> None:
    """Take line i out of its bucket."""
    after, before = buckets.after[i], buckets.before[i]
    buckets.after[before], buckets.before[after] = after, before


@kernel
def fill_buckets(buckets: Buckets, lines: Lines, partner: IntVector) -> None:
    """File every line that has no pivot yet."""
    m = len(partner)
    for head in range(m, 2 * m + 1):
        buckets.after[head] = buckets.before[head] = head
    for i in range(m - 1, -1, -1):
        if partner[i] == UNPIVOTED:
            link(buckets, lines, i)


@kernel
def load_bump(
    matrix: Compressed, basic: IntVector, done: Elimination, active: Active, singularity: float
) -> int:
    """Copy the unpivoted columns, whose lengths are in `active.columns.end`. Returns the entries copied."""
    lay_out(active.columns, ELBOW_ROOM)
    entries = 0
    for c in range(len(basic)):
        if done.row_of[c] != UNPIVOTED:
            continue
        largest, largest_active = 1.0, 0.0
        for k in range(matrix.start[basic[c]], matrix.start[basic[c] + 1]):
            i, value = matrix.indices[k], matrix.value[k]
            largest = max(largest, abs(value))
            if done.column_of[i] == UNPIVOTED:
                append(active.columns, c, i, value)
                largest_active = max(largest_active, abs(value))
                entries += 1
            else:
                record_upper(done, i, c, value)
        done.floor[c], active.largest[c] = singularity * largest, largest_active
    fill_buckets(active.column_buckets, active.columns, done.row_of)
    fill_buckets(active.row_buckets, active.rows, done.column_of)
    return entries


@kernel
def choose_pivot(active: Active, floor: Vector, multiplier_limit: float) -> tuple[int, int]:
    """A stable pivot (r, c) with a low count (row length - 1)(column length - 1), which bounds its fill.

    Short columns and rows are searched first. r is -1 if column c turns out to be negligible, and c is -1
    if there is no entry left.
    """
    columns, rows, m = active.columns, active.rows, len(floor)
    best_row, best_column, best, looked_at = -1, -1, m * m, 0
    for length in range(1, m + 1):
        c = active.column_buckets.after[m + length]
        while c < m:
            if active.largest[c] <= floor[c]:
                return -1, c
            least = max(active.largest[c] / multiplier_limit, floor[c])
            for k in range(columns.start[c], columns.end[c]):
                i = columns.indices[k]
                count = (length - 1) * (rows.end[i] - rows.start[i] - 1)
                if count < best and abs(columns.value[k]) >= least:
                    best_row, best_column, best = i, c, count
            looked_at += 1
            if best_row >= 0 and (looked_at >= _CANDIDATES or best <= (length - 1) * (length - 1)):
                return best_row, best_column
            c = active.column_buckets.after[c]
        r = active.row_buckets.after[m + length]
        while r < m:
            for k in range(rows.start[r], rows.end[r]):
                j = rows.indices[k]
                count = (length - 1) * (columns.end[j] - columns.start[j] - 1)
                if count < best:
                    size = abs(columns.value[find(columns, j, r)])
                    if size >= max(active.largest[j] / multiplier_limit, floor[j]):
                        best_row, best_column, best = r, j, count
            looked_at += 1
            if best_row >= 0 and (looked_at >= _CANDIDATES or best <= length * (length - 1)):
                return best_row, best_column
            r = active.row_buckets.after[r]
    return best_row, best_column


@kernel
def detach_column(active: Active, c: int) -> None:
    """Take column c out of the row patterns, and it and its rows out of their buckets."""
    unlink(active.column_buckets, c)
    for k in range(active.columns.start[c], active.columns.end[c]):
        i = active.columns.indices[k]
        unlink(active.row_buckets, i)
        remove(active.rows, i, find(active.rows, i, c))


@kernel
def refile_rows(active: Active, c: int) -> None:
    """Put the rows of the detached column c back into buckets, and forget their multipliers."""
    for k in range(active.columns.start[c], active.columns.end[c]):
        i = active.columns.indices[k]
        link(active.row_buckets, active.rows, i)
        active.multiplier[i] = 0.0


@inlined
def update_column(active: Active, c: int, j: int, u: float) -> bool:
    """Subtract u times the multipliers of the pivot column c from column j. False if storage runs out."""
    columns, rows = active.columns, active.rows
    largest, fill = 0.0, columns.end[c] - columns.start[c]
    for k in range(columns.end[j] - 1, columns.start[j] - 1, -1):
        i = columns.indices[k]
        value = columns.value[k] - u * active.multiplier[i]
        columns.value[k], active.met_in[i] = value, j
        fill -= active.multiplier[i] != 0.0
        largest = max(largest, abs(value))
        if abs(value) <= NEGLIGIBLE and active.multiplier[i] != 0.0:
            remove(columns, j, k)
            remove(rows, i, find(rows, i, j))
    if fill > 0:
        if not make_room(columns, j, fill):
            return False
        for k in range(columns.start[c], columns.end[c]):
            i = columns.indices[k]
            value = -u * active.multiplier[i]
            if active.met_in[i] != j and abs(value) > NEGLIGIBLE:
                if not make_room(rows, i, 1):
                    return False
                append(columns, j, i, value)
                append(rows, i, j, value)
                largest = max(largest, abs(value))
    active.largest[j] = largest
    return True


@kernel
def eliminate(active: Active, done: Elimination, r: int, c: int) -> tuple[bool, int]:
    """One step of elimination on pivot (r, c). Returns whether there was room, and the change in entries."""
    columns, rows = active.columns, active.rows
    detach_column(active, c)
    k = find(columns, c, r)
    pivot = columns.value[k]
    remove(columns, c, k)
    record_pivot(done, r, c, pivot)
    below = columns.end[c] - columns.start[c]
    change = -below - 1
    for k in range(columns.start[c], columns.end[c]):
        i = columns.indices[k]
        active.multiplier[i], active.met_in[i] = columns.value[k] / pivot, -1
        record_multiplier(done, i, c, active.multiplier[i])
    for place in range(rows.start[r], rows.end[r]):
        j = rows.indices[place]
        length = columns.end[j] - columns.start[j]
        unlink(active.column_buckets, j)
        k = find(columns, j, r)
        u = columns.value[k]
        remove(columns, j, k)
        record_upper(done, r, j, u)
        if not update_column(active, c, j, u):
            return False, 0
        link(active.column_buckets, columns, j)
        change += columns.end[j] - columns.start[j] - length
        done.tally.merit += below
        done.tally.work += below + length
    refile_rows(active, c)
    return True, change


@kernel
def eliminate_sparse(
    active: Active, done: Elimination, entries: int, limits: Thresholds, dense_room: int
) -> bool:
    """Eliminate until nothing is left or the rest is dense enough. False if storage runs out."""
    m = len(done.row_of)
    for _ in range(m):
        left = m - done.tally.pivots
        if entries == 0 or (entries > limits.density * left * left and left * left <= dense_room):
            break
        r, c = choose_pivot(active, done.floor, limits.multiplier)
        if r < 0:
            detach_column(active, c)
            refile_rows(active, c)
            entries -= active.columns.end[c] - active.columns.start[c]
            done.row_of[c] = DEPENDENT
            continue
        if not has_room(done, left):
            return False
        fitted, change = eliminate(active, done, r, c)
        if not fitted:
            return False
        entries += change
    done.tally.dense = m - done.tally.pivots if entries > 0 else 0
    return True
