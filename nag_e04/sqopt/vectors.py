"""Sparse vectors and compressed matrices as the kernels see them."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Record, Vector, entry, inlined, kernel

NEGLIGIBLE = 1e-14
"""Smaller results of an elimination are taken for cancellation and dropped."""

PLACEHOLDER = 1e-100
"""Stands for a listed element that has cancelled, so that a zero always means "not listed"."""


class Compressed(NamedTuple):
    """A matrix by columns (or rows): line j is indices[start[j]:start[j + 1]] with the matching values."""

    start: IntVector
    indices: Int32Vector
    value: Vector


class Fill(Record):
    """How full a sparse vector is, and how full it tends to be after a solve."""

    count: int
    usual: float


class SparseVector(NamedTuple):
    """A full-length array that is zero except at indices[:fill.count]."""

    value: Vector
    indices: IntVector
    fill: Fill


def sparse_vector(length: int) -> SparseVector:
    """A zero vector. The spare element at the end always stays zero; the factors point unused slots at it."""
    return SparseVector(np.zeros(length + 1), np.empty(length + 1, np.int64), Fill())


def irregular(length: int) -> Vector:
    """Numbers between 0 and 1 with no simple pattern, the same on every machine."""
    return (np.arange(1, length + 1) ** 2 % 1000003).astype(np.float64) * 0.6180339887 % 1.0


@kernel
def clear(v: SparseVector) -> None:
    """v = 0."""
    if 4 * v.fill.count > len(v.value):
        for i in range(len(v.value)):
            v.value[i] = 0.0
    else:
        for k in range(v.fill.count):
            v.value[v.indices[k]] = 0.0
    v.fill.count = 0


@inlined
def add_element(v: SparseVector, i: int, amount: float) -> None:
    """v[i] += amount."""
    if v.value[i] == 0.0:
        v.indices[v.fill.count] = i
        v.fill.count += 1
    total = v.value[i] + amount
    v.value[i] = total if total != 0.0 else PLACEHOLDER


@kernel
def add_line(v: SparseVector, matrix: Compressed, j: int, factor: float) -> None:
    """v += factor * (line j of the matrix)."""
    count = v.fill.count
    for k in range(matrix.start[j], matrix.start[j + 1]):
        i = matrix.indices[k]
        before = v.value[i]
        v.indices[count] = i  # kept only if the element is new: no branch for the processor to guess
        count += before == 0.0
        total = before + factor * matrix.value[k]
        v.value[i] = total if total != 0.0 else PLACEHOLDER
    v.fill.count = count


@kernel
def list_nonzeros(v: SparseVector) -> None:
    """Rebuild the index of a vector whose values were written directly."""
    count = 0
    for i in range(len(v.value) - 1):
        v.indices[count] = i
        count += v.value[i] != 0.0
    v.fill.count = count


@inlined
def line_dot(matrix: Compressed, j: int, y: Vector) -> float:
    """The inner product of line j with y."""
    total = 0.0
    for k in range(matrix.start[j], matrix.start[j + 1]):
        total += matrix.value[k] * y[matrix.indices[k]]
    return total


@entry
def multiply(matrix: Compressed, x: Vector, product: Vector) -> None:
    """product = (matrix by columns) x."""
    for i in range(len(product)):
        product[i] = 0.0
    for j in range(len(matrix.start) - 1):
        factor = x[j]
        if factor != 0.0:
            for k in range(matrix.start[j], matrix.start[j + 1]):
                product[matrix.indices[k]] += factor * matrix.value[k]


@entry
def transpose(matrix: Compressed, result: Compressed) -> None:
    """Store the matrix the other way round. `result.start` must be zero on entry."""
    lines = len(matrix.start) - 1
    for k in range(matrix.start[lines]):
        result.start[matrix.indices[k]] += 1
    for i in range(1, len(result.start)):
        result.start[i] += result.start[i - 1]
    for j in range(lines - 1, -1, -1):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.indices[k]
            result.start[i] -= 1
            result.indices[result.start[i]] = j
            result.value[result.start[i]] = matrix.value[k]
