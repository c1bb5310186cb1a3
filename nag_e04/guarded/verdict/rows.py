"""Products with a dense or sparse matrix, each with the sum of the sizes of its terms."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector, entry, kernel, select
from nag_e04.linalg.vectors import dot
from nag_e04.sparse_problem import SparseMatrix

_NO_MATRIX, _NO_VALUES, _NO_INDICES = np.empty((0, 0)), np.empty(0), np.empty(0, np.int64)


class Rows(NamedTuple):
    """A matrix: compressed columns, or `dense` if `starts` is empty. `dense` may have rows to spare."""

    dense: Matrix
    transposed: bool
    """Whether `dense` holds the transpose."""
    data: Vector
    indices: IntVector
    starts: IntVector


def as_rows(matrix: Matrix | SparseMatrix) -> Rows:
    """A view of a matrix of float64."""
    if isinstance(matrix, SparseMatrix):
        return Rows(_NO_MATRIX, False, matrix.data, matrix.indices, matrix.indptr)
    by_rows = not matrix.flags.f_contiguous
    return Rows(
        np.ascontiguousarray(matrix).T if by_rows else matrix, by_rows, _NO_VALUES, _NO_INDICES, _NO_INDICES
    )


def product(
    matrix: Matrix | SparseMatrix, x: Vector, sizes: Vector, transpose: bool = False
) -> tuple[Vector, Vector]:
    """A x and |A| sizes, or the same with the transpose of A."""
    rows, (out, terms) = as_rows(matrix), np.empty((2, matrix.shape[transpose]))
    x, sizes = np.ascontiguousarray(x, np.float64), np.ascontiguousarray(sizes, np.float64)
    select(multiply, rows.dense.size + rows.data.size)(rows, transpose, x, sizes, out, terms)
    return out, terms


@entry
def multiply(rows: Rows, transpose: bool, x: Vector, sizes: Vector, out: Vector, terms: Vector) -> None:
    """out = A x and terms = |A| sizes, or the same with the transpose of A."""
    for i in range(len(out)):
        out[i] = terms[i] = 0.0
    if len(out) == 0 or len(x) == 0:
        return
    if len(rows.starts) > 0:
        _multiply_sparse(rows, transpose, x, sizes, out, terms)
    elif transpose == rows.transposed:
        _add_columns(rows.dense, x, sizes, out, terms)
    else:
        for j in range(len(out)):
            out[j], terms[j] = dot(x, rows.dense[:, j]), _dot_of_sizes(sizes[: len(x)], rows.dense[:, j])


@kernel
def _add_columns(a: Matrix, x: Vector, sizes: Vector, out: Vector, terms: Vector) -> None:
    """The columns that count are added in order, two in one pass."""
    k = -1
    for j in range(len(x)):
        if x[j] == 0.0 and sizes[j] == 0.0:
            continue
        if k < 0:
            k = j
            continue
        first, second, x0, x1, size0, size1 = a[:, k], a[:, j], x[k], x[j], sizes[k], sizes[j]
        for i in range(len(out)):
            a0, a1 = first[i], second[i]
            out[i], terms[i] = out[i] + a0 * x0 + a1 * x1, terms[i] + abs(a0) * size0 + abs(a1) * size1
        k = -1
    if k >= 0:
        for i in range(len(out)):
            out[i] += a[i, k] * x[k]
            terms[i] += abs(a[i, k]) * sizes[k]


@kernel
def _dot_of_sizes(sizes: Vector, a: Vector) -> float:
    """sizes'|a|, in eight partial sums as in `dot`."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
    for block in range(len(sizes) // 8):
        i = 8 * block
        s0 += sizes[i] * abs(a[i])
        s1 += sizes[i + 1] * abs(a[i + 1])
        s2 += sizes[i + 2] * abs(a[i + 2])
        s3 += sizes[i + 3] * abs(a[i + 3])
        s4 += sizes[i + 4] * abs(a[i + 4])
        s5 += sizes[i + 5] * abs(a[i + 5])
        s6 += sizes[i + 6] * abs(a[i + 6])
        s7 += sizes[i + 7] * abs(a[i + 7])
    total = ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
    for i in range(len(sizes) - len(sizes) % 8, len(sizes)):
        total += sizes[i] * abs(a[i])
    return total


@kernel
def _multiply_sparse(
    rows: Rows, transpose: bool, x: Vector, sizes: Vector, out: Vector, terms: Vector
) -> None:
    for j in range(len(rows.starts) - 1):
        for k in range(rows.starts[j], rows.starts[j + 1]):
            source, target = (rows.indices[k], j) if transpose else (j, rows.indices[k])
            out[target] += rows.data[k] * x[source]
            terms[target] += abs(rows.data[k]) * sizes[source]
