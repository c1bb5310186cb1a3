"""Units for a linear or quadratic problem, found from its data.

With x = columns * x~, the scaled problem has the matrix rows[i] * A[i, j] * columns[j], the row bounds
rows[i] * b[i] and the objective `objective` * F. The logarithms of these factors solve Curtis and Reid's
least-squares problem, which brings every nonzero of the data as near to 1 as it can. A change of the user's
units only shifts that solution, so the scaled problem is the same in all of them, to a factor of two or so.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector, entry, inlined, kernel, select
from nag_e04.sparse_problem import SparseMatrix

_SAY_OF_A_VECTOR = 0.05
"""The weight of a cost or a bound, beside 1 for an entry of a matrix. Many bounds are only guesses."""
_NEGLIGIBLE = 24.0
"""An entry this many bits below the largest of its row and of its column loses its say."""
_ROOM = 4.0
"""The bits by which a quadratic's variables are expected to exceed the size that its own terms suggest."""
_SETTLED, _MOST_STEPS, _MOST_ROUNDS, _MOST_BITS = 0.02, 40, 5, 300


class Scales(NamedTuple):
    """Powers of two, so that scaling rounds nothing."""

    columns: Vector
    """The unit of each variable."""
    rows: Vector
    objective: float


class _Entries(NamedTuple):
    """The entries of A that have a say, in compressed columns."""

    start: IntVector
    row: IntVector
    """Counted from n; or -1 for an entry that is to be dropped."""
    size: Vector
    """In bits."""


class _Fit(NamedTuple):
    """The exponents v of the columns, of the rows and last of the objective, and the data that they must fit.

    The fit minimises the weighted squares of the sizes, in bits, of the scaled data. An absent one is NaN.
    """

    v: Vector
    bound: Vector
    cost: Vector
    curvature: Vector
    link: Vector
    """With `diagonal` and a 1 for each entry of A, the normal equations. It ties columns to the objective."""
    diagonal: Vector
    inverse: Vector
    """Of the diagonal; for a row or the objective, of what is left of it once the columns are eliminated."""
    residual: Vector
    direction: Vector
    product: Vector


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
        value, row, start, _ = matrix
    else:
        column, row = np.nonzero(matrix.T)
        value, start = matrix[row, column], np.searchsorted(column, np.arange(n + 1))
    entries = _Entries(start.astype(np.int64), row.astype(np.int64), value.astype(np.float64))
    work = np.zeros((n + m + 1, len(_Fit._fields)), order="F")
    if linear is not None:
        work[:n, 2] = linear
    if diagonal is not None:
        work[:n, 3] = diagonal
    lower, upper = np.ascontiguousarray(lower, np.float64), np.ascontiguousarray(upper, np.float64)
    select(fit_exponents, 20 * (len(value) + n + m))(entries, lower, upper, work)
    factors = work[:, 0].copy()
    return Scales(factors[:n], factors[n:-1], factors.item(-1))


@entry
def fit_exponents(entries: _Entries, lower: Vector, upper: Vector, work: Matrix) -> None:
    """The columns of `work` are a `_Fit`. The data arrive as they are, and `v` leaves as the factors."""
    fit = _Fit(
        work[:, 0], work[:, 1], work[:, 2], work[:, 3], work[:, 4],
        work[:, 5], work[:, 6], work[:, 7], work[:, 8], work[:, 9],
    )  # fmt: skip
    n, v, largest = len(entries.start) - 1, fit.v, fit.product
    for k in range(entries.start[n]):
        entries.size[k] = _bits(entries.size[k])
        entries.row[k] = -1 if math.isnan(entries.size[k]) else n + entries.row[k]
    for i in range(len(lower)):
        low, high = abs(lower[i]), abs(upper[i])
        fit.bound[i] = _bits(high if low == 0.0 or 0.0 < high < low else low)
        fit.cost[i], fit.curvature[i] = _bits(fit.cost[i]), _bits(fit.curvature[i])
    for _ in range(_MOST_ROUNDS):
        _drop_silenced(entries)
        _pose(entries, fit)
        _conjugate_gradients(entries, fit)
        if not _silence_negligible(entries, v, largest):
            break
    _centre(fit, n, lower, upper)
    for j in range(n):
        v[j] = math.floor(v[j] + 0.5)
    _find_largest(entries, v, largest)
    for i in range(len(v)):
        if i >= n and largest[i] > -math.inf:  # the largest entry of each row is brought near 1
            v[i] -= largest[i]
        v[i] = math.ldexp(1.0, min(max(math.floor(v[i] + 0.5), -_MOST_BITS), _MOST_BITS))


@inlined
def _bits(value: float) -> float:
    size = abs(value)
    return 0.0 if size == 1.0 else math.log2(size) if 0.0 < size < math.inf else math.nan


@kernel
def _drop_silenced(entries: _Entries) -> None:
    kept = begin = 0
    for j in range(1, len(entries.start)):
        for k in range(begin, entries.start[j]):
            if entries.row[k] >= 0:
                entries.row[kept], entries.size[kept] = entries.row[k], entries.size[k]
                kept += 1
        begin, entries.start[j] = entries.start[j], kept


@inlined
def _weighted(weight: float, size: float) -> tuple[float, float]:
    """The weight of a datum, and that times its size; zeros if it is absent."""
    return (0.0, 0.0) if math.isnan(size) else (weight, weight * size)


@kernel
def _pose(entries: _Entries, fit: _Fit) -> None:
    """Give each column its best exponent for the others as they stand, and form the equations of those."""
    n, last, v = len(entries.start) - 1, len(fit.v) - 1, fit.v
    for i in range(n, last + 1):
        weight, pull = _weighted(_SAY_OF_A_VECTOR, fit.bound[i] + v[i] if i < last else math.nan)
        fit.diagonal[i], fit.inverse[i], fit.residual[i] = weight, weight, -pull
    for j in range(n):
        bounded, bound = _weighted(_SAY_OF_A_VECTOR, v[j] - fit.bound[j])
        priced, cost = _weighted(_SAY_OF_A_VECTOR, fit.cost[j] + v[j] + v[last])
        curved, curvature = _weighted(1.0, fit.curvature[j] + 2.0 * v[j] + v[last])
        weight, pull, k = bounded + priced + 4.0 * curved, bound + cost + 2.0 * curvature, entries.start[j]
        while k < entries.start[j + 1]:
            weight, pull, k = weight + 1.0, pull + (entries.size[k] + v[j] + v[entries.row[k]]), k + 1
        link, inverse = priced + 2.0 * curved, 1.0 / weight if weight > 0.0 else 0.0
        fit.link[j], fit.inverse[j], v[j] = link, inverse, v[j] - pull * inverse
        fit.diagonal[last] += priced + curved
        fit.inverse[last] += priced + curved - link * link * inverse
        fit.residual[last] -= cost + curvature - link * pull * inverse
        for k in range(entries.start[j], entries.start[j + 1]):
            i = entries.row[k]
            fit.diagonal[i] += 1.0
            fit.inverse[i] += 1.0 - inverse
            fit.residual[i] -= entries.size[k] + v[j] + v[i]
    for i in range(n, last + 1):
        fit.inverse[i] = 1.0 / fit.inverse[i] if fit.inverse[i] > 1e-6 else 0.0


@kernel
def _conjugate_gradients(entries: _Entries, fit: _Fit) -> None:
    """On the equations of the rows and the objective, while the columns follow."""
    n, last, before = len(entries.start) - 1, len(fit.v) - 1, math.inf
    residual, inverse, direction, product = fit.residual, fit.inverse, fit.direction, fit.product
    for _ in range(_MOST_STEPS):
        length = largest = curvature = 0.0
        for i in range(n, last + 1):
            length += residual[i] * residual[i] * inverse[i]
            largest = max(largest, abs(residual[i] * inverse[i]))
        if largest < _SETTLED:
            return
        for i in range(n, last + 1):
            direction[i] = residual[i] * inverse[i] + length / before * direction[i]
            product[i] = fit.diagonal[i] * direction[i]
        linked = 0.0
        for j in range(n):
            pull, k = fit.link[j] * direction[last], entries.start[j]
            while k < entries.start[j + 1]:
                pull, k = pull + direction[entries.row[k]], k + 1
            direction[j] = change = -pull * inverse[j]
            linked += fit.link[j] * change
            while k > entries.start[j]:
                k -= 1
                product[entries.row[k]] += change
        product[last] += linked
        for i in range(n, last + 1):
            curvature += direction[i] * product[i]
        if not curvature > 1e-9 * length:
            return
        step, before = length / curvature, length
        for i in range(last + 1):
            fit.v[i] += step * direction[i]
        for i in range(n, last + 1):
            residual[i] -= step * product[i]


@kernel
def _find_largest(entries: _Entries, v: Vector, largest: Vector) -> float:
    """The largest scaled entry of each column and row, in bits. Returns the widest range within a column."""
    widest = 0.0
    for i in range(len(v)):
        largest[i] = -math.inf
    for j in range(len(entries.start) - 1):
        most, least = -math.inf, math.inf
        for k in range(entries.start[j], entries.start[j + 1]):
            if entries.row[k] >= 0:
                size = entries.size[k] + v[j] + v[entries.row[k]]
                largest[entries.row[k]] = max(largest[entries.row[k]], size)
                most, least = max(most, size), min(least, size)
        largest[j], widest = most, max(widest, most - least)
    return widest


@kernel
def _silence_negligible(entries: _Entries, v: Vector, largest: Vector) -> bool:
    """Rounding errors and the tails of exponentials say nothing of units. Returns whether it met any."""
    found = False
    if _find_largest(entries, v, largest) > _NEGLIGIBLE:
        for j in range(len(entries.start) - 1):
            for k in range(entries.start[j], entries.start[j + 1]):
                i = entries.row[k]
                if entries.size[k] + v[j] + v[i] < min(largest[j], largest[i]) - _NEGLIGIBLE:
                    entries.row[k], found = -1, True
    return found


@kernel
def _centre(fit: _Fit, n: int, lower: Vector, upper: Vector) -> None:
    """Two shifts leave the matrices as they are, and the iteration is slow to settle them.

    The first makes the typical bound 1, by the rows' bounds if there are any; the second the typical cost.
    But a bound that admits zero may be huge and idle: a quadratic keeps x near zero unless its costs draw it
    away, or other bounds force it.
    """
    v, last = fit.v, len(fit.v) - 1
    bounds = bound = forcing = forced = costs = cost = curvatures = curvature = 0.0
    rows_have_bounds = False
    for i in range(last - 1, -1, -1):
        present, size = _weighted(1.0, fit.bound[i] + (v[i] if i >= n else -v[i]))
        if i >= n or not rows_have_bounds:
            bounds, bound = bounds + present, bound + size
            rows_have_bounds = i >= n and bounds > 0.0
        if lower[i] > 0.0 or upper[i] < 0.0:
            forcing, forced = forcing + present, forced + size
    for j in range(n):
        present, size = _weighted(_SAY_OF_A_VECTOR, fit.cost[j] + v[j] + v[last])
        costs, cost = costs + present, cost + size
        present, size = _weighted(1.0, fit.curvature[j] + 2.0 * v[j] + v[last])
        curvatures, curvature = curvatures + present, curvature + size
    shift = bound / max(bounds, 1.0)
    if curvatures > 0.0 and costs + forcing > 0.0:
        drawn = cost / costs - curvature / curvatures if costs > 0.0 else -math.inf
        shift = min(shift, max(drawn, forced / forcing if forcing > 0.0 else -math.inf) + _ROOM)
    for i in range(last):
        v[i] += shift if i < n else -shift
    if costs + curvatures > 0.0:
        v[last] -= (cost + curvature + (costs + 2.0 * curvatures) * shift) / (costs + curvatures)
