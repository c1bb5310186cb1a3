"""The trial point: placing it, the functions there, and making it the iterate."""

import math

from nag_e04.guarded.sqp.state import Fit, Sqp, Trial
from nag_e04.jit import Matrix, Vector, entry, kernel
from nag_e04.linalg.products import multiply_transposed
from nag_e04.linalg.vectors import copy, dot, largest, norm
from nag_e04.lssol.state import State
from nag_e04.npsol.hessian import make_diagonal_positive

HUGE = 1e150
"""Larger values count as infinite, since their squares are."""


@entry
def load_start(sqp: Sqp, x: Vector, infinite_bound: float) -> bool:
    """Make absent bounds infinite, and move x within the others. Returns whether no bounds are crossed."""
    (values, lower, upper, _, _), possible = sqp.iterate, True
    for j in range(len(values)):
        lower[j] = -math.inf if lower[j] <= -infinite_bound else lower[j]
        upper[j] = math.inf if upper[j] >= infinite_bound else upper[j]
        values[j] = min(max(x[j], lower[j]), upper[j]) if j < len(x) else math.nan
        sqp.qp.basis.states[j], sqp.qp.point.multipliers[j] = State.FREE, 0.0
        possible = possible and lower[j] <= upper[j]
    return possible


@entry
def restore_functions(sqp: Sqp, finished: bool) -> None:
    """Put the iterate, with its values and derivatives, back in the arrays of the callbacks. If the run is
    `finished`, also make R the Cholesky factor of H."""
    trial, iterate, n = sqp.trial, sqp.iterate, len(sqp.trial.x)
    first = len(iterate.values) - len(trial.c)
    copy(trial.x, iterate.values)
    copy(trial.f, iterate.f)
    copy(trial.c, iterate.values[first:])
    for j in range(n):
        for i in range(len(trial.c)):
            trial.c_jacobian[i, j] = sqp.qp.model.normals[j, first - n + i]
        if len(sqp.fit.missed) > 0:
            copy(trial.jacobian[: len(trial.f), j], sqp.fit.jacobian[:, j])
        else:
            trial.jacobian[0, j] = iterate.gradient[j]
    if finished:
        make_diagonal_positive(sqp.qp.model.r)


@kernel
def violation(value: float, lower: float, upper: float) -> float:
    """How far a value lies outside its bounds."""
    return max(0.0, lower - value, value - upper)


@kernel
def gap(value: float, lower: float, upper: float) -> float:
    """How far a value lies from the nearer of its bounds, or 0 if it has none."""
    distance = min(abs(value - lower), abs(value - upper))
    return distance if distance < math.inf else 0.0


@kernel
def place_trial(sqp: Sqp) -> bool:
    """x + step p + step^2 q, exactly within the bounds. Returns whether that differs from x."""
    (x, lower, upper, _, _), p, step = sqp.iterate, sqp.qp.point.values, sqp.search.step
    moved = False
    for j in range(len(sqp.trial.x)):
        value, state = x[j] + step * (p[j] + step * sqp.path.bend[j]), sqp.qp.basis.states[j]
        if step == 1.0 and state > State.FREE:
            value = upper[j] if state == State.UPPER else lower[j]
        sqp.trial.x[j] = min(max(value, lower[j]), upper[j])
        moved = moved or sqp.trial.x[j] != x[j]
    return moved


@kernel
def trial_objective(trial: Trial, fit: Fit) -> float:
    """F; or infinity, if that or a constraint is not finite. For a fit, `fit.missed` gets the residuals."""
    value = trial.f[0]
    if len(fit.missed) > 0:
        for i in range(len(fit.missed)):
            fit.missed[i] = trial.f[i] - fit.observations[i]
        value = 0.5 * dot(fit.missed, fit.missed)
    return float(value) if abs(value) < HUGE and dot(trial.c, trial.c) < math.inf else math.inf


@kernel
def trial_gradient(trial: Trial, fit: Fit, gradient: Vector) -> bool:
    """That of F, after `trial_objective`. Returns whether all the derivatives are finite."""
    for j in range(len(gradient)):
        gradient[j] = dot(fit.missed, trial.jacobian[:, j]) if len(fit.missed) > 0 else trial.jacobian[0, j]
    return dot(gradient, gradient) < math.inf and _is_finite(trial.c_jacobian, len(trial.c))


@kernel
def _is_finite(a: Matrix, rows: int) -> bool:
    total = 0.0
    for j in range(a.shape[1] if rows > 0 else 0):
        total += dot(a[:rows, j], a[:, j])
    return total < math.inf


@entry
def adopt_trial(sqp: Sqp) -> bool:
    """Make the trial point the iterate, if all is finite there."""
    objective, gradient = trial_objective(sqp.trial, sqp.fit), sqp.work[: len(sqp.trial.x)]
    if not (objective < math.inf and trial_gradient(sqp.trial, sqp.fit, gradient)):
        return False
    move_to_trial(sqp, objective, gradient)
    return True


@kernel
def move_to_trial(sqp: Sqp, objective: float, gradient: Vector) -> None:
    """The factors of the working set are kept as far as the first row whose gradient has changed."""
    trial, iterate, fit, qp = sqp.trial, sqp.iterate, sqp.fit, sqp.qp
    n, first = len(trial.x), len(iterate.values) - len(trial.c)
    copy(iterate.values[:n], trial.x)
    multiply_transposed(qp.model.normals, trial.x, iterate.values[n:first])
    copy(iterate.values[first:], trial.c)
    copy(iterate.gradient, gradient)
    copy(iterate.f, trial.f)
    for i in range(len(trial.c)):
        normal, differences = qp.model.normals[:, first - n + i], 0
        for j in range(n):
            differences += int(normal[j] != trial.c_jacobian[i, j])
            normal[j] = trial.c_jacobian[i, j]
        qp.changed[first + i] = int(differences > 0)
    for k in range(qp.basis.tally.active):
        if qp.changed[qp.basis.members[k]]:
            qp.basis.tally.active = k
            break
    terms = 0.0
    if len(fit.missed) > 0:
        for j in range(n):
            copy(fit.jacobian[:, j], trial.jacobian[:, j])
            terms += norm(fit.jacobian[:, j]) * abs(trial.x[j])
        terms += norm(fit.observations)
        terms *= 0.1 * (math.sqrt(2.0 * objective) + sqp.limits.precision * terms)
    else:
        for j in range(n):
            terms += abs(gradient[j] * trial.x[j])
    sqp.status.largest = largest(trial.x)
    sqp.status.objective, sqp.status.terms = objective, abs(objective) + terms
