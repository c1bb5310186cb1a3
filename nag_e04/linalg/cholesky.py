"""Cholesky factorization of a positive definite matrix, and with interchanges of a semidefinite one."""

import math

from nag_e04.jit import IntVector, Matrix, Vector, allow_interrupt, kernel
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.rotations import Sweep
from nag_e04.linalg.vectors import add_multiple, dot, fill, largest, swap
from nag_e04.machine import EPS, ROOT_EPS

INDEFINITE = -1


@kernel
def cholesky(a: Matrix) -> bool:
    """Overwrite the upper triangle of a square matrix by R. False if it is not positive definite."""
    n = a.shape[1]
    for k in range(n):
        allow_interrupt(k * (n - k))
        pivot = a[k, k] - dot(a[:k, k], a[:, k])
        if not 0.0 < pivot < math.inf:
            return False
        a[k, k] = math.sqrt(pivot)
        for j in range(k + 1, n):
            a[k, j] = (a[k, j] - dot(a[:k, k], a[:, j])) / a[k, k]
    return True


@kernel
def pivoted_cholesky(a: Matrix, m: int, order: IntVector, negligible: Negligible, scratch: Sweep) -> int:
    """Overwrite the upper triangle of a[:m, :m] by R, largest remaining diagonal first.

    Stops when all that remain are negligible, and returns the rank, or INDEFINITE. Later rows are set to
    zero, and `order` is permuted with the columns.
    """
    row, original = scratch
    for j in range(m):
        original[j] = a[j, j]
        if original[j] < 0.0:
            return INDEFINITE
    least_pivot = negligible.beside_first * negligible.beside_first * largest(original[:m])
    rank = 0
    for k in range(m):
        allow_interrupt((m - k) * (m - k))
        pivot, greatest = -1, least_pivot
        # Whatever the tolerances, a diagonal that has cancelled down to its rounding error is no pivot.
        share = max(negligible.beside_own * negligible.beside_own, (64 + 4 * k) * EPS)
        for j in range(k, m):
            if a[j, j] > greatest and a[j, j] > share * original[j]:
                pivot, greatest = j, a[j, j]
        if pivot < 0:
            break
        _interchange(a, m, k, pivot)
        order[k], order[pivot] = order[pivot], order[k]
        original[k], original[pivot] = original[pivot], original[k]
        a[k, k] = math.sqrt(greatest)
        reciprocal = 1.0 / a[k, k]
        for j in range(k + 1, m):
            row[j] = a[k, j] = a[k, j] * reciprocal
            if row[j] != 0.0:
                add_multiple(a[k + 1 : j + 1, j], -row[j], row[k + 1 :])
        rank += 1
    if not _is_semidefinite(a, m, rank, row, original):
        return INDEFINITE
    for j in range(rank, m):
        fill(a[rank : j + 1, j], 0.0)
    return rank


@kernel
def _interchange(a: Matrix, m: int, k: int, pivot: int) -> None:
    """Exchange two rows and columns of a symmetric matrix held in its upper triangle."""
    swap(a[:k, k], a[:k, pivot])
    a[k, k], a[pivot, pivot] = a[pivot, pivot], a[k, k]
    for j in range(k + 1, pivot):
        a[k, j], a[j, pivot] = a[j, pivot], a[k, j]
    for j in range(pivot + 1, m):
        a[k, j], a[pivot, j] = a[pivot, j], a[k, j]


@kernel
def _is_semidefinite(a: Matrix, m: int, rank: int, roots: Vector, original: Vector) -> bool:
    """Whether the 1 by 1 and 2 by 2 minors of the Schur complement are non-negative but for rounding."""
    noise = 100 * EPS * largest(original[:m])
    for j in range(rank, m):
        allowed = a[j, j] + ROOT_EPS * original[j] + noise
        if not allowed >= 0.0:
            return False
        roots[j] = math.sqrt(allowed)
        for i in range(rank, j):
            if abs(a[i, j]) > roots[i] * roots[j]:
                return False
    return True
