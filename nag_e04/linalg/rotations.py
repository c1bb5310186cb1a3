"""Plane rotations, singly and in sweeps.

Every rotation has the form (x, y) <- (c x - s y, s x + c y). A *sweep* over [first, last] is the
rotations of the neighbours (k, k+1) for first <= k < last, kept in `cosines[k]` and `sines[k]`. A forward
sweep applies them with k rising, a backward sweep with k falling.
"""

import math
from typing import NamedTuple

from nag_e04.jit import Matrix, Vector, inlined, kernel
from nag_e04.linalg.vectors import DUST
from nag_e04.machine import ROOT_EPS


class Sweep(NamedTuple):
    """Room for one sweep."""

    cosines: Vector
    sines: Vector


@inlined
def rotation(x: float, y: float) -> tuple[float, float, float]:
    """(c, s, r) such that the rotation takes (x, y) to (0, r). If s is 0 then c is 1.

        t = x / y,    c = 1 / sqrt(1 + t^2),    s = c t,    r = c y + s x

    The sign of c is chosen to make r positive. An x that has decayed to dust is dropped, since a rotation
    made from it would not be orthogonal.
    """
    if abs(x) <= 1e-100 * abs(y) + DUST:
        return 1.0, 0.0, y
    if abs(y) <= 1e-100 * abs(x):
        return 0.0, math.copysign(1.0, x), abs(x)
    t = x / y
    if abs(t) > 1.0 / ROOT_EPS:
        c, s = math.copysign(1.0 / t, y), math.copysign(1.0, x)
    else:
        c = math.copysign(1.0 / math.sqrt(1.0 + t * t), y)
        s = c * t
    return c, s, c * y + s * x


@inlined
def clear_below(column: Vector, k: int, sweep: Sweep) -> None:
    """Make rotation k of the sweep the one that moves column[k+1] into column[k], and apply it."""
    c, s, column[k] = rotation(column[k + 1], column[k])
    sweep.cosines[k], sweep.sines[k], column[k + 1] = c, -s, 0.0


@kernel
def rotate(x: Vector, y: Vector, c: float, s: float) -> None:
    """Apply one rotation to each pair (x[i], y[i])."""
    if s == 0.0:
        return
    for i in range(len(x)):
        x[i], y[i] = c * x[i] - s * y[i], s * x[i] + c * y[i]


@kernel
def gather_forward(w: Vector, last: int, sweep: Sweep) -> int:
    """Choose and apply the forward sweep that moves all of w[:last] into w[last]. Returns its first index."""
    first = 0
    while first < last and w[first] == 0.0:
        sweep.cosines[first], sweep.sines[first] = 1.0, 0.0
        first += 1
    for k in range(first, last):
        sweep.cosines[k], sweep.sines[k], w[k + 1] = rotation(w[k], w[k + 1])
        w[k] = 0.0
    return first


@kernel
def sweep_forward(x: Vector, first: int, last: int, sweep: Sweep) -> None:
    """Apply a forward sweep to the elements of a vector."""
    cosines, sines = sweep
    for k in range(first, last):
        c, s = cosines[k], sines[k]
        x[k], x[k + 1] = c * x[k] - s * x[k + 1], s * x[k] + c * x[k + 1]


@kernel
def sweep_backward(x: Vector, first: int, last: int, sweep: Sweep) -> None:
    """Apply a backward sweep to the elements of a vector."""
    cosines, sines = sweep
    for k in range(last - 1, first - 1, -1):
        c, s = cosines[k], sines[k]
        x[k], x[k + 1] = c * x[k] - s * x[k + 1], s * x[k] + c * x[k + 1]


@kernel
def sweep_columns_forward(a: Matrix, rows: int, first: int, last: int, sweep: Sweep) -> None:
    """Apply a forward sweep to the columns of a[:rows]."""
    for k in range(first, last):
        rotate(a[:rows, k], a[:rows, k + 1], sweep.cosines[k], sweep.sines[k])


@kernel
def sweep_columns_backward(a: Matrix, rows: int, first: int, last: int, sweep: Sweep) -> None:
    """Apply a backward sweep to the columns of a[:rows]."""
    for k in range(last - 1, first - 1, -1):
        rotate(a[:rows, k], a[:rows, k + 1], sweep.cosines[k], sweep.sines[k])


# Down one column each rotation of rows must wait for the one before. Taking four columns together keeps
# the processor busy.
GROUP = 4


@kernel
def sweep_rows_forward(a: Matrix, j: int, first: int, last: int, sweep: Sweep) -> None:
    """Apply a forward sweep to the rows of the four columns from j on."""
    w, x, y, z = a[:, j], a[:, j + 1], a[:, j + 2], a[:, j + 3]
    w0, x0, y0, z0 = w[first], x[first], y[first], z[first]
    for k in range(first, last):
        c, s = sweep.cosines[k], sweep.sines[k]
        w1, x1, y1, z1 = w[k + 1], x[k + 1], y[k + 1], z[k + 1]
        w[k], x[k], y[k], z[k] = c * w0 - s * w1, c * x0 - s * x1, c * y0 - s * y1, c * z0 - s * z1
        w0, x0, y0, z0 = s * w0 + c * w1, s * x0 + c * x1, s * y0 + c * y1, s * z0 + c * z1
    w[last], x[last], y[last], z[last] = w0, x0, y0, z0


@kernel
def sweep_rows_backward(a: Matrix, j: int, first: int, last: int, sweep: Sweep) -> None:
    """Apply a backward sweep to the rows of the four columns from j on."""
    w, x, y, z = a[:, j], a[:, j + 1], a[:, j + 2], a[:, j + 3]
    w1, x1, y1, z1 = w[last], x[last], y[last], z[last]
    for k in range(last, first, -1):
        c, s = sweep.cosines[k - 1], sweep.sines[k - 1]
        w0, x0, y0, z0 = w[k - 1], x[k - 1], y[k - 1], z[k - 1]
        w[k], x[k], y[k], z[k] = s * w0 + c * w1, s * x0 + c * x1, s * y0 + c * y1, s * z0 + c * z1
        w1, x1, y1, z1 = c * w0 - s * w1, c * x0 - s * x1, c * y0 - s * y1, c * z0 - s * z1
    w[first], x[first], y[first], z[first] = w1, x1, y1, z1
