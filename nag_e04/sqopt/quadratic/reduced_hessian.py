"""The triangular factor R of the reduced Hessian, R'R = Z'HZ, and its updates.

R is stored transposed, so that its rows are contiguous: R[k, j] is rt[j, k].
"""

import math

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.rotations import rotate, rotation
from nag_e04.linalg.vectors import add_multiple, dot


@kernel
def solve_with_transpose(rt: Matrix, size: int, v: Vector) -> None:
    """v = R'^-1 v, for the leading `size` rows and columns."""
    for k in range(size):
        if v[k] != 0.0:
            v[k] /= rt[k, k]
            add_multiple(v[k + 1 : size], -v[k], rt[k + 1 : size, k])


@kernel
def back_substitute(rt: Matrix, rows: int, size: int, v: Vector) -> None:
    """Solve the first `rows` equations of R p = v in place, taking the rest of p[:size] as given in v."""
    for k in range(rows - 1, -1, -1):
        v[k] = (v[k] - dot(rt[k + 1 : size, k], v[k + 1 : size])) / rt[k, k]


@kernel
def rotate_rows(rt: Matrix, keep: int, other: int, a: float, b: float, first: int, size: int) -> None:
    """Apply to two rows, from column `first`, the rotation that takes (a, b) to (length, 0)."""
    c, s, _ = rotation(b, a)
    rotate(rt[first:size, other], rt[first:size, keep], c, s)


@kernel
def delete_column(rt: Matrix, size: int, q: int) -> None:
    """Remove superbasic q. The later columns move left, and rotations clear the subdiagonal they bring."""
    for k in range(size):
        for j in range(max(q, k - 1), size - 1):
            rt[j, k] = rt[j + 1, k]
    for k in range(q, size - 1):
        rotate_rows(rt, k, k + 1, rt[k, k], rt[k, k + 1], k, size - 1)


@kernel
def exchange_column(rt: Matrix, size: int, q: int, w: Vector) -> None:
    """Let a basic variable, which moves at the rate -w'p_S, take the place of superbasic q.

    The new null-space basis is Z(I + e_q v'), with v = -(w + e_q)/w_q, so R gains (R e_q) v'. Rotations
    gather the column R e_q into row q, which then takes the whole change and is made triangular again.
    """
    for j in range(q):
        rt[j, q] = 0.0
    for k in range(q - 1, -1, -1):
        rotate_rows(rt, q, k, rt[q, q], rt[q, k], k, size)
    factor = -rt[q, q] / w[q]
    for j in range(size):
        rt[j, q] += factor * w[j]
    rt[q, q] = factor
    for k in range(q):
        rotate_rows(rt, k, q, rt[k, k], rt[k, q], k, size)


@kernel
def diagonal_range(rt: Matrix, size: int) -> tuple[float, float]:
    """The smallest and largest magnitudes among the first `size` diagonals."""
    smallest, largest = math.inf, 0.0
    for k in range(size):
        smallest, largest = min(smallest, abs(rt[k, k])), max(largest, abs(rt[k, k]))
    return smallest, largest
