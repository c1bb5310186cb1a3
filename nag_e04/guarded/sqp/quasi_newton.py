"""The BFGS update of R, the factor of the Hessian of the Lagrangian, and of the factors that depend on it.

With d the step in x and y the change in the gradient of the Lagrangian,

    R+ = R + u (y / sqrt(y'd) - R'u)',    u = R d / |R d|,

made triangular again. Where the Lagrangian curves too little for that, y is modified.
"""

import math

from nag_e04.guarded.dual.basis import split_normal
from nag_e04.guarded.dual.state import Basis
from nag_e04.guarded.sqp.state import Curvature, Subproblem
from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.products import multiply_transposed
from nag_e04.linalg.rotations import (
    GROUP,
    Sweep,
    clear_below,
    sweep_backward,
    sweep_columns_backward,
    sweep_columns_forward,
    sweep_forward,
    sweep_rows_backward,
    sweep_rows_forward,
)
from nag_e04.linalg.triangular import multiply_upper, multiply_upper_transposed, solve_upper_transposed
from nag_e04.linalg.updates import add_outer_product
from nag_e04.linalg.vectors import copy, dot, fill, norm

_LEAST_RATIO = 0.1
"""Of y'd to d'Hd. Without active nonlinear rows, any clearly positive ratio is taken as it is."""
_CLEARLY_POSITIVE = 1e-8
_MOST_INFLATION = 10.0
"""By how much a damped update may multiply the curvature across the step."""
_WORTH_CARRYING, _MOST_CARRIED = 6, 50
"""The factors of a smaller working set are computed afresh, and so are those updated so many times."""


@kernel
def update_hessian(
    qp: Subproblem, curvature: Curvature, d: Vector, y: Vector, curved: bool, advancing: bool, work: Vector
) -> None:
    """`curved` says that a nonlinear row is active, and `advancing` that d is a whole step, longer than the
    last. Destroys y."""
    r, point, n = qp.model.r, qp.point, len(d)
    u, v = point.y, point.target
    multiply_upper(r, d, u)
    length, curvature.modified = norm(u), False  # the unit in which y and v = H d are measured below
    if not 1e-140 < length < 1e140:
        return
    ratio = dot(y, d) / (length * length)
    for k in range(n):
        u[k], y[k] = u[k] / length, y[k] / length
    multiply_upper_transposed(r, u, v)
    if not ratio >= (_LEAST_RATIO if curved and not curvature.untried else _CLEARLY_POSITIVE):
        _damp(r, y, v, ratio, point.duals)
        curvature.modified, ratio = True, _LEAST_RATIO
    scale = _size_correction(curvature, ratio, advancing, curved, n)
    for k in range(n):
        y[k] = y[k] / (scale * math.sqrt(ratio)) - v[k]
    if not dot(y, y) < math.inf:
        return
    pivot, tally = math.sqrt(ratio) / scale, qp.basis.tally
    curvature.carried += 1
    if tally.active < _WORTH_CARRYING or curvature.carried > _MOST_CARRIED or not 1e-2 < pivot < 1e2:
        tally.active = curvature.carried = 0
        add_outer_product(r, u, y, Sweep(point.cosines, point.sines))
    else:
        _update_with_working_set(qp, u, y, pivot, work)
    for j in range(n if scale != 1.0 else 0):
        for i in range(j + 1):
            r[i, j] *= scale
        for i in range(j + 1 if j < tally.active else 0):
            qp.basis.s[i, j] /= scale


@kernel
def _damp(r: Matrix, y: Vector, v: Vector, ratio: float, across: Vector) -> None:
    """Move y towards H d, which is v, until y'd / d'Hd has risen from `ratio` to its least (Powell, 1978).

    The part of y across H d is cut further if the update would inflate H with it, as it does when an
    indefinite Hessian makes y nearly orthogonal to d.
    """
    for k in range(len(y)):
        across[k] = y[k] - ratio * v[k]
    solve_upper_transposed(r, across)
    share, size = (1.0 - _LEAST_RATIO) / (1.0 - ratio), norm(across)
    allowed = math.sqrt(_MOST_INFLATION * _LEAST_RATIO * max(1.0, abs(ratio)))
    if share * size > allowed:
        share = allowed / size
    for k in range(len(y)):
        y[k] = _LEAST_RATIO * v[k] + share * (y[k] - ratio * v[k])


@kernel
def _size_correction(curvature: Curvature, ratio: float, advancing: bool, curved: bool, n: int) -> float:
    """The factor by which R is multiplied before the update, given y'd / d'Hd.

    BFGS mends H along one direction a step, so when H proves wrong in size it is changed as a whole: a guess
    by the first curvature met; any H that is too large twice running; and the H of a Lagrangian, whose size
    follows the multipliers, when it is twice too large or, while most directions are unexplored, too small.
    """
    curvature.overestimates = curvature.overestimates + 1 if advancing and ratio < 0.7 else 0
    untried, curvature.untried = curvature.untried, False
    curvature.updates = 0 if untried else curvature.updates + 1
    if curvature.overestimates >= 2:
        return math.sqrt(0.1)
    if curvature.modified:
        return 1.0
    if untried or (curved and ratio < 0.5):
        return math.sqrt(ratio)
    return math.sqrt(math.sqrt(ratio)) if curved and ratio > 1.0 and 4 * curvature.updates <= n else 1.0


@kernel
def _update_with_working_set(qp: Subproblem, u: Vector, w: Vector, pivot: float, work: Vector) -> None:
    """R+ = G (R + u w') for an orthogonal G. With z = R^-T w, and `pivot` = 1 + u'z, the normals follow:

        Y+ S+ = G (Y S - z (S'Y'u)' / pivot).

    z joins Y as one more column, so that the bracket is a rank-one change of S.
    """
    model, basis, point, _, _ = qp
    n, active, y, s = len(u), basis.tally.active, basis.y, basis.s
    first, second = Sweep(work[:n], work[n : 2 * n]), Sweep(point.cosines, point.sines)
    copy(model.normals[:, len(basis.states) - n], w)
    split_normal(model, basis, point, len(basis.states))
    size, beyond = min(active + 1, n), norm(point.outside)
    multiply_transposed(y, u, point.duals[:active])
    multiply_upper_transposed(s, point.duals[:active], point.shift[:active])
    for k in range(active):
        point.shift[k] /= -pivot
    if size > active:
        for i in range(n):
            y[i, active] = point.outside[i] / beyond if beyond > 0.0 else 0.0
        fill(s[:size, active], 0.0)
        point.inside[active], point.shift[active] = beyond, 0.0
    _add_outer_product(s[:, :size], point.inside[:size], point.shift[:size], first, second, point.duals)
    sweep_columns_backward(y, n, 0, size - 1, first)
    sweep_columns_forward(y, n, 0, size - 1, second)
    _add_outer_product(model.r, u, w, first, second, point.duals)
    _rotate_rows(basis, first, second)


@kernel
def _add_outer_product(r: Matrix, u: Vector, v: Vector, first: Sweep, second: Sweep, spare: Vector) -> None:
    """`add_outer_product`, keeping both of its sweeps: the first is backward and the second forward."""
    copy(spare[: len(u)], u)
    for k in range(len(u) - 2, -1, -1):
        clear_below(spare, k, first)
    add_outer_product(r, u, v, second)


@kernel
def _rotate_rows(basis: Basis, first: Sweep, second: Sweep) -> None:
    last, active = basis.y.shape[0] - 1, basis.tally.active
    for j in range(0, active - active % GROUP, GROUP):
        sweep_rows_backward(basis.y, j, 0, last, first)
        sweep_rows_forward(basis.y, j, 0, last, second)
    for j in range(active - active % GROUP, active):
        sweep_backward(basis.y[:, j], 0, last, first)
        sweep_forward(basis.y[:, j], 0, last, second)
