"""Running the dual method from Python."""

from typing import NamedTuple

import numpy as np

from nag_e04.dual.iteration import iterate
from nag_e04.dual.prepare import factorize, same_bits
from nag_e04.dual.state import Basis, Count, Model, Outcome, Point
from nag_e04.jit import IntVector, Matrix, Vector, select

NO_VECTOR = np.empty(0)
_WORK_BETWEEN_RETURNS = 2e8


class Factorization(NamedTuple):
    """What a later solve with the same matrices can start from."""

    hessian: Matrix
    model: Model
    basis: Basis

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """It is large and only saves time, so it does not travel: it unpickles as None."""
        return type(None), ()

    def serves(self, hessian: Matrix, normals: Matrix) -> bool:
        """Whether these matrices, of the same shapes, are the ones that it was made from."""
        same = select(same_bits, hessian.size + normals.size)
        return same(hessian.T.ravel(), self.hessian.T.ravel()) and same(
            normals.T.ravel(), self.model.normals.T.ravel()
        )


def make_model(matrix: Matrix, b: Vector, normals: Matrix) -> Model | None:
    """Factorize a Hessian (b empty), or a least-squares matrix and b, which are overwritten."""
    m, n = matrix.shape
    model = Model(np.empty((n, n), order="F"), normals, np.empty(normals.shape[1]))
    return model if m >= n and select(factorize, m * n * n)(model, matrix, b) else None


def make_basis(n: int, states: IntVector, tolerance: float, earlier: Basis | None = None) -> Basis:
    """A basis that wants `states`, with a copy of earlier factors if there are any."""
    count = Count(0, 0, 50 + 10 * len(states), tolerance)
    y, s = np.empty((n, n), order="F"), np.empty((n, n), order="F")
    if earlier is None:
        return Basis(y, s, np.empty(n, np.int64), states, count)
    k = count.active = earlier.count.active
    y[:, :k], s[:k, :k] = earlier.y[:, :k], earlier.s[:k, :k]
    return Basis(y, s, earlier.members.copy(), states, count)


def solve(
    model: Model, basis: Basis, bounds: tuple[Vector, Vector], linear: Vector, b: Vector
) -> Point | None:
    """Minimise linear'x + |R x|^2 / 2, or |b - R x|^2 / 2 if `linear` is empty. None if the method declines."""
    n, total = len(basis.members), len(basis.states)
    point = Point(*bounds, np.empty(total), np.empty(total), *np.empty((8, n)))
    if len(b):
        point.target[:] = b[:n]
    each = 4 * n * total
    run, passes = select(iterate, each * n // 2), 1 + int(_WORK_BETWEEN_RETURNS / each)
    outcome = run(model, basis, point, linear, True, passes)
    while outcome == Outcome.RUNNING:
        outcome = select(iterate, each * n)(model, basis, point, linear, False, passes)
    return point if outcome == Outcome.SOLVED else None
