"""The curvature of nonlinear rows that each depend on a few variables, such as the links of a chain.

One step d shows the change y_i in every row's gradient times its multiplier, and so a matrix of high rank,

    sum_i y_i y_i' / y_i'd,

where BFGS learns one direction. If such rows account for most of the Lagrangian's curvature, H moves part of
the way to that matrix, which satisfies nearly the same secant equation.
"""

import math

from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.cholesky import cholesky
from nag_e04.linalg.vectors import copy, dot, fill

_MOST_VARIABLES = 8
_SHARE = 0.3
"""Of the way that H moves; and the most of the change in the gradient that the rows may leave unexplained."""
_LEAST_COSINE = 1e-4


@kernel
def gather_row_curvature(sqp: Sqp, d: Vector, y: Vector) -> bool:
    """Put the matrix in place of the working set's factor Y, if it is worth having. The rows' gradients are
    still those from before the step."""
    n, first, sizes = len(d), len(sqp.iterate.values) - len(sqp.trial.c), sqp.scales.sizes
    matrix, change, rest = sqp.qp.basis.y, sqp.qp.point.outside, sqp.qp.point.inside
    copy(rest, y)
    count = 0
    for i in range(first, len(sizes)):
        if _row_change(sqp, i, d, change) > 0.0:
            count += 1
            for j in range(n):
                rest[j] -= change[j]
    unexplained = whole = length = 0.0
    for j in range(n):
        unexplained += (rest[j] * sizes[j]) * (rest[j] * sizes[j])
        whole += (y[j] * sizes[j]) * (y[j] * sizes[j])
        length += (d[j] / sizes[j]) * (d[j] / sizes[j])
    if count < 2 or count * _MOST_VARIABLES < n or not unexplained < _SHARE * _SHARE * whole:
        return False
    sqp.qp.basis.tally.active = 0
    for j in range(n):
        fill(matrix[:, j], 0.0)
        matrix[j, j] = max(math.sqrt(unexplained / length), 0.01 * dot(y, d) / length) / (sizes[j] * sizes[j])
    for i in range(first, len(sizes)):
        curvature = _row_change(sqp, i, d, change)
        for j in range(n if curvature > 0.0 else 0):
            for k in range(j + 1 if change[j] != 0.0 else 0):
                matrix[k, j] += change[k] * (change[j] / curvature)
    return True


@kernel
def _row_change(sqp: Sqp, i: int, d: Vector, change: Vector) -> float:
    """y_i, for constraint i. Returns y_i'd, if that is clearly positive and the row is sparse; else 0."""
    n, multiplier, sizes = len(d), sqp.qp.point.multipliers[i], sqp.scales.sizes
    row, count, curvature, pull, length = i - len(sizes) + len(sqp.trial.c), 0, 0.0, 0.0, 0.0
    for j in range(n if multiplier != 0.0 else 0):
        change[j] = multiplier * (sqp.qp.model.normals[j, i - n] - sqp.trial.c_jacobian[row, j])
        if change[j] != 0.0:
            count, curvature = count + 1, curvature + change[j] * d[j]
            pull, length = max(pull, abs(change[j]) * sizes[j]), max(length, abs(d[j]) / sizes[j])
            if count > _MOST_VARIABLES:
                return 0.0
    return curvature if curvature > _LEAST_COSINE * pull * length else 0.0


@kernel
def blend_row_curvature(sqp: Sqp) -> None:
    """Move H towards the matrix that has been gathered, and factorize it again."""
    r, matrix = sqp.qp.model.r, sqp.qp.basis.y
    for j in range(r.shape[1]):
        for k in range(j + 1):
            matrix[k, j] = _SHARE * matrix[k, j] + (1.0 - _SHARE) * dot(r[: k + 1, k], r[:, j])
    for j in range(r.shape[1] if cholesky(matrix) else 0):
        copy(r[: j + 1, j], matrix[:, j])
