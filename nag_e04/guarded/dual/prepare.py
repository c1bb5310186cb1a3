"""Factorizing the objective and the first working set."""

import math

from nag_e04.guarded.dual.basis import INDEPENDENT, append, split_normal
from nag_e04.guarded.dual.state import Basis, Model, Point, Work, basis_arrays
from nag_e04.jit import Matrix, Vector, entry, kernel
from nag_e04.linalg.cholesky import cholesky
from nag_e04.linalg.householder import triangularise
from nag_e04.linalg.vectors import copy, norm
from nag_e04.lssol.state import State

_LEAST_SHARE = 1e-5
"""Of its column, the share that each diagonal of R must have for the problem to count as strictly convex."""
ASYMMETRY = 1e-9
"""How far, relative to their diagonals, two elements of a Hessian may differ."""


@entry
def factorize(work: Work, matrix: Matrix, b: Vector) -> bool:
    """Make R from a Hessian; or, if there is a b, R and the target from a least-squares matrix.

    That is destroyed with b. False if the problem is not one for this method.
    """
    r, n, sizes = work.r, work.r.shape[1], work.sizes
    if len(b) > 0:
        triangularise(matrix, len(b), b)
        copy(work.columns[:, 0], b)
    for j in range(n):
        copy(r[: j + 1, j], matrix[:, j])
    if len(b) == 0 and not (_is_symmetric(matrix) and cholesky(r)):
        return False
    for j in range(n):
        length = norm(r[: j + 1, j])
        if not abs(r[j, j]) > _LEAST_SHARE * length:
            return False
        sizes[j] = 1.0 / length
    return measure_rows(work)


@entry
def measure_rows(work: Work) -> bool:
    """Find the sizes of the rows. False if one is not finite."""
    n, sizes = work.r.shape[1], work.sizes
    row, work.tally.remembers = work.scratch[:n], False
    for i in range(len(sizes) - n):
        for j in range(n):
            row[j] = work.normals[j, i] * sizes[j]
        sizes[n + i] = norm(row)
        if not sizes[n + i] < math.inf:
            return False
    return True


@kernel
def _is_symmetric(a: Matrix) -> bool:
    for j in range(a.shape[1]):
        for i in range(j):
            if a[i, j] != a[j, i] and not (a[i, j] - a[j, i]) ** 2 <= ASYMMETRY**2 * a[i, i] * a[j, j]:
                return False
    return True


@entry
def inherit(work: Work, hessian: Matrix, normals: Matrix, earlier: Work) -> bool:
    """Copy an earlier solve's working set and factors, if it had these matrices (of the same shapes)."""
    if not (_are_equal(hessian, earlier.matrix) and _are_equal(normals, earlier.normals)):
        return False
    basis, source = Basis(*basis_arrays(work), work.tally), Basis(*basis_arrays(earlier), earlier.tally)
    basis.tally.active = source.tally.active
    for k in range(basis.tally.active):
        basis.members[k] = source.members[k]
        copy(basis.y[:, k], source.y[:, k])
        copy(basis.s[: k + 1, k], source.s[:, k])
    return True


@kernel
def _are_equal(a: Matrix, b: Matrix) -> bool:
    differences = 0
    for j in range(a.shape[1]):
        for i in range(a.shape[0]):
            differences += int(a[i, j] != b[i, j])
    return differences == 0


@kernel
def reconcile_states(basis: Basis, point: Point) -> bool:
    """Make the wanted states agree with the bounds. False if the bounds are crossed or NaN.

    Factors inherited from an earlier solve are dropped unless they hold just the constraints wanted.
    """
    states, wanted = basis.states, 0
    for j in range(len(states)):
        lower, upper, state = point.lower[j], point.upper[j], State.FREE
        if not (lower <= upper and lower < math.inf and upper > -math.inf):
            return False
        if lower == upper:
            state = State.EQUAL
        elif states[j] == State.LOWER and lower > -math.inf:
            state = State.LOWER
        elif states[j] == State.UPPER and upper < math.inf:
            state = State.UPPER
        states[j] = state
        wanted += int(state != State.FREE)
    held = 0
    for k in range(basis.tally.active):
        held += int(states[basis.members[k]] != State.FREE)
    if held != wanted or held != basis.tally.active:
        basis.tally.active = 0
    return True


@kernel
def factorize_states(model: Model, basis: Basis, point: Point) -> None:
    """Add the wanted constraints, equalities first, leaving out those that depend on the others."""
    states = basis.states
    for equalities in (True, False):
        for j in range(len(states)):
            if states[j] != State.FREE and (states[j] == State.EQUAL) == equalities:
                length = split_normal(model, basis, point, j)
                if basis.tally.active < len(point.y) and norm(point.outside) > INDEPENDENT * length:
                    append(basis, point, j, states[j])
                else:
                    states[j] = State.FREE
