"""Solving B y = v and B'y = v in place, at a cost that follows the nonzeros of y."""

from nag_e04.jit import IntVector, Vector, inlined, kernel
from nag_e04.sqopt.lu.storage import Factors, Triangle
from nag_e04.sqopt.vectors import NEGLIGIBLE, Compressed, SparseVector, add_element, add_line, clear, line_dot

# The top five bits of 2^k times this 32-bit de Bruijn number differ for each k, so a table gives k back.
_DE_BRUIJN = 0x077CB531
_BIT_NUMBER = tuple(sorted(range(32), key=lambda k: ((_DE_BRUIJN << k) >> 27) & 31))

_DENSE = 0.1
"""Beyond this share of nonzeros it is cheaper to look at every pivot than to track them."""


@inlined
def solve_for(y: Vector, diagonal: Vector, p: int) -> float:
    """Finish element p, which the earlier pivots have all updated. An empty `diagonal` stands for ones."""
    value: float = y[p]
    if abs(value) <= NEGLIGIBLE:
        value = 0.0
    elif len(diagonal) > 0:
        value /= diagonal[p]
    y[p] = value
    return value


@kernel
def substitute_all(triangle: Triangle, diagonal: Vector, v: SparseVector, first: int, last: int) -> None:
    """Substitution over the pivots of rank first to last - 1."""
    lines, y, count = triangle.lines, v.value, 0
    for rank in range(first, last):
        p = triangle.order[rank]
        value = solve_for(y, diagonal, p)
        if value == 0.0:
            continue
        v.indices[count] = p
        count += 1
        for k in range(lines.start[p], lines.end[p]):
            y[lines.indices[k]] -= value * lines.value[k]
    v.fill.count = count


@inlined
def mark(pending: IntVector, rank: int) -> None:
    """Put a rank into the set."""
    pending[rank >> 5] |= 1 << (int(rank) & 31)


@kernel
def substitute_reached(triangle: Triangle, diagonal: Vector, v: SparseVector, pending: IntVector) -> None:
    """The same arithmetic as `substitute_all`, visiting only the pivots that a nonzero reaches."""
    lines, y, count = triangle.lines, v.value, 0
    for k in range(v.fill.count):
        mark(pending, triangle.rank[v.indices[k]])
    for word in range(len(pending)):
        while pending[word] != 0:
            lowest = pending[word] & -pending[word]
            pending[word] ^= lowest
            p = triangle.order[32 * word + _BIT_NUMBER[((lowest * _DE_BRUIJN) >> 27) & 31]]
            value = solve_for(y, diagonal, p)
            if value == 0.0:
                continue
            v.indices[count] = p
            count += 1
            for k in range(lines.start[p], lines.end[p]):
                i = lines.indices[k]
                y[i] -= value * lines.value[k]
                mark(pending, triangle.rank[i])
    v.fill.count = count


@inlined
def substitute(
    triangle: Triangle, diagonal: Vector, v: SparseVector, pending: IntVector, first: int, last: int,
    expected: float,
) -> None:  # fmt: skip
    """Solve with one triangle by whichever method suits a result of `expected` nonzeros."""
    if max(expected, v.fill.count) > _DENSE * len(triangle.rank):
        substitute_all(triangle, diagonal, v, first, last)
    else:
        substitute_reached(triangle, diagonal, v, pending)


@kernel
def solve(lu: Factors, v: SparseVector, keep_spike: bool) -> None:
    """v = B^-1 v (FTRAN). With `keep_spike`, v is a column that may next enter the basis."""
    m, updates, slots = len(lu.diagonal), lu.sizes.updates, len(lu.u_columns.order)
    substitute(lu.l_columns, lu.diagonal[:0], v, lu.pending, 0, m, 0.5 * v.fill.usual)
    for t in range(updates):
        amount = line_dot(lu.etas, t, v.value)
        if amount != 0.0:
            add_element(v, lu.eta_row[t], -amount)
    if keep_spike:
        for k in range(v.fill.count):
            lu.spike.indices[k] = v.indices[k]
            lu.spike.value[k] = v.value[v.indices[k]]  # packed, unlike other sparse vectors
        lu.spike.fill.count = v.fill.count
    substitute(lu.u_columns, lu.diagonal, v, lu.pending, slots - m - updates, slots, v.fill.usual)
    v.fill.usual += 0.1 * (v.fill.count - v.fill.usual)


@kernel
def solve_transposed(lu: Factors, v: SparseVector, leaving_row: int) -> None:
    """v = B'^-1 v (BTRAN). If `leaving_row` >= 0, v is that unit vector, and its update is prepared."""
    m, updates = len(lu.diagonal), lu.sizes.updates
    substitute(lu.u_rows, lu.diagonal, v, lu.pending, 0, m + updates, 0.5 * v.fill.usual)
    if leaving_row >= 0:
        note_multipliers(lu.etas, updates, v, leaving_row, lu.diagonal[leaving_row])
    for t in range(updates - 1, -1, -1):
        value = v.value[lu.eta_row[t]]
        if abs(value) > NEGLIGIBLE:
            add_line(v, lu.etas, t, -value)
    substitute(lu.l_rows, lu.diagonal[:0], v, lu.pending, 0, m, v.fill.usual)
    v.fill.usual += 0.1 * (v.fill.count - v.fill.usual)


@kernel
def note_multipliers(etas: Compressed, t: int, z: SparseVector, p: int, diagonal: float) -> None:
    """Write line t of the etas: the multiples of the other rows of U that cancel row p off its diagonal.

    With U'z = e_p they are -u_pp z_i. The line counts only once `replace_column` accepts it.
    """
    end = etas.start[t]
    for k in range(z.fill.count):
        i = z.indices[k]
        if i != p:
            etas.indices[end] = i
            etas.value[end] = -diagonal * z.value[i]
            end += 1
    etas.start[t + 1] = end


@inlined
def solve_column(lu: Factors, matrix: Compressed, j: int, column: SparseVector) -> None:
    """column = B^-1 a_j, for a variable that may enter the basis."""
    clear(column)
    add_line(column, matrix, j, 1.0)
    solve(lu, column, True)


@inlined
def solve_row(lu: Factors, p: int, row: SparseVector) -> None:
    """row = row p of B^-1, for a variable that may leave the basis."""
    clear(row)
    add_element(row, p, 1.0)
    solve_transposed(lu, row, p)
