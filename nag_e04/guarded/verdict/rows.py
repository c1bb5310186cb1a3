"""Products with a dense or sparse matrix, each with the sum of the sizes of its terms."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector, entry, kernel, select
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
        for j in range(len(x)):
            element, size = x[j], sizes[j]
            if element != 0.0 or size != 0.0:
                for i in range(len(out)):
                    out[i] += rows.dense[i, j] * element
                    terms[i] += abs(rows.dense[i, j]) * size
    else:
        for j in range(len(out)):
            total = size = 0.0
            for i in range(len(x)):
                total += rows.dense[i, j] * x[i]
                size += abs(rows.dense[i, j]) * sizes[i]
            out[j], terms[j] = total, size


@kernel
def _multiply_sparse(
    rows: Rows, transpose: bool, x: Vector, sizes: Vector, out: Vector, terms: Vector
) -> None:
    for j in range(len(rows.starts) - 1):
        for k in range(rows.starts[j], rows.starts[j + 1]):
            source, target = (rows.indices[k], j) if transpose else (j, rows.indices[k])
            out[target] += rows.data[k] * x[source]
            terms[target] += abs(rows.data[k]) * sizes[source]
