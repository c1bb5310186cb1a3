"""Solving with B and B' in place."""

from nag_e04.guarded.simplex.factors import Factors, Packed
from nag_e04.guarded.simplex.triangle import Sparse, substitute
from nag_e04.jit import IntVector, kernel
from nag_e04.sqopt.vectors import PLACEHOLDER, Compressed


@kernel
def clear(v: Sparse) -> None:
    """v = 0."""
    value, count = v.value, v.fill.count
    if 8 * count > len(value):
        for i in range(len(value)):
            value[i] = 0.0
    else:
        for k in range(count):
            value[v.indices[k]] = 0.0
    v.fill.count = 0


@kernel
def add_column(v: Sparse, matrix: Compressed, j: int, factor: float, slot_of_row: IntVector) -> None:
    """v += factor * (column j of the matrix)."""
    count = v.fill.count
    for k in range(matrix.start[j], matrix.start[j + 1]):
        i = slot_of_row[matrix.indices[k]]
        before = v.value[i]
        v.indices[count] = i
        count += before == 0.0
        total = before + factor * matrix.value[k]
        v.value[i] = total if total != 0.0 else PLACEHOLDER
    v.fill.count = count


@kernel
def _pack(v: Sparse, packed: Packed) -> int:
    for k in range(v.fill.count):
        packed.indices[k], packed.value[k] = v.indices[k], v.value[v.indices[k]]
    return v.fill.count


@kernel
def solve(lu: Factors, v: Sparse, keep_spike: bool) -> None:
    """v = B^-1 v, where v has its rows in their slots."""
    sizes = lu.sizes
    sizes.solve_work += substitute(lu.lower, v, False, lu.pending)
    if keep_spike:
        sizes.spike_entries = _pack(v, lu.spike)
    sizes.solve_work += substitute(lu.upper, v, True, lu.pending)


@kernel
def solve_transposed(lu: Factors, v: Sparse, keep_eta: bool) -> None:
    """v = B'^-1 v. The result has its rows in their slots."""
    sizes, m = lu.sizes, len(lu.row_of_slot)
    sizes.solve_work += substitute(lu.upper, v, False, lu.pending)
    if keep_eta:
        sizes.eta_entries = _pack(v, lu.eta)
    sizes.solve_work += substitute(lu.lower, v, True, lu.pending)
    count, k = v.fill.count, 0
    while k < count and v.indices[k] >= m:  # the slots of the updates, which come first, stand for no row
        v.value[v.indices[k]] = 0.0
        k += 1
    for hole in range(min(k, count - k)):
        v.indices[hole] = v.indices[count - 1 - hole]
    v.fill.count = count - k


@kernel
def solve_column(lu: Factors, matrix: Compressed, j: int, column: Sparse) -> None:
    """column = B^-1 a_j, for a variable that may enter the basis."""
    clear(column)
    add_column(column, matrix, j, 1.0, lu.slot_of_row)
    solve(lu, column, True)


@kernel
def solve_row(lu: Factors, p: int, row: Sparse) -> None:
    """row = row p of B^-1, for a variable that may leave the basis."""
    clear(row)
    row.value[p], row.indices[0], row.fill.count = 1.0, p, 1
    solve_transposed(lu, row, True)
