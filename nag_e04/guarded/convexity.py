"""The one test of convexity, for dense and sparse Hessians.

An active-set method meets only the curvature along its own directions, so it can stop at a saddle point or
a local minimum of a problem that is not convex. This test looks at H itself, without the variables that
cannot move, and scaled to a unit diagonal so that units do not matter. H is convex if its diagonal is
positive wherever it has an entry, and no eigenvalue is more negative than rounded data would explain.
"""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Matrix, Vector
from nag_e04.sparse_problem import SparseMatrix

ROUNDING = 1e-5
"""The share of the largest eigenvalue by which one may be negative: files round their numbers."""
_LANCZOS_STEPS = 120
_GOLDEN_ANGLE = 2.399963229728653


def is_indefinite(hessian: SparseMatrix, sign: float, movable: NDArray[np.bool_]) -> bool:
    """Whether `sign` times H fails the test, in memory that follows its nonzeros.

    It never rejects a convex problem, but may miss a slight indefiniteness in a large one.
    """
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
    return bool(ritz[0] < -ROUNDING * ritz[-1])


def square_root(hessian: Matrix, rounding: float = ROUNDING) -> Matrix | None:
    """A matrix B with B'B = H but for the rounding of H's entries, or None if H fails the test.

    A negative eigenvalue shows how large that rounding is, and positive ones as small are dropped with it.
    """
    used, diagonal = hessian.any(axis=0), hessian.diagonal()
    if (diagonal[used] <= 0).any():
        return None
    roots = np.sqrt(diagonal[used])
    with np.errstate(over="ignore"):
        scaled = hessian[np.ix_(used, used)] / roots / roots[:, None]
    if np.abs(scaled).max(initial=0.0) > 2:
        return None
    values, vectors = np.linalg.eigh(scaled)
    least, largest = values.min(initial=0.0), values.max(initial=0.0)
    if least < -rounding * largest:
        return None
    kept = values > max(-4 * least, 1e-14 * largest)
    root = np.zeros((int(kept.sum()), len(hessian)))
    root[:, used] = np.sqrt(values[kept])[:, None] * vectors[:, kept].T * roots
    return root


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
