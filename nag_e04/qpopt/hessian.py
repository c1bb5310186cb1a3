"""Products with H, and the factor R of the reduced Hessian."""

import math

from nag_e04.jit import Vector, allow_interrupt, entry, kernel
from nag_e04.linalg.triangular import (
    multiply_upper,
    multiply_upper_transposed,
    solve_upper,
    solve_upper_transposed,
)
from nag_e04.linalg.updates import follow_forward
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm, swap
from nag_e04.lssol.state import Factors, WorkingSet
from nag_e04.lssol.transform import from_q_basis, to_q_basis
from nag_e04.lssol.working_set import add_constraint
from nag_e04.qpopt.state import Hessian, Qp


@entry
def multiply(hessian: Hessian, v: Vector, product: Vector, scratch: Vector) -> None:
    """product = H v."""
    h, rows = hessian.matrix, hessian.matrix.shape[0]
    if hessian.factored and rows > 0:
        multiply_upper(h, v, scratch[:rows])
        multiply_upper_transposed(h, scratch[:rows], product)
        return
    fill(product, 0.0)
    for j in range(rows):
        if v[j] != 0.0:
            add_multiple(product[:j], v[j], h[:, j])
        product[j] = dot(v[: j + 1], h[:, j])


@kernel
def size_of(hessian: Hessian, scratch: Vector) -> float:
    """The Frobenius norm of the upper triangle, or its square for a factor."""
    h = hessian.matrix
    for j in range(h.shape[1]):
        scratch[j] = norm(h[: j + 1, j])
    size = norm(scratch[: h.shape[1]])
    return size * size if hessian.factored else size


@kernel
def _project_column(qp: Qp, k: int) -> None:
    """spare = Q'H z, for column k of Z."""
    _, working, factors, point, _, _ = qp.solver
    z = factors.sweep.cosines
    fill(z, 0.0)
    z[k] = 1.0
    from_q_basis(working, factors.q, z[: k + 1], z, point.scratch)
    multiply(qp.hessian, z, qp.spare, point.scratch)
    to_q_basis(working, factors.q, qp.spare, qp.spare, point.scratch)


@kernel
def factorize_reduced_hessian(qp: Qp) -> None:
    """Choose Zr by Cholesky's method with interchanges, stopping at a pivot that is not safely positive.

                 (R'  0) (I  0) (R  S)
    P'Z'H Z P =  (S'  I) (0  E) (0  I),      Z P = (Zr Za)
    """
    working, factors, r = qp.solver.working, qp.solver.factors, qp.r
    sizes = working.sizes
    nz, least = sizes.free - sizes.active, qp.solver.controls.rank_tolerance * qp.status.h_size
    for k in range(nz):
        allow_interrupt(len(qp.spare) ** 2)
        _project_column(qp, k)
        copy(r[:nz, k], qp.spare)
    sizes.moving, qp.status.definite, qp.status.mu = 0, True, 1.0
    for k in range(min(nz, qp.rules.most_freedom)):
        allow_interrupt(nz * nz)
        pivot = k
        for j in range(k + 1, nz):
            if r[j, j] > r[pivot, pivot]:
                pivot = j
        if not r[pivot, pivot] > least:
            return
        _interchange(qp, working, factors, k, pivot)
        r[k, k] = math.sqrt(r[k, k])
        row = r[k + 1 : nz, k]  # row k of (R S), held for now in column k
        for i in range(len(row)):
            row[i] = r[k, k + 1 + i] = row[i] / r[k, k]
        for j in range(k + 1, nz):
            add_multiple(r[k + 1 : nz, j], -r[k, j], row)
        fill(row, 0.0)
        sizes.moving = k + 1


@kernel
def _interchange(qp: Qp, working: WorkingSet, factors: Factors, k: int, j: int) -> None:
    """Exchange two columns of Z, and those rows and columns of the matrix being factorized."""
    sizes, r = working.sizes, qp.r
    nz = sizes.free - sizes.active
    swap(r[:nz, k], r[:nz, j])
    for i in range(k, nz):
        r[k, i], r[j, i] = r[j, i], r[k, i]
    if sizes.unit_q:
        working.order[k], working.order[j] = working.order[j], working.order[k]
    else:
        swap(factors.q[: sizes.free, k], factors.q[: sizes.free, j])


@kernel
def border(qp: Qp) -> None:
    """Give R its last column (r, rho), for the last column z of Zr.

        R'r = Zr'H z,      mu rho^2 = z'H z - r'r

    That is the curvature along z - Zr R^-1 r, whose length decides how small a curvature can be seen.
    """
    r, w, status, k = qp.r, qp.spare, qp.status, qp.solver.working.sizes.moving - 1
    _project_column(qp, k)
    solve_upper_transposed(r, w[:k])
    copy(r[:k, k], w)
    curvature = w[k] - dot(w[:k], w)
    solve_upper(r, w[:k])
    noise = qp.solver.controls.rank_tolerance * status.h_size * (1.0 + dot(w[:k], w))
    status.definite = curvature > noise
    status.mu = 1.0 if status.definite else curvature if curvature < -noise else 0.0
    r[k, k] = math.sqrt(curvature) if status.definite else 1.0
    if k > 0:
        r[k, k - 1] = 0.0


@kernel
def add_and_update(qp: Qp, j: int, state: int) -> None:
    """Add constraint j to the working set. Zr loses its last column, after a sweep that R must follow.

    If mu is not 1 the sweep spoils only the last of the remaining columns of R, which is formed anew.
    """
    problem, working, factors, point, _, _ = qp.solver
    sizes, sweep = working.sizes, factors.sweep
    order = sizes.moving
    r, last, held = qp.r[:, :order], qp.r[:order, order - 1], qp.spare[:order]
    fill(sweep.sines, 0.0)
    if sizes.unit_q and j < len(working.order):
        # No rotations are made: the later variables move up, as by a sweep of exchanges.
        passed = False
        for k in range(order):
            passed = passed or working.order[k] == j
            sweep.cosines[k], sweep.sines[k] = 0.0, -1.0 if passed else 0.0
    copy(held, last)
    add_constraint(problem, working, factors, j, state, point.scratch)
    swap(held, last)  # T may have grown into that column
    follow_forward(r, order, 0, order - 1, sweep)
    copy(last, held)
    sizes.moving -= 1
    if not qp.status.definite and sizes.moving > 0:
        border(qp)
    else:
        qp.status.definite, qp.status.mu = True, 1.0
