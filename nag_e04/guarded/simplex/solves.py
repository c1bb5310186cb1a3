"""Solving with B and B' in place, at a cost that follows the nonzeros of the result."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.simplex.factors import Factors, Packed
from nag_e04.jit import Int32Vector, IntVector, Record, Vector, inlined, kernel
from nag_e04.sqopt.lu.storage import Lines
from nag_e04.sqopt.vectors import NEGLIGIBLE, PLACEHOLDER, Compressed

# The top six bits of 2^k times this de Bruijn number differ for each k, so a table gives k back.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_NUMBER = np.argsort([((_DE_BRUIJN << k) >> 58) & 63 for k in range(64)])
_ONE = np.int64(1)

_DENSE = 0.25
"""Beyond this share of nonzeros it is cheaper to look at every slot than to track them."""


class Fill(Record):
    """How many nonzeros a vector has, and how many it tends to have after each half of a solve."""

    count: int
    halfway: float
    usual: float


class Sparse(NamedTuple):
    """An array over the slots that is zero except at indices[:fill.count]."""

    value: Vector
    indices: Int32Vector
    fill: Fill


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


@inlined
def _substitute_all(lines: Lines, scale: Vector, v: Sparse, slots: int, backwards: bool) -> int:
    y, count, work = v.value, 0, 0
    for step in range(slots):
        p = slots - 1 - step if backwards else step
        value = y[p] * scale[p] if len(scale) > 0 else y[p]
        matters = abs(value) > NEGLIGIBLE
        y[p], v.indices[count] = value if matters else 0.0, p
        count += matters
        first = lines.start[p]
        length = (lines.end[p] - first) * matters  # one branch a slot for the processor to guess, not two
        work += length
        for k in range(first, first + length):
            y[lines.indices[k]] -= value * lines.value[k]
    v.fill.count = count
    return work + 2 * slots + 4 * count


@inlined
def _substitute_reached(
    lines: Lines, scale: Vector, v: Sparse, slots: int, backwards: bool, pending: IntVector
) -> int:
    y, count, work = v.value, 0, 0
    mirror, words = 63 if backwards else 0, (slots + 63) >> 6
    for k in range(v.fill.count):
        i = v.indices[k]
        pending[i >> 6] |= _ONE << ((i & 63) ^ mirror)
    for step in range(words):
        word = words - 1 - step if backwards else step
        while pending[word] != 0:
            bits = pending[word]
            pending[word] = bits & (bits - 1)
            p = 64 * word + (_BIT_NUMBER[(((bits & -bits) * _DE_BRUIJN) >> 58) & 63] ^ mirror)
            value = y[p] * scale[p] if len(scale) > 0 else y[p]
            matters = abs(value) > NEGLIGIBLE
            y[p], v.indices[count] = value if matters else 0.0, p
            count += matters
            first = lines.start[p]
            length = (lines.end[p] - first) * matters
            work += length
            for k in range(first, first + length):
                i = lines.indices[k]
                y[i] -= value * lines.value[k]
                pending[i >> 6] |= _ONE << ((i & 63) ^ mirror)
    v.fill.count = count
    return 2 * work + words + 10 * count


@kernel
def forward(lines: Lines, scale: Vector, v: Sparse, slots: int, pending: IntVector) -> int:
    """Substitute from the first slot up. An empty `scale` stands for ones. Returns the work done."""
    if max(v.fill.halfway, v.fill.count) > _DENSE * slots:
        work = _substitute_all(lines, scale, v, slots, False)
    else:
        work = _substitute_reached(lines, scale, v, slots, False, pending)
    v.fill.halfway += 0.1 * (v.fill.count - v.fill.halfway)
    return work


@kernel
def backward(lines: Lines, scale: Vector, v: Sparse, slots: int, pending: IntVector) -> int:
    """Substitute from the last slot down."""
    if max(v.fill.usual, v.fill.count) > _DENSE * slots:
        work = _substitute_all(lines, scale, v, slots, True)
    else:
        work = _substitute_reached(lines, scale, v, slots, True, pending)
    v.fill.usual += 0.1 * (v.fill.count - v.fill.usual)
    return work


@kernel
def _pack(v: Sparse, packed: Packed) -> int:
    for k in range(v.fill.count):
        packed.indices[k], packed.value[k] = v.indices[k], v.value[v.indices[k]]
    return v.fill.count


@kernel
def solve(lu: Factors, v: Sparse, keep_spike: bool) -> None:
    """v = B^-1 v, where v has its rows in their slots."""
    sizes = lu.sizes
    sizes.solve_work += forward(lu.l_columns, lu.reciprocal[:0], v, sizes.slots, lu.pending)
    if keep_spike:
        sizes.spike_entries = _pack(v, lu.spike)
    sizes.solve_work += backward(lu.u_columns, lu.reciprocal, v, sizes.slots, lu.pending)


@kernel
def solve_transposed(lu: Factors, v: Sparse, keep_eta: bool) -> None:
    """v = B'^-1 v. The result has its rows in their slots."""
    sizes, m = lu.sizes, len(lu.row_of_slot)
    sizes.solve_work += forward(lu.u_rows, lu.reciprocal, v, sizes.slots, lu.pending)
    if keep_eta:
        sizes.eta_entries = _pack(v, lu.eta)
    sizes.solve_work += backward(lu.l_rows, lu.reciprocal[:0], v, sizes.slots, lu.pending)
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
