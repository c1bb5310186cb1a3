"""The superbasic set: adding, deleting and exchanging variables while R'R = Z'HZ.

With the columns split as (B, S, N), the null-space basis Z = (-B^-1 S; I; 0) is never formed. A product
with Z costs a solve with B, and one with Z' a solve with B'.
"""

import math
from typing import NamedTuple

from nag_e04.jit import IntVector, Matrix, Record, Vector, kernel
from nag_e04.linalg.vectors import dot
from nag_e04.machine import EPS
from nag_e04.sqopt.basis.equations import compute_multipliers
from nag_e04.sqopt.basis.state import Basis, Controls, Model, Progress, Vectors
from nag_e04.sqopt.lu.solves import solve_column, solve_row
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.quadratic.reduced_hessian import (
    delete_column,
    diagonal_range,
    exchange_column,
    solve_with_transpose,
)
from nag_e04.sqopt.simplex.iteration import enter_basis
from nag_e04.sqopt.vectors import Compressed, SparseVector, line_dot

_ACCEPTABLE_PIVOT = 0.1
_FAR = 1e10


class Shape(Record):
    """The size and health of R."""

    count: int
    singular: bool
    """The last diagonal is too small to trust. Inertia control keeps all the others positive."""
    outdated: bool
    """R has to be computed afresh."""


class Superbasics(NamedTuple):
    """The superbasic variables, R transposed, and vectors with an element for each."""

    variable: IntVector
    rt: Matrix
    reduced_gradient: Vector
    work: Vector
    shape: Shape


@kernel
def multiply_by_z_transposed(
    matrix: Compressed, basis: Basis, lu: Factors, variables: IntVector, v: Vector, pi: SparseVector,
    result: Vector,
) -> float:  # fmt: skip
    """result = Z'v = v_S - S'pi, where B'pi = v_B. Returns the size of pi."""
    pi_norm = compute_multipliers(basis, lu, v, pi)
    for k in range(len(variables)):
        result[k] = v[variables[k]] - line_dot(matrix, variables[k], pi.value)
    return pi_norm


@kernel
def append_column(free: Superbasics, q: int, curvature: float) -> float:
    """Add superbasic q, whose column z of Z has Z'Hz in `free.work` and z'Hz = `curvature`.

    R gains the column (r, d) with R'r = Z'Hz and d^2 = z'Hz - r'r. Returns d^2, which may be negative.
    """
    size, r = free.shape.count, free.work
    solve_with_transpose(free.rt, size, r)
    for k in range(size):
        free.rt[size, k] = r[k]
    square = curvature - dot(r[:size], r[:size])
    free.rt[size, size] = math.sqrt(max(square, 0.0))
    free.variable[size] = q
    free.shape.count = size + 1
    return square


@kernel
def find_pivots(matrix: Compressed, lu: Factors, free: Superbasics, p: int, row: SparseVector) -> float:
    """Put row p of B^-1 S into `free.work`. Returns its largest magnitude."""
    solve_row(lu, p, row)
    largest = 0.0
    for k in range(free.shape.count):
        free.work[k] = line_dot(matrix, free.variable[k], row.value)
        largest = max(largest, abs(free.work[k]))
    return largest


@kernel
def choose_replacement(model: Model, x: Vector, free: Superbasics, largest: float, n: int) -> int:
    """The superbasic to make basic: of those with a good pivot, a slack or the furthest from a bound."""
    best, furthest = 0, -math.inf
    for k in range(free.shape.count):
        j = free.variable[k]
        distance = min(x[j] - model.lower[j], model.upper[j] - x[j], _FAR) + _FAR * (j >= n)
        if abs(free.work[k]) >= _ACCEPTABLE_PIVOT * largest and distance >= furthest:
            best, furthest = k, distance
    return best


@kernel
def swap_with_basic(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, free: Superbasics, k: int, p: int,
    controls: Controls, progress: Progress,
) -> bool:  # fmt: skip
    """After `find_pivots`, swap superbasic k and basic p. False if B must be factorized afresh."""
    q = free.variable[k]
    exchange_column(free.rt, free.shape.count, k, free.work)
    free.variable[k], basis.state[basis.basic[p]] = basis.basic[p], State.SUPERBASIC
    solve_column(lu, model.matrix, q, vectors.column)
    return enter_basis(basis, lu, vectors, q, p, controls, progress)


@kernel
def delete_superbasic(free: Superbasics, k: int) -> None:
    """Take the k-th superbasic out of the list and out of R."""
    delete_column(free.rt, free.shape.count, k)
    free.shape.count -= 1
    for later in range(k, free.shape.count):
        free.variable[later] = free.variable[later + 1]


@kernel
def hold_last(basis: Basis, free: Superbasics) -> None:
    """Hold the last superbasic at its value, which takes the last row and column off R."""
    free.shape.count, free.shape.singular = free.shape.count - 1, False
    basis.state[free.variable[free.shape.count]] = State.BETWEEN


@kernel
def keep_nonsingular(basis: Basis, free: Superbasics, rank: float) -> None:
    """Inertia control: a step must leave R nonsingular, as in exact arithmetic it does."""
    last, square = free.shape.count - 1, 0.0
    for k in range(last + 1):
        square += free.rt[last, k] * free.rt[last, k]
    if last >= 0 and free.rt[last, last] * free.rt[last, last] <= rank * square:
        hold_last(basis, free)
    smallest, largest = diagonal_range(free.rt, free.shape.count)
    free.shape.outdated = not smallest > EPS * largest
