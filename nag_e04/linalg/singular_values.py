"""Singular values and right singular vectors, by one-sided Jacobi rotations."""

import math

from nag_e04.jit import Matrix, Vector, allow_interrupt, entry, kernel
from nag_e04.linalg.vectors import dot, fill, largest, norm, swap
from nag_e04.machine import EPS

_MOST_SWEEPS = 60


@entry
def decompose(a: Matrix, s: Vector, v: Matrix) -> bool:
    """Find A = U diag(s) V', with s falling. A becomes a multiple of U diag(s). False if it fails.

    Pairs of columns are rotated until all are orthogonal. V is the product of the rotations.
    """
    n, size = len(s), 0.0
    for j in range(n):
        size = max(size, largest(a[:, j]))
        fill(v[:, j], 0.0)
        v[j, j] = 1.0
    for j in range(n if size > 0.0 else 0):
        for i in range(a.shape[0]):
            a[i, j] /= size
    for _ in range(_MOST_SWEEPS):
        rotated = False
        for j in range(n):
            allow_interrupt(n * a.shape[0])
            for k in range(j + 1, n):
                rotated |= _make_orthogonal(a, v, j, k)
        if not rotated:
            for j in range(n):
                s[j] = size * norm(a[:, j])
            _sort(s, v)
            return True
    return False


@kernel
def _make_orthogonal(a: Matrix, v: Matrix, j: int, k: int) -> bool:
    """The tangent t of the rotation is the smaller root of t^2 + t (y'y - x'x) / x'y = 1."""
    x, y = a[:, j], a[:, k]
    xx, yy, xy = dot(x, x), dot(y, y), dot(x, y)
    if min(xx, yy) < 1e-200 or abs(xy) <= len(x) * EPS * math.sqrt(xx) * math.sqrt(yy):
        return False
    z = (yy - xx) / (2.0 * xy)
    t = math.copysign(1.0, z) / (abs(z) + math.sqrt(1.0 + z * z))
    c = 1.0 / math.sqrt(1.0 + t * t)
    for matrix in (a, v):
        x, y = matrix[:, j], matrix[:, k]
        for i in range(len(x)):
            x[i], y[i] = c * (x[i] - t * y[i]), c * (y[i] + t * x[i])
    return True


@kernel
def _sort(s: Vector, v: Matrix) -> None:
    for j in range(len(s)):
        greatest = j
        for k in range(j + 1, len(s)):
            if s[k] > s[greatest]:
                greatest = k
        s[j], s[greatest] = s[greatest], s[j]
        swap(v[:, j], v[:, greatest])
