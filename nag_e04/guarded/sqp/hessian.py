"""Setting the factor R of the Hessian anew: to the identity, to that of J'J, or to a better-conditioned one.

Each of these leaves R in the basis of the variables themselves; the next subproblem rebuilds Q and T.
"""

import math

from nag_e04.guarded.sqp.state import Guard, Iterate, Subproblem, Trial
from nag_e04.jit import Matrix, entry, kernel
from nag_e04.linalg.householder import pivoted_qr, triangularise
from nag_e04.linalg.rank import Negligible
from nag_e04.linalg.rotations import Sweep, rotation
from nag_e04.linalg.vectors import copy, fill, norm, swap
from nag_e04.lssol.state import Factors, WorkingSet

_WORST_SPREAD = 1e12
"""The ratio of the largest diagonal of R to the least that calls for a refactorization."""
_MENDED_SPREAD = 1e9
_DEPENDENT = 1e-7
"""A column of J with no more than this share of its length outside the span of the others is dependent."""
_DEAD = 1e-15
"""A column of J that is shorter than this share of its scale counts as zero."""
_LEAST_DAMPING = 1e-11


@kernel
def forget_working_set(working: WorkingSet, natural: bool) -> None:
    """Declare that Q = I and every variable is free; if `natural`, also that they are in their own order."""
    n, sizes = len(working.order), working.sizes
    sizes.free, sizes.active, sizes.rank, sizes.unit_q = n, 0, n, True
    for j in range(n if natural else 0):
        working.order[j] = j


@kernel
def is_ill_conditioned(r: Matrix) -> bool:
    """Whether the diagonal of R is spread too widely, and not just because its columns differ in length."""
    n, least, greatest = r.shape[1], math.inf, 0.0
    for k in range(n):
        least, greatest = min(least, abs(r[k, k])), max(greatest, abs(r[k, k]))
    for k in range(0 if greatest < _WORST_SPREAD * least else n):
        if not norm(r[: k + 1, k]) < _MENDED_SPREAD * abs(r[k, k]):
            return True
    return False


@entry
def refactorize(working: WorkingSet, factors: Factors) -> None:
    """Factorize H again with column interchanges, given R for Q = I, and raise the least diagonals."""
    r = factors.r
    pivoted_qr(r, factors.residual[:0], working.order, Negligible(1.0 / _MENDED_SPREAD, 0.0), factors.sweep)
    least = abs(r[0, 0]) / _MENDED_SPREAD if r[0, 0] != 0.0 else 1.0
    for k in range(r.shape[1]):
        if r[k, k] == 0.0:
            r[k, k] = least
    forget_working_set(working, False)


@entry
def restore_order(working: WorkingSet, factors: Factors) -> None:
    """Put the columns of R, given for Q = I, in the order of the variables."""
    r, order = factors.r, working.order
    for k in range(len(order)):
        while order[k] != k:
            j = order[k]
            swap(r[:, k], r[:, j])
            order[k], order[j] = order[j], j
    triangularise(r, len(order), factors.residual[:0])


@entry
def make_diagonal_positive(r: Matrix) -> None:
    """Negate the rows of R that keep it from being the Cholesky factor."""
    for i in range(r.shape[1]):
        for j in range(i, r.shape[1] if r[i, i] < 0.0 else i):
            r[i, j] = 0.0 - r[i, j]


@entry
def reset_to_gauss_newton(iterate: Iterate, trial: Trial, qp: Subproblem, guard: Guard) -> None:
    """Make R'R = J'J + damping * diag(scales)^2, with at least a little damping if J lacks full rank.

    A variable on which f hardly depends is scaled as if doubling it changed f by the size of the residuals.
    Otherwise damping would not keep it from running off to a plateau.
    """
    r, work, lengths = qp.factors.r, trial.jacobian, qp.point.scratch
    m, n = iterate.jacobian.shape
    for i in range(m):
        trial.residuals[i] = iterate.f[i] - trial.observations[i]
    misfit = norm(trial.residuals)
    for j in range(n):
        copy(work[:m, j], iterate.jacobian[:, j])
        lengths[j] = norm(work[:m, j])
        least = misfit / (1.0 + abs(iterate.values[j]))
        iterate.scales[j] = max(lengths[j], least, iterate.scales[j] * (1.0 if guard.fresh else 0.5))
    triangularise(work, m, lengths[:0])
    damping = guard.damping
    for j in range(n):
        fill(r[:, j], 0.0)
        copy(r[: min(j + 1, m), j], work[:, j])
        copy(work[:m, j], iterate.jacobian[:, j])
        if not abs(r[j, j]) > max(_DEPENDENT * lengths[j], _DEAD * iterate.scales[j]):
            damping = max(damping, _LEAST_DAMPING)
    for j in range(n if damping > 0.0 else 0):
        _append_row(
            r,
            j,
            math.sqrt(damping) * iterate.scales[j] if iterate.scales[j] > 1e-140 else 1.0,
            qp.factors.sweep,
        )
    forget_working_set(qp.working, True)
    guard.fresh = True


@kernel
def _append_row(r: Matrix, k: int, value: float, sweep: Sweep) -> None:
    """Add value^2 to element (k, k) of R'R, by rotating an extra row into the rows from k on."""
    cosines, sines = sweep
    for j in range(k, r.shape[1]):
        extra = value if j == k else 0.0
        for i in range(k, j):
            extra, r[i, j] = cosines[i] * extra - sines[i] * r[i, j], sines[i] * extra + cosines[i] * r[i, j]
        cosines[j], sines[j], r[j, j] = rotation(extra, r[j, j])
