"""The BFGS update of the Hessian of the Lagrangian, as a rank-one change to its factor R.

With d the step in x and y the change in the gradient of the Lagrangian,

    H+ = H - (H d)(H d)' / d'Hd + y y' / y'd,    R+ = R + u (Q'y / sqrt(y'd) - R'u)',    u = R Q'd / |R Q'd|.

H+ is positive definite if y'd > 0. Where the Lagrangian curves too little for that, y is modified.
"""

import math

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.triangular import multiply_upper_transposed
from nag_e04.linalg.updates import add_outer_product
from nag_e04.linalg.vectors import dot, norm
from nag_e04.lssol.state import State
from nag_e04.lssol.transform import to_q_basis
from nag_e04.npsol.points import is_finite, multiply
from nag_e04.npsol.state import Sqp


@kernel
def update_hessian(sqp: Sqp) -> None:
    """Update R for the step from the iterate to the trial point."""
    status, factors, point = sqp.status, sqp.qp.factors, sqp.qp.point
    n, step = len(sqp.trial.x), status.step
    y, u, hd = point.rates[:n], point.change, factors.gradient
    length = norm(factors.residual)
    old = (step * length) * (step * length)  # d'Hd
    status.modified = False
    if not 1e-290 < old < 1e290:
        return
    _change_in_gradient(sqp, y)
    status.gauss_newton = False
    new = step * dot(y, point.values)  # y'd
    constrained = len(sqp.trial.c) > 0
    least = sqp.tune[2] * old
    if constrained and new < least:
        new = _add_penalty_curvature(sqp, y, new, least)
    for k in range(n):
        u[k] = -factors.residual[k] / length
    multiply_upper_transposed(factors.r, u, hd)
    to_q_basis(sqp.qp.working, factors.q, y, y, point.scratch)
    if new < (0.99 * least if constrained else sqp.tune[3] * old):
        # Powell's damping: move y towards H d until y'd is large enough.
        share = (old - least) / (old - new)
        for k in range(n):
            y[k] = share * y[k] + (1.0 - share) * step * length * hd[k]
        new, status.modified = least, True
    scale = _self_scaling(sqp, new / old)
    for k in range(n):
        y[k] = y[k] / (scale * math.sqrt(new)) - hd[k]
    if is_finite(y):
        add_outer_product(factors.r, u, y, factors.sweep)
        status.fresh = False
        for j in range(n if scale != 1.0 else 0):
            for i in range(j + 1):
                factors.r[i, j] *= scale


@kernel
def _self_scaling(sqp: Sqp, ratio: float) -> float:
    """The factor by which R is multiplied before the update, given y'd / d'Hd."""
    status = sqp.status
    growing = (
        status.step >= 1.0
        and ratio < sqp.tune[16]
        and status.distance > sqp.tune[20] * status.previous_distance
    )
    status.overestimates = status.overestimates + 1 if growing else 0
    if status.overestimates >= sqp.tune[17]:
        return math.sqrt(max(ratio, 0.1)) if sqp.tune[21] == 0 else math.sqrt(sqp.tune[21])
    if (
        sqp.limits.self_scaling
        and not status.modified
        and ((status.fresh and sqp.tune[23] > 0) or ratio < sqp.tune[13])
    ):
        return math.sqrt(ratio)
    return 1.0


@kernel
def _change_in_gradient(sqp: Sqp, y: Vector) -> None:
    """y = (g+ - N+' mu) - (g - N' mu), with the multipliers of the subproblem."""
    trial, rows = sqp.trial, sqp.qp.problem.c
    first = len(sqp.iterate.values) - len(trial.c)
    mu, top = sqp.qp.point.multipliers[first:], first - len(y)
    if sqp.tune[18] > 0 and sqp.status.weight == 0.0:
        mu = sqp.merit.multipliers
    for j in range(len(y)):
        y[j] = trial.gradient[j] - sqp.iterate.gradient[j]
        if len(mu) > 0:
            y[j] -= dot(mu, trial.c_jacobian[:, j]) - dot(mu, rows[top:, j])


@kernel
def _add_penalty_curvature(sqp: Sqp, y: Vector, curvature: float, least: float) -> float:
    """Add to y the change in the gradient of sum w_i r_i^2 / 2, with the least w >= 0 that makes y'd = `least`.

    r_i is the distance of an active constraint from its bound. Nothing is added if w would be huge.
    Returns y'd.
    """
    iterate, trial, qp = sqp.iterate, sqp.trial, sqp.qp
    n, first = len(y), len(iterate.values) - len(trial.c)
    before, after, gains = qp.problem.lower[first:], qp.problem.upper[first:], trial.change
    multiply(trial.c_jacobian, qp.point.values[:n], gains)
    for i in range(len(gains)):
        j = first + i
        bound = iterate.upper[j] if qp.working.states[j] == State.UPPER else iterate.lower[j]
        before[i] = iterate.values[j] - bound if qp.working.states[j] > State.FREE else 0.0
        after[i] = trial.c[i] - bound if qp.working.states[j] > State.FREE else 0.0
        gains[i] = max(0.0, sqp.status.step * (gains[i] * after[i] - qp.point.values[j] * before[i]))
    size = norm(gains)
    if not (least - curvature) < sqp.tune[4] * size:
        return curvature
    for i in range(len(gains)):
        weight = (least - curvature) / size * (gains[i] / size)
        before[i], after[i] = weight * before[i], weight * after[i]
    for j in range(n):
        y[j] += dot(after, trial.c_jacobian[:, j]) - dot(before, qp.problem.c[first - n :, j])
    return least
