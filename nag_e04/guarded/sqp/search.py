"""The search for a step that lowers the merit function, F plus the weighted violations. It needs no slopes.

What the linear models of the rows and the residuals miss at a trial point gives a correction q. The path
x + step p + step^2 q then follows a curved constraint or valley, where a search along p would creep. For a
Gauss-Newton step, a long q shows that the model is not to be trusted so far, and the damping rises instead.
"""

import math
from enum import IntEnum

from nag_e04.guarded.sqp.correction import propose_correction
from nag_e04.guarded.sqp.gauss_newton import GOOD, apply_damping, raise_damping, weighted_square
from nag_e04.guarded.sqp.points import gap, place_trial, trial_objective, violation
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import dot, fill, swap
from nag_e04.lssol.state import State

_SUFFICIENT = 1e-4
"""The share of the promised decrease that a step must give."""
_MARGIN = 1.5
"""The least weight of a violation, over its multiplier."""
_MOST_BEND = 0.5
"""The length of the correction of a Gauss-Newton step that is trusted, over the step's."""
_MOST_TRIALS, _MOST_CORRECTIONS = 60, 6


class Next(IntEnum):
    """What is to follow a trial."""

    ONWARD = 0
    """The point is accepted."""
    AGAIN = 1
    REPLAN = 2
    """H has changed."""
    GIVE_UP = 3


@kernel
def is_curved(sqp: Sqp) -> bool:
    """Whether a nonlinear row is in the working set, or left violated."""
    states = sqp.qp.basis.states
    for i in range(len(states) - len(sqp.trial.c), len(states)):
        if states[i] != State.FREE:
            return True
    return False


@kernel
def begin_search(sqp: Sqp) -> bool:
    """Weigh the violations by a little more than their multipliers (Powell, 1978), and place the first trial.

    Returns whether there is one.
    """
    values, lower, upper, gradient, _ = sqp.iterate
    search, weights, sizes = sqp.search, sqp.path.weights, sqp.scales.sizes
    n, p, first = len(gradient), sqp.qp.point.values, len(values) - len(sqp.trial.c)
    merit, slope, infeasibility = sqp.status.objective, dot(gradient, p), 0.0
    search.noise = search.least_noise = sqp.limits.precision * sqp.status.terms + sqp.limits.least_noise
    for i in range(n, len(values)):
        wanted = _MARGIN * abs(sqp.qp.point.multipliers[i])
        weights[i] = min(sqp.qp.prices[i], max(wanted, 0.5 * (wanted + weights[i])))
        excess = violation(values[i], lower[i], upper[i])
        merit += weights[i] * excess
        slope += weights[i] * (violation(values[i] + p[i], lower[i], upper[i]) - excess)
        error = sqp.limits.precision * (0.1 * sizes[i] + excess)
        search.noise, search.least_noise = (
            search.noise + weights[i] * error,
            search.least_noise + wanted * error,
        )
        infeasibility += excess / max(sizes[i], excess) if i >= first and excess > 0.0 else 0.0
    search.merit0, search.slope, search.infeasibility = merit, slope, infeasibility
    search.curvature = dot(sqp.qp.point.y, sqp.qp.point.y)
    search.length = search.best = stride = 0.0
    for j in range(n):
        search.length = max(search.length, abs(p[j]) / sizes[j])
        stride = max(stride, abs(p[j]) / (abs(values[j]) + sqp.scales.typical[j]))
    search.step = sqp.limits.step / stride if stride > sqp.limits.step else 1.0
    reach = 2.0 * sqp.status.distance  # after a step that was cut short, the next may be twice as long
    if 0.0 < sqp.status.step < 1.0 and not sqp.curvature.fresh and 2e-3 < reach < search.step * search.length:
        search.step = reach / search.length
    search.trials = search.corrections = 0
    search.returning, sqp.status.met_non_finite, search.longest = False, False, 0.0
    search.examining = sqp.curvature.fresh and min(search.curvature, -slope) > 1e4 * search.noise
    search.examining = search.examining and not is_curved(sqp)
    fill(sqp.path.bend, 0.0)
    return search.curvature < math.inf and slope < search.noise and place_trial(sqp)


@entry
def judge_trial(sqp: Sqp) -> int:
    """Take the values at the trial point, and place the next if need be. Returns a `Next`."""
    search = sqp.search
    search.merit, search.trials = _merit_at_trial(sqp), search.trials + 1
    decrease, promised = search.merit0 - search.merit, -search.step * search.slope
    if search.returning:
        return Next.ONWARD if decrease > 0.0 else refuse_trial(sqp)
    if search.best > 0.0 and not search.merit < search.best_merit:
        return _return_to_best(sqp)
    if search.examining:
        return _examine_fit(sqp)
    if search.trials == 1 and promised <= 10.0 * search.noise and decrease >= -search.noise:
        return Next.ONWARD  # the decrease is too small to be seen, so it is taken on trust
    if decrease > 0.0 and decrease >= _SUFFICIENT * promised:
        return _go_further(sqp)
    if search.corrections == 0 and search.merit < math.inf and search.missed > 1e-2 * promised:
        return _correct_rows(sqp)
    return _cut_back(sqp)


@kernel
def _correct_rows(sqp: Sqp) -> int:
    """Bend the path, unless q is longer than the step. The step is cut too if the bend will not be enough."""
    search, q = sqp.search, sqp.path.other_bend
    search.corrections, usable = 1, propose_correction(sqp)
    for j in range(len(sqp.trial.x)):
        usable = usable and search.step * abs(q[j]) <= search.length * sqp.scales.sizes[j]
    if usable:
        search.merit += search.step * search.step * dot(sqp.iterate.gradient, q) - search.missed
        swap(sqp.path.bend, q)
    return _try(sqp, search.step) if usable and search.merit < search.merit0 else _cut_back(sqp)


@kernel
def _merit_at_trial(sqp: Sqp) -> float:
    """It is infinite where the nonlinear constraints are wildly violated."""
    (values, lower, upper, _, _), trial, step = sqp.iterate, sqp.trial, sqp.search.step
    merit, first, infeasibility = trial_objective(trial, sqp.fit), len(values) - len(trial.c), 0.0
    sqp.search.missed, sqp.search.strayed = 0.0, False
    if merit == math.inf:
        sqp.status.met_non_finite = True
        return merit
    for i in range(len(trial.x), len(values)):
        straight, weight = values[i] + step * sqp.qp.point.values[i], sqp.path.weights[i]
        value = trial.c[i - first] if i >= first else straight + step * step * sqp.path.bend[i]
        excess = violation(value, lower[i], upper[i])
        merit += weight * excess
        if i >= first and sqp.qp.basis.states[i] > State.FREE:
            sqp.search.missed += weight * (excess - violation(straight, lower[i], upper[i]))
        if i >= first and excess > 0.0:
            size, sqp.search.strayed = max(sqp.scales.sizes[i], gap(values[i], lower[i], upper[i])), True
            infeasibility += excess / size if size > 0.0 else 0.0
    return merit if infeasibility <= max(1.0, 2.0 * sqp.search.infeasibility) else math.inf


@kernel
def _try(sqp: Sqp, step: float) -> int:
    sqp.search.step = step
    return Next.AGAIN if sqp.search.trials < _MOST_TRIALS and place_trial(sqp) else Next.GIVE_UP


@kernel
def _return_to_best(sqp: Sqp) -> int:
    search = sqp.search
    if search.examining:
        if not search.best_merit < search.merit0 + 0.5 * _SUFFICIENT * search.slope:
            return _damp(sqp)
        swap(sqp.path.bend, sqp.path.other_bend)
    search.returning, search.trials = True, min(search.trials, _MOST_TRIALS - 1)
    return _try(sqp, search.best)


@kernel
def refuse_trial(sqp: Sqp) -> int:
    """For a point that was accepted, but has turned out not to be finite."""
    search = sqp.search
    search.merit, search.best, search.returning, search.examining = math.inf, 0.0, False, False
    sqp.status.met_non_finite = True
    return _cut_back(sqp)


@kernel
def _cut_back(sqp: Sqp) -> int:
    """To the minimum of a parabola, unless the promised decrease would then be lost in noise."""
    search = sqp.search
    promised = -search.step * search.slope
    rise = search.merit - search.merit0 + promised
    share = 0.5 if search.trials <= 2 else 0.1
    if 0.0 < rise < math.inf:
        share = min(max(0.1, 0.5 * promised / rise), 0.5)
    search.longest = search.step * share
    if share * promised <= 0.1 * search.noise or search.longest * search.length < sqp.limits.shortest:
        return Next.GIVE_UP
    return _try(sqp, search.longest)


@kernel
def _go_further(sqp: Sqp) -> int:
    """Accept a good trial, unless the slope there is still steeper than the Line Search Tolerance allows."""
    search = sqp.search
    promised = -search.step * search.slope
    rise = search.merit - search.merit0 + promised
    steep = rise <= 0.5 * (1.0 - sqp.limits.line_search) * promised and promised > 1e3 * search.noise
    if search.strayed or not steep:
        return Next.ONWARD
    if search.longest == 0.0:
        search.longest = _longest_step(sqp)
    if not search.longest > 1.1 * search.step or search.trials >= _MOST_TRIALS - 2:
        return Next.ONWARD
    search.best, search.best_merit = search.step, search.merit
    growth = 0.5 * promised / rise if promised < 20.0 * rise else 10.0
    return _try(sqp, min(search.longest, max(growth, 1.1) * search.step))


@kernel
def _longest_step(sqp: Sqp) -> float:
    """That to the nearest linearized constraint, if no nonlinear one is active."""
    values, lower, upper, _, _ = sqp.iterate
    p, sizes, search = sqp.qp.point.values, sqp.scales.sizes, sqp.search
    if search.corrections > 0 or is_curved(sqp) or not search.length > 0.0:
        return search.step
    longest = sqp.limits.infinite_step / search.length
    for j in range(len(values)):
        if abs(p[j]) > 1e-14 * sizes[j] * search.length:
            longest = min(longest, ((upper[j] if p[j] > 0.0 else lower[j]) - values[j]) / p[j])
    return max(longest, search.step)


@kernel
def _examine_fit(sqp: Sqp) -> int:
    """Judge a Gauss-Newton step, and correct it while that promises to pay."""
    search, fit = sqp.search, sqp.fit
    if search.merit == math.inf:
        return _damp(sqp)
    share = (search.merit0 - search.merit) / (-0.5 * search.slope)
    has_room = propose_correction(sqp)
    if search.corrections == 0:
        limit = _MOST_BEND * _MOST_BEND * weighted_square(fit, sqp.qp.point.values)
        if not weighted_square(fit, sqp.path.other_bend) <= limit:
            return _damp(sqp)
        if search.step < 1.0:
            return _try(sqp, 1.0)
    pays = share <= GOOD and dot(sqp.qp.point.inside, sqp.qp.point.inside) > 0.05 * search.curvature
    if has_room and pays and search.corrections < _MOST_CORRECTIONS:
        search.best, search.best_merit, search.corrections = 1.0, search.merit, search.corrections + 1
        swap(sqp.path.bend, sqp.path.other_bend)
        return _try(sqp, 1.0)
    return Next.ONWARD if share > _SUFFICIENT else _damp(sqp)


@kernel
def _damp(sqp: Sqp) -> int:
    square = weighted_square(sqp.fit, sqp.qp.point.values)
    raise_damping(sqp.curvature, sqp.search, square, min(0.5, sqp.search.step))
    apply_damping(sqp)
    return Next.REPLAN
