"""The last stage of an elimination, when what is left is too full for sparse storage to pay."""

from nag_e04.jit import IntVector, Vector, kernel
from nag_e04.linalg.vectors import add_multiple, fill
from nag_e04.sqopt.lu.elimination import UNPIVOTED, Elimination, record_multiplier, record_pivot, record_upper
from nag_e04.sqopt.lu.storage import Lines
from nag_e04.sqopt.vectors import NEGLIGIBLE


@kernel
def eliminate_dense(
    columns: Lines, done: Elimination, block: Vector, rows: IntVector, place: IntVector
) -> None:
    """Factorize the remaining columns one at a time, with partial pivoting.

    `block` receives the columns of L one after another. Its row t is row rows[t] of the basis, and `place`
    is the inverse of `rows`. A column with no acceptable pivot stays unpivoted.
    """
    size, rank = 0, 0
    for i in range(len(done.column_of)):
        if done.column_of[i] == UNPIVOTED:
            rows[size], place[i] = i, size
            size += 1
    for c in range(len(done.row_of)):
        if done.row_of[c] != UNPIVOTED:
            continue
        column = block[rank * size : (rank + 1) * size]
        fill(column, 0.0)
        for k in range(columns.start[c], columns.end[c]):
            column[place[columns.indices[k]]] = columns.value[k]
        best = reduce_column(block, column, rank)
        if abs(column[best]) > done.floor[c]:
            for t in range(0, (rank + 1) * size, size):
                block[t + rank], block[t + best] = block[t + best], block[t + rank]
            rows[rank], rows[best] = rows[best], rows[rank]
            place[rows[rank]], place[rows[best]] = rank, best
            record_column(done, column, rows, rank, c)
            rank += 1
    done.tally.work += size * size * size // 40


@kernel
def reduce_column(block: Vector, column: Vector, rank: int) -> int:
    """Apply the first `rank` columns of L to a column. Returns the place of its largest entry after them."""
    size = len(column)
    for t in range(rank):
        u = column[t]
        if abs(u) > NEGLIGIBLE:
            add_multiple(column[t + 1 :], -u, block[t * size + t + 1 : (t + 1) * size])
    best = rank
    for t in range(rank + 1, size):
        if abs(column[t]) > abs(column[best]):
            best = t
    return best


@kernel
def record_column(done: Elimination, column: Vector, rows: IntVector, rank: int, c: int) -> None:
    """Split a reduced column into its part of U, its pivot at `rank`, and its multipliers."""
    pivot = column[rank]
    record_pivot(done, rows[rank], c, pivot)
    for t in range(len(column)):
        if abs(column[t]) <= NEGLIGIBLE:
            column[t] = 0.0
        elif t < rank:
            record_upper(done, rows[t], c, column[t])
        elif t > rank:
            column[t] /= pivot
            record_multiplier(done, rows[t], c, column[t])
