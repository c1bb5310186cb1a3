"""The triangular part of a basis, which is most of it and needs no arithmetic.

U U U U U      Column singletons come first and give rows of U. Row singletons follow and give
  U U U U      columns of L. What remains is the bump b, where elimination causes fill.
    L
    L b b
    L b b
"""

from nag_e04.jit import IntVector, kernel
from nag_e04.sqopt.lu.elimination import (
    UNPIVOTED,
    Elimination,
    Thresholds,
    record_multiplier,
    record_pivot,
    record_upper,
)
from nag_e04.sqopt.lu.storage import Lines, lay_out
from nag_e04.sqopt.vectors import Compressed


@kernel
def pivot_on_unit_columns(
    matrix: Compressed, basic: IntVector, done: Elimination, limits: Thresholds
) -> None:
    """Start the elimination with the slacks and other columns of one entry."""
    for i in range(len(basic)):
        done.row_of[i] = done.column_of[i] = UNPIVOTED
    for c in range(len(basic)):
        k = matrix.start[basic[c]]
        if matrix.start[basic[c] + 1] == k + 1:
            r = matrix.indices[k]
            if done.column_of[r] == UNPIVOTED and abs(matrix.value[k]) > limits.singularity:
                record_pivot(done, r, c, matrix.value[k])


@kernel
def list_rows(
    matrix: Compressed, basic: IntVector, done: Elimination, rows: Lines, counts: IntVector, room: int
) -> None:
    """Store the pattern of the unpivoted part by rows, and count the entries of each of its columns."""
    for i in range(len(basic)):
        rows.end[i] = 0
    for c in range(len(basic)):
        if done.row_of[c] == UNPIVOTED:
            for k in range(matrix.start[basic[c]], matrix.start[basic[c] + 1]):
                rows.end[matrix.indices[k]] += done.column_of[matrix.indices[k]] == UNPIVOTED
    lay_out(rows, room)
    for c in range(len(basic)):
        count = 0
        if done.row_of[c] == UNPIVOTED:
            for k in range(matrix.start[basic[c]], matrix.start[basic[c] + 1]):
                i = matrix.indices[k]
                if done.column_of[i] == UNPIVOTED:
                    rows.indices[rows.end[i]] = c
                    rows.end[i] += 1
                    count += 1
        counts[c] = count


@kernel
def try_singleton(matrix: Compressed, j: int, r: int, c: int, done: Elimination, limits: Thresholds) -> int:
    """Pivot column c, which is a_j, in row r (or in its one free row if r < 0). Returns the row, or -1."""
    pivot, largest, largest_free = 0.0, 1.0, 0.0
    for k in range(matrix.start[j], matrix.start[j + 1]):
        i, value = matrix.indices[k], matrix.value[k]
        largest = max(largest, abs(value))
        if done.column_of[i] == UNPIVOTED:
            largest_free = max(largest_free, abs(value))
            if r < 0 or i == r:
                r, pivot = i, value
    if abs(pivot) <= limits.singularity * largest or abs(pivot) * limits.singleton_multiplier < largest_free:
        return -1
    for k in range(matrix.start[j], matrix.start[j + 1]):
        i = matrix.indices[k]
        if done.column_of[i] != UNPIVOTED:
            record_upper(done, i, c, matrix.value[k])
        elif i != r:
            record_multiplier(done, i, c, matrix.value[k] / pivot)
    record_pivot(done, r, c, pivot)
    return r


@kernel
def peel_columns(
    matrix: Compressed, basic: IntVector, done: Elimination, rows: Lines, counts: IntVector,
    queue: IntVector, limits: Thresholds,
) -> None:  # fmt: skip
    """Pivot on column singletons until none is left. `counts` comes from `list_rows`."""
    waiting = 0
    for c in range(len(basic)):
        if counts[c] == 1:
            queue[waiting] = c
            waiting += 1
    while waiting > 0:
        waiting -= 1
        c = queue[waiting]
        r = try_singleton(matrix, basic[c], -1, c, done, limits)
        if r >= 0:
            for k in range(rows.start[r], rows.end[r]):
                other = rows.indices[k]
                counts[other] -= 1
                if counts[other] == 1:
                    queue[waiting] = other
                    waiting += 1


@kernel
def peel_rows(
    matrix: Compressed, basic: IntVector, done: Elimination, rows: Lines, counts: IntVector,
    queue: IntVector, limits: Thresholds,
) -> None:  # fmt: skip
    """Pivot on row singletons until none is left."""
    waiting = 0
    for r in range(len(basic)):
        counts[r] = rows.end[r] - rows.start[r] if done.column_of[r] == UNPIVOTED else 0
        if counts[r] == 1:
            queue[waiting] = r
            waiting += 1
    while waiting > 0:
        waiting -= 1
        r = queue[waiting]
        c = -1
        for k in range(rows.start[r], rows.end[r]):
            if done.row_of[rows.indices[k]] == UNPIVOTED:
                c = rows.indices[k]
        if c >= 0 and try_singleton(matrix, basic[c], r, c, done, limits) >= 0:
            for k in range(matrix.start[basic[c]], matrix.start[basic[c] + 1]):
                other = matrix.indices[k]
                counts[other] -= 1
                if counts[other] == 1:
                    queue[waiting] = other
                    waiting += 1
