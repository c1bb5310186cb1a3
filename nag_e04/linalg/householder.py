"""QR factorization by Householder reflections. Q is applied to a right-hand side and not kept."""

import math

from nag_e04.jit import IntVector, Matrix, Vector, allow_interrupt, kernel
from nag_e04.linalg.ordered import running_sum, running_sums
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.rotations import Sweep
from nag_e04.linalg.vectors import (
    DUST,
    LARGEST_SQUARE,
    SMALLEST_SQUARE,
    add_multiple,
    dot,
    fill,
    largest,
    norm,
    swap,
)


@kernel
def _make_reflection(v: Vector) -> tuple[float, float]:
    """Overwrite v by u, with u_1 = 1, such that (I - tau u u') v = (d, 0, ...). Returns tau and d."""
    head, squares = v[0], running_sum(0.0, v[1:], v[1:])
    tail = math.sqrt(squares) if SMALLEST_SQUARE < squares < LARGEST_SQUARE else norm(v[1:])
    if tail <= DUST:
        return 0.0, head
    large, small = max(abs(head), tail), min(abs(head), tail)
    beta = math.copysign(large * math.sqrt(1.0 + (small / large) * (small / large)), head)
    reciprocal = 1.0 / (head + beta)
    for i in range(len(v)):
        v[i] *= reciprocal
    v[0] = 1.0
    return (beta + head) / beta, -beta


@kernel
def _reflect(a: Matrix, k: int, b: Vector) -> None:
    """Clear column k below its diagonal. Each later column y, and b unless empty, becomes y - (tau u'y) u.

    The sums run from the head down.
    """
    n, u = a.shape[1], a[k:, k]
    allow_interrupt(len(u) * (n - k))
    tau, diagonal = _make_reflection(u)
    if tau != 0.0:
        rest = n - (n - k - 1) % 4
        for j in range(k + 1, rest, 4):
            s0, s1, s2, s3 = running_sums((0.0, 0.0, 0.0, 0.0), u, a, k, j, 1)
            add_multiple(a[k:, j], -tau * s0, u)
            add_multiple(a[k:, j + 1], -tau * s1, u)
            add_multiple(a[k:, j + 2], -tau * s2, u)
            add_multiple(a[k:, j + 3], -tau * s3, u)
        for j in range(rest, n):
            add_multiple(a[k:, j], -tau * running_sum(0.0, u, a[k:, j]), u)
        if len(b) > 0:
            add_multiple(b[k : a.shape[0]], -tau * running_sum(0.0, u, b[k:]), u)
    fill(u, 0.0)
    u[0] = diagonal


@kernel
def triangularise(a: Matrix, rows: int, b: Vector) -> None:
    """Overwrite a[:rows] by R and b, unless empty, by Q'b, with sums in the quickest order.

    The columns stay as they are.
    """
    for k in range(min(rows - 1, a.shape[1])):
        allow_interrupt((rows - k) * (a.shape[1] - k))
        u = a[k:rows, k]
        tau, diagonal = _make_reflection(u)
        if tau != 0.0:
            for j in range(k + 1, a.shape[1]):
                add_multiple(a[k:rows, j], -tau * dot(u, a[k:rows, j]), u)
            if len(b) > 0:
                add_multiple(b[k:rows], -tau * dot(u, b[k:rows]), u)
        fill(u, 0.0)
        u[0] = diagonal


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
        _reflect(a, k, b)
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
