"""Keeping Y S equal to the normals of the working set."""

from nag_e04.guarded.dual.state import Basis, Model, Point
from nag_e04.jit import Vector, allow_interrupt, kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.rotations import Sweep, sweep_columns_forward, sweep_forward
from nag_e04.linalg.triangular import solve_upper_transposed
from nag_e04.linalg.updates import clear_subdiagonal
from nag_e04.linalg.vectors import add_multiple, copy, fill, norm
from nag_e04.lssol.state import State

INDEPENDENT = 1e-7
"""The share of a normal that must lie outside the span of the others."""


@kernel
def split_normal(model: Model, basis: Basis, point: Point, j: int) -> float:
    """Write m_j as Y d + z, by Gram-Schmidt with a second pass after cancellation. Returns |m_j|."""
    n, active = len(point.y), basis.tally.active
    allow_interrupt(n * n)
    z, d, correction = point.outside, point.inside[:active], point.shift[:active]
    if j < n:
        fill(z, 0.0)
        z[j] = 1.0
    else:
        copy(z, model.normals[:, j - n])
    solve_upper_transposed(model.r, z)
    length = norm(z)
    multiply_transposed(basis.y, z, d)
    add_combination(z, -1.0, basis.y, d)
    if norm(z) < 0.03 * length:
        multiply_transposed(basis.y, z, correction)
        add_combination(z, -1.0, basis.y, correction)
        add_multiple(d, 1.0, correction)
    return length


@kernel
def append(basis: Basis, point: Point, j: int, state: int) -> None:
    """Add constraint j, whose normal has just been split."""
    k, length = basis.tally.active, norm(point.outside)
    column: Vector = basis.y[:, k]
    for i in range(len(column)):
        column[i] = point.outside[i] * (1.0 / length)
    copy(basis.s[:k, k], point.inside)
    basis.s[k, k] = length
    basis.members[k] = j
    basis.states[j] = State.EQUAL if point.lower[j] == point.upper[j] else state
    basis.tally.active += 1


@kernel
def remove(basis: Basis, point: Point, k: int) -> None:
    """Delete member k, and let the split of the normal that is waiting to enter follow."""
    last, sweep = basis.tally.active - 1, Sweep(point.cosines, point.sines)
    basis.states[basis.members[k]] = State.FREE
    for i in range(k, last):
        basis.members[i], point.duals[i] = basis.members[i + 1], point.duals[i + 1]
        copy(basis.s[: i + 2, i], basis.s[:, i + 1])
    clear_subdiagonal(basis.s, last + 1, last, k, last, sweep)
    sweep_columns_forward(basis.y, len(point.y), k, last, sweep)
    sweep_forward(point.inside, k, last, sweep)
    add_multiple(point.outside, point.inside[last], basis.y[:, last])
    basis.tally.active = last
