"""Crash procedures: replacing slacks of the basis by columns of A while B stays nearly triangular.

Both work on the states alone. A row is *open* if its slack ought to leave. Columns have a `preference`:
higher ones are tried first, and 0 never.
"""

from enum import IntEnum

from nag_e04.jit import Bytes, IntVector, Vector, entry, kernel
from nag_e04.sqopt.heap import Queue, pop, push
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed

_HIGHEST_PREFERENCE = 3

_SHORT_ROW = 8
"""Longer rows keep their first place in the queue of `sparsest_row_crash`; moving them is not worth it."""


class Row(IntEnum):
    """What a crash knows about a row."""

    CLOSED = 0
    """Its slack stays basic."""
    OPEN = 1
    TOUCHED = 2
    """Open, but a basic column has a significant entry in it."""
    PIVOTED = 3


@kernel
def largest_entry(matrix: Compressed, j: int) -> float:
    """The infinity norm of column j."""
    largest = 0.0
    for k in range(matrix.start[j], matrix.start[j + 1]):
        largest = max(largest, abs(matrix.value[k]))
    return largest


@entry
def classical_crash(
    matrix: Compressed, state: Bytes, rows: Bytes, preference: Bytes, tolerance: float
) -> None:
    """Sweep the columns in their order, giving each a pivot in an open row if B stays triangular.

    Entries up to `tolerance` times the largest of their column are overlooked. The rows that were given a
    pivot end as PIVOTED; the caller makes their slacks nonbasic.
    """
    for j in range(len(preference)):
        if state[j] == State.BASIC:
            touch_rows(matrix, j, rows, tolerance * largest_entry(matrix, j))
    for wanted in range(_HIGHEST_PREFERENCE, 0, -1):
        for j in range(len(preference)):
            if preference[j] == wanted and state[j] != State.BASIC:
                negligible = tolerance * largest_entry(matrix, j)
                r = triangular_pivot(matrix, j, rows, negligible)
                if r >= 0:
                    state[j], rows[r] = State.BASIC, Row.PIVOTED
                    touch_rows(matrix, j, rows, negligible)


@kernel
def touch_rows(matrix: Compressed, j: int, rows: Bytes, negligible: float) -> None:
    """Note the open rows in which the basic column j has a significant entry."""
    for k in range(matrix.start[j], matrix.start[j + 1]):
        if rows[matrix.indices[k]] == Row.OPEN and abs(matrix.value[k]) > negligible:
            rows[matrix.indices[k]] = Row.TOUCHED


@kernel
def triangular_pivot(matrix: Compressed, j: int, rows: Bytes, negligible: float) -> int:
    """The open row with the largest entry of column j that borders B with a zero row or column; or -1."""
    meets_pivots = False
    for k in range(matrix.start[j], matrix.start[j + 1]):
        if rows[matrix.indices[k]] == Row.PIVOTED and abs(matrix.value[k]) > negligible:
            meets_pivots = True
    best, largest = -1, negligible
    for k in range(matrix.start[j], matrix.start[j + 1]):
        i = matrix.indices[k]
        allowed = rows[i] == Row.OPEN or (rows[i] == Row.TOUCHED and not meets_pivots)
        if allowed and abs(matrix.value[k]) > largest:
            best, largest = i, abs(matrix.value[k])
    return best


@entry
def sparsest_row_crash(
    matrix: Compressed, by_rows: Compressed, state: Bytes, rows: Bytes, merit: Vector, counts: IntVector,
    queue: Queue, tolerance: float,
) -> None:  # fmt: skip
    """Build an exactly triangular basis, always pivoting in the open row with the fewest candidates left.

    Of its candidates, the columns with positive `merit`, the best with a significant entry becomes basic and
    the others are struck out. Taking short rows first strikes out few, so most rows get a pivot.
    """
    waiting = 0
    for i in range(len(rows)):
        counts[i] = 0
        if rows[i] == Row.OPEN:
            for k in range(by_rows.start[i], by_rows.start[i + 1]):
                counts[i] += merit[by_rows.indices[k]] > 0.0
            waiting = push(queue, waiting, float(counts[i]), i)
    while waiting > 0:  # each entry of A adds to the queue at most once
        r = queue.item[0]
        waiting = pop(queue, waiting)
        if rows[r] != Row.OPEN:
            continue
        q = best_in_row(matrix, by_rows, r, merit, tolerance)
        if q < 0:
            rows[r] = Row.CLOSED
            continue
        state[q], rows[r] = State.BASIC, Row.PIVOTED
        for place in range(by_rows.start[r], by_rows.start[r + 1]):
            j = by_rows.indices[place]
            if merit[j] > 0.0:
                merit[j] = 0.0
                for k in range(matrix.start[j], matrix.start[j + 1]):
                    i = matrix.indices[k]
                    counts[i] -= 1
                    if rows[i] == Row.OPEN and 0 < counts[i] <= _SHORT_ROW:
                        waiting = push(queue, waiting, float(counts[i]), i)


@kernel
def best_in_row(matrix: Compressed, by_rows: Compressed, r: int, merit: Vector, tolerance: float) -> int:
    """The column of highest merit whose entry in row r is significant, or -1."""
    best, best_merit = -1, 0.0
    for k in range(by_rows.start[r], by_rows.start[r + 1]):
        j = by_rows.indices[k]
        if merit[j] > best_merit and abs(by_rows.value[k]) > tolerance * largest_entry(matrix, j):
            best, best_merit = j, merit[j]
    return best
