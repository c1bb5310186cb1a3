"""The covariance matrix of the parameters of a least-squares fit."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix
from nag_e04.machine import EPS


class Fit(NamedTuple):
    """A fit, linearized at its solution. A `Result` that holds one under "_fit" has a covariance."""

    jacobian: Matrix
    """Of the residuals; or any matrix with the same J'J, such as its triangular factor."""
    observations: int
    sum_of_squares: float
    rows: Matrix
    """The gradients of the general constraints."""
    states: IntVector
    accuracy: float = 0.0
    """The relative error of `jacobian`, if that is more than rounding."""

    def is_clearly_determined(self) -> bool:
        """A quick test that the columns of the Jacobian are far from dependent."""
        scaled = self.jacobian / _lengths(self.jacobian.T)
        sizes = np.linalg.eigvalsh(scaled.T @ scaled)
        return bool(sizes[0] > max(1e-10, 100.0 * self.accuracy**2) * sizes[-1])

    def covariance(self, absolute: bool = False) -> Matrix:
        """s^2 Z (Z'J'JZ)^-1 Z', where the columns of Z span the moves that the active constraints allow.

        s^2 is the sum of squares over the degrees of freedom: the observations less the rank of JZ; or 1,
        if the residuals are `absolute` multiples of their standard deviations. A parameter that the data do
        not determine has an infinite variance, and NaN for its covariances.
        """
        n = self.jacobian.shape[1]
        if not (np.isfinite(self.jacobian).all() and np.isfinite(self.rows).all()):
            return np.full((n, n), np.nan)
        active = (self.states >= 1) & (self.states <= 3)
        free = np.flatnonzero(~active[:n])
        scales = _lengths(self.jacobian[:, free].T)  # so that rank does not depend on the parameters' units
        normals = self.rows[active[n:]][:, free] / scales
        _, _, allowed = _split(normals / _lengths(normals)[:, None], self.accuracy)
        sizes, determined, undetermined = _split((self.jacobian[:, free] / scales) @ allowed, self.accuracy)
        freedom = self.observations - len(sizes)
        root = np.zeros((n, len(sizes)))
        root[free] = allowed @ determined / sizes / scales[:, None]
        variance = 1.0 if absolute else self.sum_of_squares / freedom if freedom > 0 else np.nan
        covariance: Matrix = root @ root.T * variance
        loose = free[np.linalg.norm(allowed @ undetermined, axis=1) > max(self.accuracy, EPS) ** 0.5]
        covariance[loose, :] = covariance[:, loose] = np.nan
        covariance[loose, loose] = np.inf
        return covariance


def _lengths(matrix: Matrix) -> Matrix:
    """The largest magnitude in each row, or 1 if that is zero."""
    lengths = np.abs(matrix).max(axis=1, initial=0.0)
    return np.where(lengths > 0.0, lengths, 1.0)


def _split(matrix: Matrix, accuracy: float) -> tuple[Matrix, Matrix, Matrix]:
    """The singular values that are not noise, their right vectors, and a basis of the null space."""
    m, n = matrix.shape
    if m == 0 or n == 0:
        return np.empty(0), np.empty((n, 0)), np.eye(n)
    _, sizes, vt = np.linalg.svd(matrix, full_matrices=m < n)
    rank = np.count_nonzero(sizes > max(accuracy, 4 * max(m, n) * EPS) * sizes[0])
    return sizes[:rank], vt[:rank].T, vt[rank:].T
