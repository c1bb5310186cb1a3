"""Looking for negative curvature in a sparse Hessian.

An active-set method meets only the curvature along its own directions, so it can stop at a saddle point or
a local minimum of a problem that is not convex. This test looks at H itself, in memory that follows its
nonzeros. It never rejects a convex problem, but may miss a slight indefiniteness in a large one.
"""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Vector
from nag_e04.mps import SparseMatrix

_TOLERANCE = 1e-5
"""The share of the largest eigenvalue by which one may be negative: files round their numbers."""
_LANCZOS_STEPS = 120
_GOLDEN_ANGLE = 2.399963229728653


def is_indefinite(hessian: SparseMatrix, sign: float, movable: NDArray[np.bool_]) -> bool:
    """Whether `sign` times H has a negative eigenvalue, the variables that cannot move left aside."""
    row, column, n = hessian.indices, hessian.columns(), len(movable)
    kept = movable[row] & movable[column] & (hessian.data != 0)
    row, column, value = row[kept], column[kept], sign * hessian.data[kept]
    diagonal = np.zeros(n)
    diagonal[row[row == column]] = value[row == column]
    if (diagonal[row] <= 0).any():  # a semidefinite matrix has a positive diagonal wherever it has an entry
        return True
    with np.errstate(over="ignore"):
        scaled = value / np.sqrt(diagonal[row]) / np.sqrt(diagonal[column])
    if np.abs(scaled).max(initial=0.0) > 2:
        return True
    if np.bincount(row, np.abs(scaled)).max(initial=0.0) <= 2:  # diagonally dominant
        return False
    ritz = _ritz_values(SparseMatrix.from_entries(scaled, row, column, (n, n)), diagonal > 0)
    return bool(ritz[0] < -_TOLERANCE * ritz[-1])


def _ritz_values(matrix: SparseMatrix, support: NDArray[np.bool_]) -> Vector:
    """The eigenvalues of Lanczos's tridiagonal matrix. They lie between the extreme ones of the matrix."""
    column, n = matrix.columns(), len(support)
    vector: Vector = np.where(support, np.sin(_GOLDEN_ANGLE * np.arange(1.0, n + 1) ** 2), 0.0)
    vector /= np.linalg.norm(vector)
    before, beta = np.zeros_like(vector), 0.0
    alphas, betas = [], []
    for _ in range(min(_LANCZOS_STEPS, 2 * int(support.sum()))):
        product = np.bincount(matrix.indices, matrix.data * vector[column], minlength=n) - beta * before
        alphas.append(product @ vector)
        product -= alphas[-1] * vector
        beta = float(np.linalg.norm(product))
        betas.append(beta)
        if beta < 1e-8:
            break
        before, vector = vector, product / beta
    return np.linalg.eigvalsh(np.diag(alphas) + np.diag(betas[:-1], -1)).astype(np.float64)
