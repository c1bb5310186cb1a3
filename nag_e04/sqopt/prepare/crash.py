"""The crash: replacing slacks of the basis by columns of A while B stays nearly triangular.

It works on the states alone. A row is *open* if its slack ought to leave. Columns have a `preference`:
higher ones are tried first, and 0 never.
"""

from enum import IntEnum

from nag_e04.jit import Bytes, entry, kernel
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed

_HIGHEST_PREFERENCE = 3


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
def sweep_columns(matrix: Compressed, state: Bytes, rows: Bytes, preference: Bytes, tolerance: float) -> None:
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
