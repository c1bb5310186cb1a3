"""A crash that looks at the rows first, and so finds pivots for more of them than a sweep of the columns."""

from nag_e04.guarded.active_set.heap import Queue, pop, push
from nag_e04.jit import Bytes, IntVector, Vector, entry, kernel
from nag_e04.sqopt.prepare.crash import Row, largest_entry
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed

_SHORT_ROW = 8
"""Longer rows keep their first place in the queue; moving them is not worth it."""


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
