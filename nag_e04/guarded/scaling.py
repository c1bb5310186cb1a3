"""Units for a linear or quadratic problem, found from its data.

With x = columns * x~, the scaled problem has the matrix rows[i] * A[i, j] * columns[j], the row bounds
rows[i] * b[i] and the objective `objective` * F. The logarithms of these factors solve Curtis and Reid's
least-squares problem, which brings every nonzero of the data as near to 1 as it can. A change of the user's
units only shifts that solution, so the scaled problem is the same in all of them, to a factor of two or so.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector, entry, kernel, select
from nag_e04.sparse_problem import SparseMatrix

_SAY_OF_A_VECTOR = 0.05
"""The weight of a cost or a bound, beside 1 for an entry of a matrix. Many bounds are only guesses."""
_NEGLIGIBLE = 24.0
"""An entry this many bits below the largest of its row and of its column loses its say."""
_SETTLED, _MOST_STEPS, _MOST_ROUNDS, _MOST_BITS = 0.02, 40, 5, 300


class Scales(NamedTuple):
    """Powers of two, so that scaling rounds nothing."""

    columns: Vector
    """The unit of each variable."""
    rows: Vector
    objective: float


class _Terms(NamedTuple):
    """The fit minimises the sum of weight * (size + power * v[first] + v[second])^2 over the exponents v."""

    first: IntVector
    second: IntVector
    power: Vector
    size: Vector
    weight: Vector


def find_scales(
    matrix: Matrix | SparseMatrix,
    lower: Vector,
    upper: Vector,
    linear: Vector | None = None,
    diagonal: Vector | None = None,
) -> Scales:
    """Scales for lower <= (x, A x) <= upper, with the objective's linear term and its Hessian's diagonal.

    An absent bound is infinite. For least squares, give the squared lengths of the columns as `diagonal`.
    """
    m, n = matrix.shape
    if isinstance(matrix, SparseMatrix):
        row, column, value = matrix.indices, matrix.columns(), matrix.data
    else:
        row, column = np.nonzero(matrix)
        value = matrix[row, column]
    vectors = [np.zeros(n) if vector is None else vector for vector in (linear, diagonal)]
    data = [np.ascontiguousarray(vector, np.float64) for vector in (value, lower, upper, *vectors)]
    count = len(value) + 3 * n + m
    terms = _Terms(np.empty(count, np.int64), np.empty(count, np.int64), *np.empty((3, count)))
    v, work = np.zeros(n + m + 2), np.empty((4, n + m + 2)).T
    places = np.ascontiguousarray(row), np.ascontiguousarray(column)
    select(_fit, 20 * count)(*places, data[0], data[1], data[2], data[3], data[4], terms, v, work)
    factors = np.ldexp(1.0, np.rint(v).clip(-_MOST_BITS, _MOST_BITS).astype(np.int64))
    return Scales(factors[:n], factors[n : n + m], float(factors[n + m]))


@entry
def _fit(
    row: IntVector,
    column: IntVector,
    value: Vector,
    lower: Vector,
    upper: Vector,
    linear: Vector,
    diagonal: Vector,
    terms: _Terms,
    v: Vector,
    work: Matrix,
) -> None:
    """v holds the exponents of the columns, of the rows and of the objective, and then a fixed zero."""
    n, entries = len(linear), len(value)
    objective, ground = len(lower), len(lower) + 1
    for k in range(entries):
        _state(terms, k, column[k], n + row[k], 1.0, value[k], 1.0)
    for j in range(n):
        _state(terms, entries + 2 * j, j, objective, 1.0, linear[j], _SAY_OF_A_VECTOR)
        _state(terms, entries + 2 * j + 1, j, objective, 2.0, diagonal[j], 1.0)
    for i in range(len(lower)):
        low, high = abs(lower[i]), abs(upper[i])
        bound = high if low == 0.0 or 0.0 < high < low else low
        _state(terms, entries + 2 * n + i, i, ground, -1.0 if i < n else 1.0, bound, _SAY_OF_A_VECTOR)
    for _ in range(_MOST_ROUNDS):
        _conjugate_gradients(terms, v, work)
        if not _silence_negligible(terms, entries, v, work[:, 0]):
            break
    _centre(terms, entries, n, v)
    _level_rows(terms, entries, n, v, work[:, 0])


@kernel
def _state(terms: _Terms, k: int, first: int, second: int, power: float, value: float, weight: float) -> None:
    counts = 0.0 < abs(value) < math.inf
    terms.first[k], terms.second[k], terms.power[k] = first, second, power
    terms.size[k] = math.log2(abs(value)) if counts and abs(value) != 1.0 else 0.0
    terms.weight[k] = weight if counts else 0.0


@kernel
def _scaled(terms: _Terms, k: int, v: Vector) -> float:
    return float(terms.size[k] + terms.power[k] * v[terms.first[k]] + v[terms.second[k]])


@kernel
def _conjugate_gradients(terms: _Terms, v: Vector, work: Matrix) -> None:
    """On the normal equations, with their diagonal as the preconditioner."""
    residual, inverse, direction, product = work[:, 0], work[:, 1], work[:, 2], work[:, 3]
    for i in range(len(v)):
        residual[i] = inverse[i] = direction[i] = 0.0
    for k in range(len(terms.size)):
        weight, power, error = terms.weight[k], terms.power[k], _scaled(terms, k, v)
        residual[terms.first[k]] -= weight * power * error
        residual[terms.second[k]] -= weight * error
        inverse[terms.first[k]] += weight * power * power
        inverse[terms.second[k]] += weight
    for i in range(len(v)):
        inverse[i] = 1.0 / inverse[i] if inverse[i] > 0.0 and i < len(v) - 1 else 0.0
    before = math.inf
    for _ in range(_MOST_STEPS):
        length = largest = curvature = 0.0
        for i in range(len(v)):
            length += residual[i] * residual[i] * inverse[i]
            largest = max(largest, abs(residual[i] * inverse[i]))
        if largest < _SETTLED:
            return
        for i in range(len(v)):
            direction[i], product[i] = residual[i] * inverse[i] + length / before * direction[i], 0.0
        for k in range(len(terms.size)):
            change = terms.power[k] * direction[terms.first[k]] + direction[terms.second[k]]
            pull = terms.weight[k] * change
            product[terms.first[k]] += terms.power[k] * pull
            product[terms.second[k]] += pull
            curvature += pull * change
        if not curvature > 0.0:
            return
        for i in range(len(v)):
            v[i] += length / curvature * direction[i]
            residual[i] -= length / curvature * product[i]
        before = length


@kernel
def _find_largest(terms: _Terms, entries: int, v: Vector, largest: Vector) -> None:
    """The largest scaled entry of each column and row, in bits."""
    for i in range(len(v)):
        largest[i] = -math.inf
    for k in range(entries):
        if terms.weight[k] > 0.0:
            size, j, i = _scaled(terms, k, v), terms.first[k], terms.second[k]
            largest[j], largest[i] = max(largest[j], size), max(largest[i], size)


@kernel
def _silence_negligible(terms: _Terms, entries: int, v: Vector, largest: Vector) -> bool:
    """Rounding errors and the tails of exponentials say nothing of units. Returns whether it met any."""
    _find_largest(terms, entries, v, largest)
    found = False
    for k in range(entries):
        beside = min(largest[terms.first[k]], largest[terms.second[k]])
        if terms.weight[k] > 0.0 and _scaled(terms, k, v) < beside - _NEGLIGIBLE:
            terms.weight[k], found = 0.0, True
    return found


@kernel
def _centre(terms: _Terms, entries: int, n: int, v: Vector) -> None:
    """Two shifts leave the matrices as they are, and the iteration is slow to settle them.

    The first makes the typical bound 1, by the rows' bounds if there are any; the second the typical cost.
    """
    objective, bounds = len(v) - 2, entries + 2 * n
    shift = _mean(terms, bounds + n, len(terms.size), v)
    shift = _mean(terms, bounds, bounds + n, v) if math.isnan(shift) else shift
    if not math.isnan(shift):
        for i in range(objective):
            v[i] += shift if i < n else -shift
    shift = _mean(terms, entries, bounds, v)
    v[objective] -= 0.0 if math.isnan(shift) else shift


@kernel
def _mean(terms: _Terms, start: int, end: int, v: Vector) -> float:
    total = weight = 0.0
    for k in range(start, end):
        total += terms.weight[k] * _scaled(terms, k, v)
        weight += terms.weight[k]
    return total / weight if weight > 0.0 else math.nan


@kernel
def _level_rows(terms: _Terms, entries: int, n: int, v: Vector, largest: Vector) -> None:
    """Round the columns' exponents, and then bring the largest entry of each row near 1."""
    for j in range(n):
        v[j] = math.floor(v[j] + 0.5)
    _find_largest(terms, entries, v, largest)
    for i in range(n, len(v) - 2):
        if largest[i] > -math.inf:
            v[i] -= largest[i]
