"""QR factorization by Householder reflections. Q is applied to a right-hand side and not kept."""

import math

from nag_e04.jit import IntVector, Matrix, Vector, allow_interrupt, kernel
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.rotations import Sweep
from nag_e04.linalg.vectors import DUST, add_multiple, dot, fill, largest, norm, swap


@kernel
def reflect(a: Matrix, k: int, rows: int, b: Vector) -> None:
    """Clear column k of a[:rows] below its diagonal, and transform the later columns and b, unless empty."""
    allow_interrupt((rows - k) * (a.shape[1] - k))
    v = a[k:rows, k]
    if norm(v[1:]) <= DUST:
        fill(v[1:], 0.0)
        return
    length = math.copysign(norm(v), v[0])
    for i in range(len(v)):
        v[i] /= length
    v[0] += 1.0
    # The reflection is I - v v' / v[0].
    for j in range(k + 1, a.shape[1]):
        add_multiple(a[k:rows, j], -dot(v, a[k:rows, j]) / v[0], v)
    if len(b) > 0:
        add_multiple(b[k:rows], -dot(v, b[k:rows]) / v[0], v)
    fill(v, 0.0)
    v[0] = -length


@kernel
def triangularise(a: Matrix, rows: int, b: Vector) -> None:
    """Overwrite a[:rows] by R and b, unless empty, by Q'b. The columns stay in order."""
    for k in range(min(rows - 1, a.shape[1])):
        reflect(a, k, rows, b)


@kernel
def pivoted_qr(a: Matrix, b: Vector, order: IntVector, negligible: Negligible, scratch: Sweep) -> int:
    """QR with the longest remaining column first, until all that remain are negligible.

    Returns the rank. Later rows of `a` are set to zero, and `order` is permuted with the columns.
    """
    m, n = a.shape
    remaining, measured = scratch  # each column's length below row k, and the last exact value of that
    for j in range(n):
        remaining[j] = measured[j] = norm(a[:, j])
    least, rank = negligible.beside_first * largest(remaining[:n]), 0
    for k in range(min(m, n)):
        pivot = _choose_pivot(a, k, least, negligible.beside_own, remaining)
        if pivot < 0:
            break
        swap(a[:, k], a[:, pivot])
        order[k], order[pivot] = order[pivot], order[k]
        remaining[pivot], measured[pivot] = remaining[k], measured[k]
        reflect(a, k, m, b)
        rank += 1
        for j in range(k + 1, n):
            if remaining[j] > 0.0:
                share = a[k, j] / remaining[j]
                remaining[j] *= math.sqrt(max(0.0, 1.0 - share * share))
                if remaining[j] <= 1e-3 * measured[j]:  # cancellation has eaten into the running value
                    remaining[j] = measured[j] = norm(a[k + 1 :, j])
    for j in range(rank, n):
        fill(a[rank:, j], 0.0)
    return rank


@kernel
def _choose_pivot(a: Matrix, k: int, least: float, share: float, remaining: Vector) -> int:
    """The longest column below row k that exceeds `least` and `share` of its whole length there, or -1."""
    for _ in range(k, a.shape[1]):
        pivot = k
        for j in range(k + 1, a.shape[1]):
            if remaining[j] > remaining[pivot]:
                pivot = j
        length = norm(a[k:, pivot])
        if not length > least:
            break
        if share == 0.0 or length > share * norm(a[:, pivot]):
            return pivot
        fill(a[k:, pivot], 0.0)
        remaining[pivot] = 0.0
    return -1
