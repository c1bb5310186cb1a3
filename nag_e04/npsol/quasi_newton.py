"""The BFGS update of the Hessian of the Lagrangian, as a rank-one change to its factor R.

With d = alpha p the step in x, and y the change in the gradient of the Lagrangian,

    H+ = H - (H d)(H d)' / d'Hd + y y' / y'd
    R+ = R + u (Q'y / sqrt(y'd) - R'u)',    u = R Q'p / |R Q'p|.

H+ is positive definite if y'd > 0. If y'p falls short of p'Hp / 10, y is modified.
"""

import math

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.triangular import multiply_upper_transposed
from nag_e04.linalg.updates import add_outer_product
from nag_e04.linalg.vectors import dot, largest, norm
from nag_e04.lssol.state import Solver
from nag_e04.lssol.transform import to_q_basis
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol.evaluation import LARGEST, multiply
from nag_e04.npsol.merit import LARGEST_PENALTY, Merit
from nag_e04.npsol.state import Callback

_LEAST_RATIO = 0.1


@kernel
def change_in_gradient(qp: Solver, mu: Vector, normals: Matrix, y: Vector) -> None:
    """Turn y from the new g into  (g+ - N+' mu) - (g - N' mu),  with the multipliers of the subproblem."""
    top = len(qp.problem.norms) - len(mu)
    for j in range(len(y)):
        y[j] -= qp.problem.linear[j]
        for i in range(len(mu)):
            y[j] -= mu[i] * (normals[i, j] - qp.problem.c[top + i, j])


@kernel
def update_hessian(qp: Solver, merit: Merit, constraints: Callback, step: float, y: Vector) -> bool:
    """Update R for a step along p, at whose end `constraints` has its best values. Destroys y.

    Where the constraints cannot lend y enough curvature, it is scaled instead. Returns whether it was.
    """
    factors, point = qp.factors, qp.point
    length = norm(factors.residual)  # |R Q'p|
    if not 1e-140 < step * length < 1e140:
        return False
    curvature, least = dot(y, point.values), _LEAST_RATIO * length * length
    modified = curvature < least and not _borrow_curvature(qp, merit, constraints, step, least - curvature, y)
    u, v = point.change, factors.gradient
    to_q_basis(qp.working, factors.q, y, y, point.scratch)
    for k in range(len(y)):
        u[k] = -factors.residual[k] / length
    multiply_upper_transposed(factors.r, u, v)
    if modified and abs(curvature) <= ROOT_EPS * least:  # y y' would leave H singular along p
        for k in range(len(y)):
            y[k] += _LEAST_RATIO * length * v[k]
    root = math.sqrt(step * max(least, abs(curvature) if modified else curvature))
    for k in range(len(y)):
        y[k] = y[k] / root - v[k]
    if largest(y) < LARGEST and root > 0.0:
        add_outer_product(factors.r, u, y, factors.sweep)
    return modified


@kernel
def _borrow_curvature(
    qp: Solver, merit: Merit, constraints: Callback, step: float, lacking: float, y: Vector
) -> bool:
    """Add to y the change in the gradient of  sum w_i r_i^2 / 2,  so that y'p gains what it is `lacking`.

    The weights w >= 0 have the least norm. Returns False, with y as it was, if there are none.
    """
    n, top, gains = len(y), len(qp.problem.norms) - len(merit.c), constraints.samples
    multiply(constraints.best_jacobian, qp.point.values[:n], gains)
    for i in range(len(gains)):
        before = merit.c[i] - merit.slacks[i]
        after = constraints.best_values[i] - merit.slacks[i] - step * merit.slack_step[i]
        gains[i] = max(0.0, gains[i] * after - merit.change[i] * before)
    size = norm(gains)
    if not lacking < LARGEST_PENALTY * size:
        return False
    for i in range(len(gains)):
        weight, before = lacking / size * (gains[i] / size), merit.c[i] - merit.slacks[i]
        after = constraints.best_values[i] - merit.slacks[i] - step * merit.slack_step[i]
        for j in range(n if weight > 0.0 else 0):
            y[j] += weight * (after * constraints.best_jacobian[i, j] - before * qp.problem.c[top + i, j])
    return True
