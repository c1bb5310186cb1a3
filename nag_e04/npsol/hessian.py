"""Setting the factor R of the Hessian anew: to the identity, to that of J'J, or to a better-conditioned one.

Each of these leaves R in the basis of the variables themselves; the next subproblem rebuilds Q and T.
"""

import math

from nag_e04.jit import Matrix, kernel
from nag_e04.linalg.householder import pivoted_qr, triangularise
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.vectors import copy, fill, swap
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.state import Factors, WorkingSet
from nag_e04.npsol.evaluation import copy_matrix
from nag_e04.npsol.state import Callback

_WORST_SPREAD = 1e9
"""The ratio of the largest diagonal of R to the least that calls for a refactorization."""
_MENDED_SPREAD = 1e7


@kernel
def forget_working_set(working: WorkingSet, natural: bool) -> None:
    """Declare that Q = I and every variable is free; if `natural`, also that they are in their own order."""
    n, sizes = len(working.order), working.sizes
    sizes.free, sizes.active, sizes.rank, sizes.unit_q = n, 0, n, True
    for j in range(n if natural else 0):
        working.order[j] = j


@kernel
def set_identity(r: Matrix) -> None:
    """H = I."""
    for j in range(r.shape[1]):
        fill(r[:, j], 0.0)
        r[j, j] = 1.0


@kernel
def set_gauss_newton(objective: Callback, r: Matrix) -> None:
    """H = J'J, from the QR factorization of J. That is done in the callback's array, which is restored."""
    m, work = len(objective.values), objective.jacobian
    copy_matrix(work, objective.best_jacobian, m)
    triangularise(work, m, objective.values[:0])
    for j in range(r.shape[1]):
        fill(r[:, j], 0.0)
        copy(r[: min(j + 1, m), j], work[:, j])
    copy_matrix(work, objective.best_jacobian, m)


@kernel
def is_ill_conditioned(r: Matrix) -> bool:
    """Whether the diagonal of R is spread too widely."""
    least, greatest = math.inf, 0.0
    for k in range(r.shape[1]):
        least, greatest = min(least, abs(r[k, k])), max(greatest, abs(r[k, k]))
    return not greatest < _WORST_SPREAD * least


@kernel
def refactorize(working: WorkingSet, factors: Factors) -> None:
    """Factorize H again with column interchanges, and raise the least diagonals of R."""
    r = factors.r
    untransform_factor(working, factors)
    pivoted_qr(r, factors.residual[:0], working.order, Negligible(1.0 / _MENDED_SPREAD, 0.0), factors.sweep)
    least = abs(r[0, 0]) / _MENDED_SPREAD if r[0, 0] != 0.0 else 1.0
    for k in range(r.shape[1]):
        if r[k, k] == 0.0:
            r[k, k] = least
    forget_working_set(working, False)


@kernel
def restore_order(working: WorkingSet, factors: Factors) -> None:
    """Turn the factor of Q'HQ into that of H, with the variables in their own order."""
    r, order = factors.r, working.order
    untransform_factor(working, factors)
    for k in range(len(order)):
        while order[k] != k:
            j = order[k]
            swap(r[:, k], r[:, j])
            order[k], order[j] = order[j], j
    triangularise(r, len(order), factors.residual[:0])


@kernel
def make_diagonal_positive(r: Matrix) -> None:
    """Negate the rows of R that keep it from being the Cholesky factor."""
    for i in range(r.shape[1]):
        for j in range(i, r.shape[1] if r[i, i] < 0.0 else i):
            r[i, j] = 0.0 - r[i, j]
