"""The BFGS update of the Hessian of the Lagrangian, as a rank-one change to its factor R.

With d the step in x and y the change in the gradient of the Lagrangian,

    H+ = H - (H d)(H d)' / d'Hd + y y' / y'd
    R+ = R + u (Q'y / sqrt(y'd) - R'u)',    u = R Q'd / |R Q'd|.

H+ is positive definite if y'd > 0. Where the Lagrangian curves too little for that, y is modified.
"""

import math

from nag_e04.guarded.sqp.merit import Merit
from nag_e04.guarded.sqp.points import is_finite, multiply
from nag_e04.guarded.sqp.state import Subproblem, Trial, Updates
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.triangular import multiply_upper_transposed, solve_upper_transposed
from nag_e04.linalg.updates import add_outer_product
from nag_e04.linalg.vectors import dot, norm
from nag_e04.lssol.state import Factors, State
from nag_e04.lssol.transform import to_q_basis

_LEAST_RATIO = 0.1
"""Of y'd to d'Hd. Without nonlinear constraints, any clearly positive ratio is taken as it is."""
_CLEARLY_POSITIVE = 1e-8
_MOST_PENALTY = 0.1
"""The largest norm of the weights with which the constraints may lend curvature."""
_MOST_INFLATION = 10.0
"""By how much a damped update may multiply the curvature across the step."""


@kernel
def update_hessian(
    trial: Trial, qp: Subproblem, merit: Merit, updates: Updates, step: float, growing: bool, classical: bool
) -> None:
    """Update R for a step along p to the trial point. It is `growing` if it is longer than the last."""
    factors, point, n, constrained = qp.factors, qp.point, len(trial.x), len(trial.c) > 0
    y, u, v = point.rates[:n], point.change, factors.gradient
    length = step * norm(factors.residual)  # |R Q'd|, the unit in which y and v = H d are measured below
    updates.modified = False
    if not 1e-140 < length < 1e140:
        return
    _change_in_gradient(trial, qp, merit, y)
    ratio = step * dot(y, point.values) / (length * length)
    lacking = (_LEAST_RATIO - ratio) * length * length
    if constrained and lacking > 0.0 and _add_penalty_curvature(trial, qp, merit, step, lacking, y):
        ratio = _LEAST_RATIO
    to_q_basis(qp.working, factors.q, y, y, point.scratch)
    for k in range(n):
        u[k], y[k] = -step * factors.residual[k] / length, y[k] / length
    multiply_upper_transposed(factors.r, u, v)
    if ratio < (_LEAST_RATIO if constrained else _CLEARLY_POSITIVE):
        _damp(factors, y, v, ratio, point.scratch)
        updates.modified, ratio = True, _LEAST_RATIO
    updates.untried = updates.untried and updates.modified and not constrained
    scale = _size_correction(updates, ratio, step >= 1.0 and growing, constrained and not classical)
    _change_factor(factors, u, v, y, ratio, scale)


@kernel
def _change_factor(factors: Factors, u: Vector, v: Vector, y: Vector, ratio: float, scale: float) -> None:
    """Make R the update of scale * R."""
    for k in range(len(y)):
        y[k] = y[k] / (scale * math.sqrt(ratio)) - v[k]
    if is_finite(y):
        add_outer_product(factors.r, u, y, factors.sweep)
        for j in range(len(y) if scale != 1.0 else 0):
            for i in range(j + 1):
                factors.r[i, j] *= scale


@kernel
def _change_in_gradient(trial: Trial, qp: Subproblem, merit: Merit, y: Vector) -> None:
    """y = (g+ - N+' mu) - (g - N' mu), with the multipliers of the subproblem."""
    top = len(qp.problem.norms) - len(merit.mu)
    for j in range(len(y)):
        y[j] = trial.gradient[j] - qp.problem.linear[j]
        if len(merit.mu) > 0:
            y[j] -= dot(merit.mu, trial.c_jacobian[:, j]) - dot(merit.mu, qp.problem.c[top:, j])


@kernel
def _add_penalty_curvature(
    trial: Trial, qp: Subproblem, merit: Merit, step: float, lacking: float, y: Vector
) -> bool:
    """Add to y the change in the gradient of sum w_i r_i^2 / 2, so that y'd gains what it is `lacking`.

    r_i is the distance of an active constraint from its bound, and w >= 0 has the least norm. Returns False,
    with y as it was, if w would be large.
    """
    n, top = len(y), len(qp.problem.norms) - len(trial.c)
    before, after, gains = merit.multiplier_step, merit.slack_step, trial.change  # no longer needed as such
    multiply(trial.c_jacobian, qp.point.values[:n], gains)
    for i in range(len(gains)):
        bound = merit.upper[i] if merit.states[i] == State.UPPER else merit.lower[i]
        before[i] = merit.c[i] - bound if merit.states[i] > State.FREE else 0.0
        after[i] = trial.c[i] - bound if merit.states[i] > State.FREE else 0.0
        gains[i] = max(0.0, step * (gains[i] * after[i] - merit.change[i] * before[i]))
    size = norm(gains)
    if not lacking < _MOST_PENALTY * size:
        return False
    for i in range(len(gains)):
        weight = lacking / size * (gains[i] / size)
        before[i], after[i] = weight * before[i], weight * after[i]
    for j in range(n):
        y[j] += dot(after, trial.c_jacobian[:, j]) - dot(before, qp.problem.c[top:, j])
    return True


@kernel
def _damp(factors: Factors, y: Vector, v: Vector, ratio: float, across: Vector) -> None:
    """Move y towards H d, which is v, until y'd / d'Hd has risen from `ratio` to its least (Powell, 1978).

    The part of y across H d is cut further if the update would inflate H with it, as it does when an
    indefinite Hessian makes y nearly orthogonal to d.
    """
    share = (1.0 - _LEAST_RATIO) / (1.0 - ratio)
    for k in range(len(y)):
        across[k] = y[k] - ratio * v[k]
    solve_upper_transposed(factors.r, across)
    size, allowed = norm(across), math.sqrt(_MOST_INFLATION * _LEAST_RATIO * max(1.0, abs(ratio)))
    if share * size > allowed:
        share = allowed / size
    for k in range(len(y)):
        y[k] = _LEAST_RATIO * v[k] + share * (y[k] - ratio * v[k])


@kernel
def _size_correction(updates: Updates, ratio: float, advancing: bool, eager: bool) -> float:
    """The factor by which R is multiplied before the update, given y'd / d'Hd.

    BFGS raises a curvature that is too small in one step, but takes many to lower one that is too large.
    So all of H is lowered once it has proved too large twice running while the steps were `advancing`; or
    at once, if `eager`.
    """
    updates.overestimates = updates.overestimates + 1 if advancing and ratio < 0.7 else 0
    rescale, updates.rescale = updates.rescale, False
    if updates.overestimates >= 2:
        return math.sqrt(0.1)
    if not updates.modified and (rescale or (eager and ratio < 0.5)):
        return math.sqrt(ratio)
    return 1.0
