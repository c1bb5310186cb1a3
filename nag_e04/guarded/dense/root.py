"""The triangular factor of an objective, whose rank does not depend on the units of the variables."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.convexity import square_root
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import IntVector, Matrix, Vector, entry, select
from nag_e04.linalg.cholesky import pivoted_cholesky
from nag_e04.linalg.householder import pivoted_qr
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.rotations import Sweep
from nag_e04.lssol.state import Form, Solver
from nag_e04.machine import EPS

_NO_DATA = Negligible(0.0, 100 * EPS)
_EXACT = 1e-12
"""How closely R'R must reproduce a Hessian with a unit diagonal."""


class Root(NamedTuple):
    """q(x) = |b - (R; 0) x[order]|^2 / 2. R has as many rows as its rank."""

    r: Matrix
    order: IntVector
    b: Vector

    def as_objective_of(self, program: Program) -> Program:
        """The program with this as its q."""
        rank, matrix = len(self.r), self.r[:, np.argsort(self.order)]
        constant = program.constant + 0.5 * float(np.square(self.b[rank:]).sum())
        return program._replace(
            form=Form.MATRIX, matrix=matrix, observations=self.b[:rank], constant=constant
        )

    @np.errstate(over="ignore")
    def install(self, solver: Solver) -> None:
        """Make this the solver's factor, as `factorize` would: every variable is free and Q = I."""
        (rank, n), working, factors = self.r.shape, solver.working, solver.factors
        factors.r[:], factors.observations[:] = 0.0, 0.0
        factors.r[:rank], factors.observations[:rank], working.order[:] = self.r, self.b[:rank], self.order
        sizes = working.sizes
        sizes.free, sizes.active, sizes.rank, sizes.unit_q = n, 0, rank, True
        solver.progress.constant = 0.5 * float(np.square(self.b[rank:]).sum())


def find_root(program: Program, rank_tolerance: float = 0.0) -> Root | None:
    """The factor, or None for a Hessian that is not semidefinite to working precision.

    A `rank_tolerance` drops rows as E04NCF's option does, in the user's units.
    """
    matrix, n, hessian = program.matrix, program.rows.shape[1], program.form == Form.HESSIAN
    if program.form == Form.ABSENT:
        return Root(np.empty((0, n)), np.arange(n), NOTHING)
    sizes = np.sqrt(abs(matrix.diagonal())) if hessian else abs(matrix).max(axis=0, initial=0.0)
    if hessian and matrix[sizes == 0].any():
        return None
    units = np.ones(n) if rank_tolerance else np.ldexp(1.0, np.frexp(sizes)[1].clip(-1000, 1000))
    a, order = np.asfortranarray(matrix / units / (units[:, None] if hessian else 1.0)), np.arange(n)
    b = np.zeros(n) if hessian else program.observations.copy()
    negligible = Negligible(rank_tolerance, 0.0) if rank_tolerance else _NO_DATA
    work = a.size * min(a.shape)
    rank = select(_factorize, work)(a, hessian, b, order, negligible, Sweep(*np.empty((2, n))))
    if rank < 0:
        return None
    r = np.triu(a[:rank])
    if hessian and rank < n and not rank_tolerance:
        # The diagonal of what has been left out tells whether it was only rounding error.
        left = matrix.diagonal()[order] / units[order] ** 2 - np.square(r).sum(axis=0)
        if abs(left).max() > _EXACT:
            return None
    return Root(r * units[order], order, b)


@entry
def _factorize(
    a: Matrix, hessian: bool, b: Vector, order: IntVector, negligible: Negligible, scratch: Sweep
) -> int:
    if hessian:
        return pivoted_cholesky(a, len(order), order, negligible, scratch)
    return pivoted_qr(a, b, order, negligible, scratch)


def convex_form(program: Program, rounding: float) -> Program | None:
    """A program whose Hessian is semidefinite only up to `rounding`, or only in the variables that can move.

    The result is a sum of squares with the same minimum. None if the Hessian is truly indefinite.
    """
    n = len(program.matrix)
    movable = program.lower[:n] < program.upper[:n]
    root = square_root(program.matrix * movable * movable[:, None], rounding)
    if root is None:
        return None
    fixed = np.where(movable, 0.0, program.lower[:n])
    linear = product(program.matrix, fixed, fixed)[0] + (program.linear if len(program.linear) else 0.0)
    return program._replace(
        linear=linear if linear.any() else NOTHING,
        form=Form.MATRIX,
        matrix=root,
        observations=np.zeros(len(root)),
    )
