"""Keeping a trapezoidal R triangular when its columns change, by rotations of its rows.

R has `rank` rows and zeros below its diagonal. Rotating rows leaves R'R as it is. A function that
returns an index leaves its row rotations, up to that, in `sweep`, so that a right-hand side can follow them.
"""

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.rotations import (
    GROUP,
    Sweep,
    clear_below,
    rotate,
    rotation,
    sweep_backward,
    sweep_forward,
    sweep_rows_backward,
    sweep_rows_forward,
)
from nag_e04.linalg.vectors import copy, fill, swap


@kernel
def clear_subdiagonal(r: Matrix, rank: int, n: int, first: int, last: int, sweep: Sweep) -> int:
    """Remove the elements (k+1, k), first <= k < last, of r[:rank, :n] by a forward sweep.

    x x x x        x x x x
    * x x x   ->     x x x
      * x x            x x
    """
    last = min(last, rank - 1)
    if last <= first:
        return first
    for group in range(first, n, GROUP):
        done = first
        if group + GROUP <= n:
            done = min(group, last)
            sweep_rows_forward(r, group, first, done, sweep)
        for j in range(group, min(group + GROUP, n)):
            sweep_forward(r[:, j], done, min(j, last), sweep)
            if j < last:
                clear_below(r[:, j], j, sweep)
    return last


@kernel
def _finish_backward(r: Matrix, first: int, last: int, sweep: Sweep) -> None:
    """Apply the rotations of a backward sweep to the columns right of those that they were made from."""
    n = r.shape[1]
    for group in range(first + 1, n, GROUP):
        shared = min(group, last) if group + GROUP <= n else first
        for j in range(group, min(group + GROUP, n)):
            sweep_backward(r[:, j], shared, min(j, last), sweep)
        if shared > first:
            sweep_rows_backward(r, group, first, shared, sweep)


@kernel
def follow_forward(r: Matrix, rank: int, first: int, last: int, sweep: Sweep) -> int:
    """Apply a forward sweep to the columns of R, and a forward sweep to its rows to make it triangular."""
    for k in range(first, last):
        rows = min(k + 2, rank)
        rotate(r[:rows, k], r[:rows, k + 1], sweep.cosines[k], sweep.sines[k])
    return clear_subdiagonal(r, rank, r.shape[1], first, last, sweep)


@kernel
def follow_backward(r: Matrix, rank: int, first: int, last: int, sweep: Sweep) -> int:
    """Apply a backward sweep to the columns of R, and a backward sweep to its rows to make it triangular."""
    for k in range(last - 1, first - 1, -1):
        rows = min(k + 2, rank)
        rotate(r[:rows, k], r[:rows, k + 1], sweep.cosines[k], sweep.sines[k])
        if k + 1 < rank:
            clear_below(r[:, k], k, sweep)
    last = max(first, min(last, rank - 1))
    if last > first:
        _finish_backward(r, first, last, sweep)
    return last


@kernel
def move_column_right(r: Matrix, rank: int, first: int, last: int, sweep: Sweep) -> int:
    """Move column `first` to position `last`, and those between one place left. The sweep is forward."""
    held = sweep.cosines[: min(first + 1, rank)]
    copy(held, r[:, first])
    for j in range(first, last):
        copy(r[: min(j + 2, rank), j], r[:, j + 1])
    fill(r[: min(last + 1, rank), last], 0.0)
    copy(r[: len(held), last], held)
    return clear_subdiagonal(r, rank, r.shape[1], first, last, sweep)


@kernel
def exchange_columns(r: Matrix, rank: int, first: int, last: int, u: Vector, v: Vector, sweep: Sweep) -> None:
    """Exchange two columns. The right-hand sides u and v follow the rotations, which are not kept.

    Rotations with the lowest row turn the spike in column `first` into one in that row, and then remove it.

        x x x x        x x x x        x x x x
        * x x x   ->     x x x   ->     x x x
        *   x x            x x            x x
        *              * * * x              x
    """
    n, low, (cosines, sines) = r.shape[1], min(last, rank - 1), sweep
    swap(r[: low + 1, first], r[: low + 1, last])
    if low <= first:
        return
    for k in range(low - 1, first, -1):
        cosines[k], sines[k], r[low, first] = rotation(r[k, first], r[low, first])
        r[k, first] = 0.0
    for group in range(first + 1, n, GROUP):
        _rotate_group_with_row(r, group, low, min(group + GROUP, low) - 1, first, -1, sweep)
    _rotate_with_row(u, low, low - 1, first, -1, sweep)
    _rotate_with_row(v, low, low - 1, first, -1, sweep)
    for group in range(first, n, GROUP):
        _rotate_group_with_row(r, group, low, first, min(group, low), 1, sweep)
        for j in range(group, min(group + GROUP, n) if group < low else group):
            _rotate_with_row(r[:, j], low, group, min(j, low), 1, sweep)
            if j < low:
                cosines[j], s, r[j, j] = rotation(r[low, j], r[j, j])
                sines[j], r[low, j] = -s, 0.0
    _rotate_with_row(u, low, first, low, 1, sweep)
    _rotate_with_row(v, low, first, low, 1, sweep)


@kernel
def _rotate_with_row(x: Vector, low: int, start: int, stop: int, step: int, sweep: Sweep) -> None:
    """Apply rotation k to (x[k], x[low]), for each k of a range."""
    carried = x[low]
    for k in range(start, stop, step):
        c, s = sweep.cosines[k], sweep.sines[k]
        x[k], carried = c * x[k] - s * carried, s * x[k] + c * carried
    x[low] = carried


@kernel
def _rotate_group_with_row(
    r: Matrix, j: int, low: int, start: int, stop: int, step: int, sweep: Sweep
) -> None:
    """The same for the four columns from j on, or as many as there are."""
    if j + GROUP > r.shape[1]:
        for column in range(j, r.shape[1]):
            _rotate_with_row(r[:, column], low, start, stop, step, sweep)
        return
    w, x, y, z = r[:, j], r[:, j + 1], r[:, j + 2], r[:, j + 3]
    w1, x1, y1, z1 = w[low], x[low], y[low], z[low]
    for k in range(start, stop, step):
        c, s = sweep.cosines[k], sweep.sines[k]
        w0, x0, y0, z0 = w[k], x[k], y[k], z[k]
        w[k], x[k], y[k], z[k] = c * w0 - s * w1, c * x0 - s * x1, c * y0 - s * y1, c * z0 - s * z1
        w1, x1, y1, z1 = s * w0 + c * w1, s * x0 + c * x1, s * y0 + c * y1, s * z0 + c * z1
    w[low], x[low], y[low], z[low] = w1, x1, y1, z1


@kernel
def add_outer_product(r: Matrix, u: Vector, v: Vector, sweep: Sweep) -> None:
    """Replace a square R by the triangular factor of R + u v'. Destroys u."""
    last = len(u) - 1
    for k in range(last - 1, -1, -1):
        clear_below(u, k, sweep)
    # The sweep that took u to a multiple of the first unit vector takes R to Hessenberg form.
    for k in range(last):
        r[k, k], r[k + 1, k] = sweep.cosines[k] * r[k, k], sweep.sines[k] * r[k, k]
    _finish_backward(r, 0, last, sweep)
    for j in range(len(v)):
        r[0, j] += u[0] * v[j]
    clear_subdiagonal(r, len(u), len(v), 0, last, sweep)
