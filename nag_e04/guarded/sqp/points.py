"""Turning what the callbacks return into an objective and a gradient, and moving from point to point."""

import math

from nag_e04.guarded.sqp.state import CHANGED, Iterate, Sqp, Status, Trial
from nag_e04.jit import IntVector, Matrix, Vector, entry, kernel
from nag_e04.linalg.products import add_combination
from nag_e04.linalg.vectors import copy, dot, fill
from nag_e04.lssol.state import Problem, State

_LARGEST = 1e150
"""Values and derivatives beyond this count as infinite, since their squares would be."""


@kernel
def is_finite(v: Vector) -> bool:
    """Whether no element is NaN or (nearly) infinite."""
    finite = True
    for i in range(len(v)):
        finite &= abs(v[i]) < _LARGEST
    return finite


@kernel
def trial_objective(trial: Trial) -> float:
    """F at the trial point, or NaN if a function is not finite there."""
    objective = float(trial.f[0])
    if len(trial.observations) > 0:
        for i in range(len(trial.observations)):
            trial.residuals[i] = trial.f[i] - trial.observations[i]
        objective = 0.5 * float(dot(trial.residuals, trial.residuals))
    return objective if abs(objective) < _LARGEST and is_finite(trial.c) else math.nan


@kernel
def trial_gradient(trial: Trial) -> bool:
    """Form g at the trial point, after `trial_objective`. Returns whether all derivatives are finite."""
    finite = True
    for j in range(len(trial.x)):
        if len(trial.observations) > 0:
            trial.gradient[j] = dot(trial.residuals, trial.jacobian[:, j])
        else:
            trial.gradient[j] = trial.jacobian[0, j]
        finite &= is_finite(trial.c_jacobian[: len(trial.c), j])
    return finite and is_finite(trial.gradient)


@kernel
def multiply(a: Matrix, x: Vector, product: Vector) -> None:
    """product = A x, with as many rows of A as the product has."""
    if len(product) > 0:
        fill(product, 0.0)
        add_combination(product, 1.0, a, x)


@kernel
def place_trial(iterate: Iterate, states: IntVector, p: Vector, step: float, x: Vector) -> None:
    """x + step * p, within the bounds exactly; a unit step lands on those of the working set."""
    for j in range(len(x)):
        x[j] = min(max(iterate.values[j] + step * p[j], iterate.lower[j]), iterate.upper[j])
        if step == 1.0 and states[j] > State.FREE:
            x[j] = iterate.upper[j] if states[j] == State.UPPER else iterate.lower[j]


@entry
def adopt_trial(sqp: Sqp) -> bool:
    """Make the trial point the iterate, unless something is not finite there."""
    sqp.status.trial_objective = trial_objective(sqp.trial)
    if math.isnan(sqp.status.trial_objective) or not trial_gradient(sqp.trial):
        return False
    move_to_trial(sqp.trial, sqp.qp.problem, sqp.limits.precision, sqp.iterate, sqp.status)
    return True


@kernel
def move_to_trial(trial: Trial, problem: Problem, precision: float, iterate: Iterate, status: Status) -> None:
    """Copy the trial point, with its functions and derivatives, to the iterate; N goes into the QP."""
    n, first = len(trial.x), len(iterate.values) - len(trial.c)
    copy(iterate.values[:n], trial.x)
    multiply(problem.c, trial.x, iterate.values[n:first])
    copy(iterate.values[first:], trial.c)
    copy(iterate.gradient, trial.gradient)
    copy(iterate.f, trial.f)
    for j in range(n):
        _copy_column(problem.c[first - n :, j], trial.c_jacobian[:, j], problem.norms[first - n :])
        copy(iterate.jacobian[:, j], trial.jacobian[:, j])
    status.objective = status.trial_objective
    size = 1.0 + abs(status.objective)
    status.noise = precision * (_size_of_squares(trial, size) if len(iterate.f) > 0 else size)


@kernel
def _copy_column(old: Vector, new: Vector, norms: Vector) -> None:
    for i in range(len(norms)):
        norms[i] = norms[i] if old[i] == new[i] else CHANGED
        old[i] = new[i]


@kernel
def _size_of_squares(trial: Trial, most: float) -> float:
    """What the relative error of a sum of squares applies to.

    Errors in the subfunctions reach F multiplied by the residuals, which may be small. But a small
    subfunction may be the difference of large terms, whose size |J| |x| reveals.
    """
    size = hidden = 0.0
    for i in range(len(trial.residuals)):
        size += abs(trial.residuals[i]) * (1.0 + abs(trial.f[i]))
    for j in range(len(trial.x)):
        for i in range(len(trial.residuals)):
            hidden += abs(trial.residuals[i] * trial.jacobian[i, j] * trial.x[j])
    return min(size, most) + 0.1 * hidden
