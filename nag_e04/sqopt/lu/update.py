"""The Forrest-Tomlin update: one column of B changes.

x x s x x        x x x x s       The spike s replaces column p of U, and pivot p moves to the end of
  x s x x          x x x s       the order. The old entries r of its row are then left of the diagonal;
    s r r   ->       x x s       multiples of the rows above cancel them. Those multipliers are the
    s x x              x s       new factor E.
    s   x            r r s
"""

from nag_e04.jit import kernel
from nag_e04.sqopt.lu.storage import Factors, Lines, Triangle, append, find, make_room, remove
from nag_e04.sqopt.vectors import NEGLIGIBLE, SparseVector, clear

_AGREEMENT = 1e-8
"""How closely, in relative terms, two ways of computing the new diagonal must agree."""


@kernel
def replace_column(lu: Factors, p: int, pivot: float, row: SparseVector, growth_limit: float) -> bool:
    """Put the column last given to `solve_column` in the place p last given to `solve_row`.

    `pivot` is element p of B^-1 a, and `row` is scratch. False means that the update was unstable or found
    no room, or that no other would; the factors must then be computed afresh.
    """
    t, m, spike = lu.sizes.updates, len(lu.diagonal), lu.spike
    diagonal, growth = new_diagonal(lu, p, row)
    if not abs(diagonal - pivot * lu.diagonal[p]) <= _AGREEMENT * abs(diagonal) or growth > growth_limit:
        return False
    lu.sizes.len_u -= delete_line(lu.u_columns.lines, lu.u_rows.lines, p)
    lu.sizes.len_u -= delete_line(lu.u_rows.lines, lu.u_columns.lines, p)
    if not make_room(lu.u_columns.lines, p, spike.fill.count):
        return False
    for k in range(spike.fill.count):
        i, value = spike.indices[k], spike.value[k]
        if i != p and abs(value) > NEGLIGIBLE:
            if not make_room(lu.u_rows.lines, i, 1):
                return False
            append(lu.u_rows.lines, i, p, value)
            append(lu.u_columns.lines, p, i, value)
            lu.sizes.len_u += 1
    lu.diagonal[p] = diagonal
    slots = len(lu.u_rows.order)
    move_pivot(lu.u_rows, p, m + t)
    move_pivot(lu.u_columns, p, slots - 1 - m - t)
    lu.eta_row[t] = p
    lu.sizes.len_l += lu.etas.start[t + 1] - lu.etas.start[t]
    lu.sizes.updates = t + 1
    return bool(m + t + 1 < slots and lu.etas.start[t + 1] + m <= len(lu.etas.indices))


@kernel
def new_diagonal(lu: Factors, p: int, scratch: SparseVector) -> tuple[float, float]:
    """Element p of E s, and how far the terms that form it exceed the largest element of the spike s."""
    spike, etas, t = lu.spike, lu.etas, lu.sizes.updates
    clear(scratch)
    largest = NEGLIGIBLE
    for k in range(spike.fill.count):
        scratch.value[spike.indices[k]] = spike.value[k]
        largest = max(largest, abs(spike.value[k]))
    diagonal, largest_term = scratch.value[p], 0.0
    for k in range(etas.start[t], etas.start[t + 1]):
        term = etas.value[k] * scratch.value[etas.indices[k]]
        diagonal -= term
        largest_term = max(largest_term, abs(term))
    for k in range(spike.fill.count):
        scratch.value[spike.indices[k]] = 0.0
    return diagonal, largest_term / largest


@kernel
def delete_line(lines: Lines, crossing: Lines, p: int) -> int:
    """Empty line p, in both copies of U. Returns how many entries it had."""
    length: int = lines.end[p] - lines.start[p]
    for k in range(lines.start[p], lines.end[p]):
        i = lines.indices[k]
        remove(crossing, i, find(crossing, i, p))
    lines.end[p] = lines.start[p]
    return length


@kernel
def move_pivot(triangle: Triangle, p: int, rank: int) -> None:
    """Give pivot p a new rank, and leave its old slot empty."""
    triangle.order[triangle.rank[p]] = len(triangle.rank)
    triangle.order[rank] = p
    triangle.rank[p] = rank
