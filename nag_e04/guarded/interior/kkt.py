"""The linear system of the interior-point method and of its polish.

Its unknowns are u = (x, -y), where y are the multipliers of the rows, and its matrix is

    K = ( H + P   A' )
        (   A    -Q  )

for diagonal P and Q that are not negative. The factors are those of K with a little added to both, which
makes it quasidefinite whatever the rank of A and H. Iterative refinement takes that change out again.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.ldl.numeric import solve
from nag_e04.guarded.ldl.ordering import Symmetric
from nag_e04.guarded.ldl.structure import Factors
from nag_e04.jit import IntVector, Vector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, dot

MOST_REFINEMENTS = 8


class Columns(NamedTuple):
    """A matrix in compressed columns."""

    data: Vector
    indices: IntVector
    indptr: IntVector


NO_HESSIAN = Columns(np.empty(0), np.empty(0, np.int64), np.zeros(1, np.int64))


class Model(NamedTuple):
    """The problem. All but `cost` cover the variables and then the rows."""

    matrix: Symmetric
    """What K has off its diagonal."""
    curvature: Vector
    """The diagonal of H, and zeros."""
    cost: Vector
    lower: Vector
    upper: Vector


class System(NamedTuple):
    """K, its factors, and one equation K solution = right."""

    factors: Factors
    diagonal: Vector
    shifted: Vector
    """The diagonal that is factorized. It is infinite for an unknown that must stay as it is."""
    least: Vector
    right: Vector
    weight: Vector
    """An equation is solved well enough if its residual times this is at most 1."""
    solution: Vector
    residual: Vector
    history: Vector
    """Room for 2 * MOST_REFINEMENTS vectors."""


@entry
def assemble(a: Columns, h: Columns, wanted: IntVector, matrix: Symmetric, curvature: Vector) -> None:
    """Fill `matrix`, whose `start` is zero, with the rows and columns of K that are wanted."""
    n, start = len(a.indptr) - 1, matrix.start
    for filling in range(2):  # first start[j + 1] counts the entries of column j; then it marks their end
        for j in range(n):
            if not wanted[j]:
                continue
            for k in range(a.indptr[j], a.indptr[j + 1]):
                i = n + a.indices[k]
                if wanted[i]:
                    _join(matrix, i, j, a.data[k], filling)
            if j + 1 < len(h.indptr):
                for k in range(h.indptr[j], h.indptr[j + 1]):
                    i = h.indices[k]
                    if i == j:
                        curvature[j] = h.data[k]
                    elif i > j and wanted[i]:
                        _join(matrix, i, j, h.data[k], filling)
        if not filling:
            total = 0
            for j in range(1, len(start)):
                start[j], total = total, total + start[j]


@kernel
def _join(matrix: Symmetric, i: int, j: int, value: float, filling: int) -> None:
    p, q = matrix.start[j + 1], matrix.start[i + 1]
    matrix.start[j + 1], matrix.start[i + 1] = p + 1, q + 1
    if filling:
        matrix.indices[p], matrix.indices[q], matrix.value[p], matrix.value[q] = i, j, value, value


@kernel
def multiply(matrix: Symmetric, diagonal: Vector, u: Vector, product: Vector) -> None:
    """product = K u, for K with this diagonal."""
    for j in range(len(u)):
        total, other, k, end = diagonal[j] * u[j], 0.0, matrix.start[j], matrix.start[j + 1]
        while k + 1 < end:
            total += matrix.value[k] * u[matrix.indices[k]]
            other += matrix.value[k + 1] * u[matrix.indices[k + 1]]
            k += 2
        if k < end:
            total += matrix.value[k] * u[matrix.indices[k]]
        product[j] = total + other


@kernel
def solve_closely(matrix: Symmetric, system: System, refinements: int) -> float:
    """Solve the equation, and return its largest weighted residual.

    The refinement is the generalized conjugate residual method, which needs one step for each direction in
    which the factors are far from K, where plain refinement would creep.
    """
    size, residual, weight = len(system.right), system.residual, system.weight
    solve(system.factors, system.right, system.solution)
    multiply(matrix, system.diagonal, system.solution, residual)
    for j in range(size):
        residual[j] = (system.right[j] - residual[j]) * weight[j]
    for k in range(refinements):
        squares = dot(residual, residual)
        if squares <= 1.0 or _largest(residual) <= 1.0:
            break
        step, image = system.history[2 * k * size :][:size], system.history[(2 * k + 1) * size :][:size]
        for j in range(size):
            image[j] = residual[j] / weight[j] if weight[j] > 0.0 else 0.0
        solve(system.factors, image, step)
        multiply(matrix, system.diagonal, step, image)
        for j in range(size):
            image[j] *= weight[j]
        for e in range(k):
            earlier = system.history[(2 * e + 1) * size :][:size]
            share = dot(image, earlier)
            add_multiple(image, -share, earlier)
            add_multiple(step, -share, system.history[2 * e * size :])
        length = math.sqrt(dot(image, image))
        gain = dot(image, residual) / length if length > 0.0 else 0.0
        if not gain * gain > 0.02 * squares:  # the rest is rounding error, or the equations conflict
            break
        for j in range(size):
            step[j], image[j] = step[j] / length, image[j] / length
        add_multiple(system.solution, gain, step)
        add_multiple(residual, -gain, image)
    return _largest(residual)


@kernel
def _largest(v: Vector) -> float:
    """The largest magnitude; infinity if there is a NaN."""
    most = 0.0
    for j in range(len(v)):
        if not abs(v[j]) <= most:
            most = abs(v[j]) if abs(v[j]) > most else math.inf
    return most
