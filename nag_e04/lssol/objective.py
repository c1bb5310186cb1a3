"""The factor R of the objective: forming it at the start, and returning it to the variables at the end."""

from nag_e04.jit import Vector, allow_interrupt, entry, kernel
from nag_e04.linalg.cholesky import pivoted_cholesky
from nag_e04.linalg.householder import pivoted_qr, triangularise
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm, swap
from nag_e04.lssol.state import Factors, Form, WorkingSet


@kernel
def factorize_objective(
    working: WorkingSet, factors: Factors, form: int, b: Vector, negligible: Negligible
) -> int:
    """Overwrite the matrix in `factors.r` by R, and b (empty for a QP) by P b. Returns the rank.

        R'R = H    or    P A = (R; 0),    with the columns in `working.order`

    Rows whose diagonal is `negligible` are dropped. The rank is negative if a Hessian is indefinite.
    """
    a, tolerance = factors.r, max(negligible.beside_first, negligible.beside_own)
    m, n = a.shape
    if form == Form.ABSENT:
        return 0
    if form != Form.MATRIX:
        for j in range(n):
            fill(a[(0 if form == Form.HESSIAN and j >= m else j + 1) :, j], 0.0)
    if form == Form.HESSIAN:
        rank = pivoted_cholesky(a, min(m, n), working.order, negligible, factors.sweep)
    elif form == Form.TRAPEZOID and leading_rank(factors, min(m, n), tolerance, 0.0) == min(m, n):
        rank = min(m, n)
    else:
        rank = pivoted_qr(a, b, working.order, negligible, factors.sweep)
    if rank < 0:
        return rank
    if form != Form.TRAPEZOID:
        _order_dependent_columns(working, factors, rank)
    fill(factors.observations, 0.0)
    if len(b) > 0:
        copy(factors.observations[:rank], b)
    return rank


@kernel
def leading_rank(factors: Factors, most: int, tolerance: float, floor: float) -> int:
    """How many leading diagonals of R, up to `most`, have |r_kk| > max(tolerance rho_k, floor).

    rho_k is the largest of the first k diagonals.
    """
    rho = 0.0
    for k in range(most):
        rho = max(rho, abs(factors.r[k, k]))
        if not abs(factors.r[k, k]) > max(tolerance * rho, floor):
            return k
    return most


@kernel
def _order_dependent_columns(working: WorkingSet, factors: Factors, rank: int) -> None:
    """Put the columns past the rank in order of length, longest first.

    Further pivoting would be decided by rounding error, and the path of the iterations with it.
    """
    r, order, lengths = factors.r, working.order, factors.sweep.cosines
    n = len(order)
    for j in range(rank, n):
        lengths[j] = norm(r[:rank, j])
    for k in range(rank, n if rank > 0 else 0):
        longest = k
        for j in range(k + 1, n):
            if lengths[j] > lengths[longest] * (1.0 + 1e-12):
                longest = j
        swap(r[:rank, k], r[:rank, longest])
        order[k], order[longest] = order[longest], order[k]
        lengths[longest] = lengths[k]


@entry
def untransform_factor(working: WorkingSet, factors: Factors) -> None:
    """Turn the factor of Q'HQ into that of H, with its columns in `working.order`. The residual follows."""
    sizes, r, (row, product) = working.sizes, factors.r, factors.sweep
    if sizes.unit_q:
        return
    for i in range(min(sizes.rank, sizes.free)):
        allow_interrupt(sizes.free * sizes.free)
        for k in range(sizes.free):
            row[k] = r[i, k]
        fill(product, 0.0)
        for k in range(i, sizes.free):
            add_multiple(product[: sizes.free], row[k], factors.q[:, k])
        for k in range(sizes.free):
            r[i, k] = product[k]
    triangularise(r, min(sizes.rank, sizes.free), factors.residual)


@kernel
def half_square(v: Vector) -> float:
    """|v|^2 / 2."""
    return 0.5 * dot(v, v)
