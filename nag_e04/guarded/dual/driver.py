"""Running the dual method from Python."""

import numpy as np

from nag_e04.guarded.dual.iteration import iterate
from nag_e04.guarded.dual.prepare import factorize, inherit
from nag_e04.guarded.dual.state import Arrays, Basis, Factorization, Model, Outcome, Tally
from nag_e04.jit import IntVector, Matrix, Vector, select

NO_VECTOR = np.empty(0)
_WORK_BETWEEN_RETURNS = 200_000_000
_SOLVED = int(Outcome.SOLVED)


def make_model(matrix: Matrix, b: Vector, normals: Matrix) -> Model | None:
    """Factorize a Hessian (b empty), or a least-squares matrix and b, which are overwritten."""
    m, n = matrix.shape
    model = Model(np.empty((n, n)).T, normals, np.empty(normals.shape[1]))
    return model if m >= n and select(factorize, m * n * n)(model, matrix, b) else None


def make_basis(n: int, states: IntVector, tolerance: float) -> Basis:
    """An empty basis that wants `states`."""
    tally = Tally(0, 0, 50 + 10 * len(states), tolerance)
    return Basis(np.empty((n, n)).T, np.empty((n, n)).T, np.empty(n, np.int64), states, tally)


def inherits(hessian: Matrix, normals: Matrix, earlier: Factorization, basis: Basis) -> bool:
    """Whether `earlier` was made from these matrices, in which case `basis` now has a copy of its factors."""
    return select(inherit, hessian.size + normals.size)(hessian, normals, earlier, basis)


def solve(
    model: Model, basis: Basis, lower: Vector, upper: Vector, linear: Vector, b: Vector
) -> Arrays | None:
    """Minimise linear'x + |R x|^2 / 2, or |b - R x|^2 / 2 if `linear` is empty. None: the method declines."""
    n, total = len(basis.members), len(lower)
    arrays = Arrays(lower, upper, np.empty(total), np.empty(total), np.empty((8, n)).T)
    if len(b):
        arrays.columns[:, 0] = b[:n]  # the target
    each, first = 4 * n * total, True
    passes = 1 + _WORK_BETWEEN_RETURNS // each
    while not (outcome := select(iterate, each * n // 2)(model, basis, arrays, linear, first, passes)):
        first = False
    return arrays if outcome == _SOLVED else None
