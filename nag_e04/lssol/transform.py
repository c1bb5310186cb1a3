"""Products with Q and C, and solves with T."""

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.ordered import multiply_downwards
from nag_e04.linalg.products import add_combination
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill
from nag_e04.lssol.state import WorkingSet


@kernel
def to_q_basis(working: WorkingSet, q: Matrix, v: Vector, result: Vector, scratch: Vector) -> None:
    """result = Q'v, for v in the natural order of the variables. The result may be v itself."""
    n, free = len(working.order), working.sizes.free
    for k in range(n):
        scratch[k] = v[working.order[k]]
    copy(result[:n], scratch)
    if not working.sizes.unit_q:
        multiply_downwards(q, 0, scratch[:free], result[:free])


@kernel
def from_q_basis(working: WorkingSet, q: Matrix, w: Vector, result: Vector, scratch: Vector) -> None:
    """result = Q w in the natural order, w being continued with zeros. The result may share w's memory."""
    n, free = len(working.order), working.sizes.free
    fill(scratch[:n], 0.0)
    copy(scratch[: len(w)], w)
    if not working.sizes.unit_q:
        fill(scratch[:free], 0.0)
        add_combination(scratch[:free], 1.0, q, w[:free])
    for k in range(n):
        result[working.order[k]] = scratch[k]


@kernel
def multiply_rows(c: Matrix, values: Vector) -> None:
    """Complete (v, C v), given v in its first n elements."""
    n = c.shape[1]
    product = values[n:]
    fill(product, 0.0)
    add_combination(product, 1.0, c, values[:n])


@kernel
def solve_t(working: WorkingSet, t: Matrix, errors: Vector, w: Vector) -> None:
    """Set the part of w that belongs to Y to T^-1 errors. Destroys `errors`."""
    active = working.sizes.active
    for i in range(active):
        k = working.sizes.free - 1 - i
        w[k] = errors[i] / t[i, k]
        add_multiple(errors[i + 1 : active], -w[k], t[i + 1 : active, k])


@kernel
def solve_t_transposed(working: WorkingSet, t: Matrix, w: Vector, result: Vector) -> None:
    """result = T^-T times the part of w that belongs to Y."""
    active = working.sizes.active
    for i in range(active - 1, -1, -1):
        k = working.sizes.free - 1 - i
        result[i] = (w[k] - dot(t[i + 1 : active, k], result[i + 1 : active])) / t[i, k]
