"""For a sum of squares: H = J'J + damping * D^2 (Levenberg and Marquardt), and when to use it.

D weighs each variable by the length of its column of J.
"""

import math

from nag_e04.guarded.sqp.state import Curvature, Fit, Limits, Search, Sqp
from nag_e04.jit import Matrix, Vector, entry, kernel
from nag_e04.linalg.householder import triangularise
from nag_e04.linalg.rotations import Sweep, rotation
from nag_e04.linalg.vectors import copy, fill, norm

GOOD, POOR = 0.75, 0.25
"""Shares of the promised decrease."""
_FADING, _MOST_SLOW_STEPS = 0.2, 3
_DEAD = 1e-15
"""A column of J that is shorter than this share of its weight counts as zero."""


@entry
def reset_to_gauss_newton(sqp: Sqp) -> None:
    """Factorize J at a new iterate, and make R.

    A variable on which f hardly depends is weighted as if doubling it changed f by the size of the residuals.
    Otherwise damping would not keep it from running off to a plateau. One whose typical size would change f
    by far more than x itself does has been given too large a size.
    """
    fit, sensitivity = sqp.fit, sqp.scales.sensitivity
    (m, n), misfit, x = fit.jacobian.shape, math.sqrt(2.0 * sqp.status.objective), sqp.iterate.values
    level, typical = misfit, sqp.scales.typical
    for j in range(n):
        fill(fit.factor[:, j], 0.0)
        copy(fit.factor[:m, j], fit.jacobian[:, j])
        sensitivity[j] = norm(fit.jacobian[:, j])
        level = max(level, sensitivity[j] * abs(x[j]))
    sqp.status.first_level = sqp.status.first_level if sqp.status.first_level > 0.0 else level
    level = max(level, 1e-6 * sqp.status.first_level, 1e-100)
    for j in range(n):
        if sensitivity[j] * typical[j] > 100.0 * level:
            typical[j] = 100.0 * level / sensitivity[j]
        least = max(misfit, level if m < n else _DEAD * level) / (abs(x[j]) + typical[j])
        fit.columns[j] = max(sensitivity[j], least, 0.5 * fit.columns[j])
        sensitivity[j] *= level
    triangularise(fit.factor, m, sensitivity[:0])
    sqp.curvature.untried, sqp.curvature.fresh, sqp.curvature.spell = False, True, 0
    apply_damping(sqp)


@kernel
def apply_damping(sqp: Sqp) -> None:
    """Make R from the factor of J. A column that depends on the others, but for errors, is always damped."""
    fit, r, point, error = sqp.fit, sqp.qp.model.r, sqp.qp.point, sqp.limits.slope_error
    (m, n), extra = fit.jacobian.shape, point.shift
    for j in range(n):
        copy(r[:, j], fit.factor[:, j])
        extra[j] = math.sqrt(sqp.curvature.damping) * fit.columns[j]
        length = max(norm(r[: j + 1, j]), (1.0 if m < n else _DEAD / error) * fit.columns[j])
        if m < n or not abs(r[j, j]) > 10.0 * error * length:
            extra[j] = max(extra[j], math.sqrt(math.sqrt(error)) * length)
    for j in range(n):
        if extra[j] > 0.0:
            _append_row(r, j, extra[j], Sweep(point.cosines, point.sines))
    sqp.qp.basis.tally.active = 0


@kernel
def _append_row(r: Matrix, k: int, value: float, sweep: Sweep) -> None:
    """Add value^2 to element (k, k) of R'R, by rotating an extra row into the rows from k on."""
    cosines, sines = sweep
    for j in range(k, r.shape[1]):
        extra = value if j == k else 0.0
        for i in range(k, j):
            extra, r[i, j] = cosines[i] * extra - sines[i] * r[i, j], sines[i] * extra + cosines[i] * r[i, j]
        cosines[j], sines[j], r[j, j] = rotation(extra, r[j, j])


@kernel
def weighted_square(fit: Fit, v: Vector) -> float:
    """|D v|^2."""
    total = 0.0
    for j in range(len(fit.columns)):
        total += (fit.columns[j] * v[j]) * (fit.columns[j] * v[j])
    return total


@kernel
def raise_damping(curvature: Curvature, search: Search, square: float, shortening: float) -> None:
    """Add the curvature along p that would multiply the step by `shortening`. `square` is |D p|^2."""
    if square > 0.0:
        curvature.damping += (1.0 / max(shortening, 0.01) - 1.0) * search.curvature / square


@kernel
def review_damping(curvature: Curvature, search: Search, square: float) -> None:
    """After a step: the term fades if the model was good, until H is J'J itself, and grows if it was poor."""
    decrease, promised = search.merit0 - search.merit + search.noise, -0.5 * search.slope
    if search.step < 0.5 or decrease < POOR * promised:
        raise_damping(curvature, search, square, 2.0 / 3.0)
    elif decrease >= GOOD * promised:
        matters = curvature.damping * square > 0.01 * search.curvature
        curvature.damping = curvature.damping * _FADING / max(1.0, search.step) if matters else 0.0


@kernel
def is_reset_due(curvature: Curvature, search: Search, limits: Limits, slow: bool, n: int) -> bool:
    """J'J serves while F falls fast. If it falls slowly although the steps run straight, the residuals are
    too large for that, and BFGS takes over for a spell."""
    curvature.spell += 1
    if limits.reset_frequency > 0:
        return curvature.spell >= limits.reset_frequency
    if not curvature.fresh:
        due = not slow or search.step < 0.1 or curvature.spell > 10 + 2 * n
    else:
        curvature.slow_steps = curvature.slow_steps + 1 if slow and search.corrections == 0 else 0
        due = curvature.slow_steps < _MOST_SLOW_STEPS
    curvature.slow_steps = curvature.slow_steps if curvature.fresh else 0
    return due
