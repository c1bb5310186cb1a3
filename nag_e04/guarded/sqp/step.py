"""The compiled parts of a major iteration: planning a step, and taking it."""

import math
from enum import IntEnum

from nag_e04.guarded.sqp.convergence import error_of_iterate, is_settled
from nag_e04.guarded.sqp.gauss_newton import (
    is_reset_due,
    reset_to_gauss_newton,
    review_damping,
    weighted_square,
)
from nag_e04.guarded.sqp.points import move_to_trial, trial_gradient, trial_objective, violation
from nag_e04.guarded.sqp.quasi_newton import update_hessian
from nag_e04.guarded.sqp.search import Next, begin_search, is_curved, refuse_trial
from nag_e04.guarded.sqp.sizes import update_sizes, weighted_sum
from nag_e04.guarded.sqp.sparse_rows import blend_row_curvature, gather_row_curvature
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.guarded.sqp.subproblem import Ending, solve_subproblem
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.vectors import dot, fill
from nag_e04.lssol.state import State

_PRICE, GREATEST_BOOST = 100.0, 1e8
"""The first price of a violation as large as its row, over the size of F; and the most that it is raised."""
_MOST_STALLS = 3
_SHORTEST_SECANT = 1e-3
"""A shorter step is counted as this long in the sensitivities, so that a kink does not pass for curvature."""


class Plan(IntEnum):
    """What the subproblem says."""

    SEARCH = 0
    SETTLED = 1
    """p is negligible, but there is a trial point."""
    STILL = 2
    """p is negligible, and there is none."""
    STUCK = 3
    HOPELESS = 4
    """No step would reduce the violations."""
    UNFINISHED = 5
    FAILED = 6


@kernel
def _pose(sqp: Sqp) -> None:
    """The bounds on p."""
    (values, lower, upper, _, _), point = sqp.iterate, sqp.qp.point
    for j in range(len(values)):
        point.lower[j], point.upper[j] = lower[j] - values[j], upper[j] - values[j]


@entry
def project(sqp: Sqp) -> int:
    """Move x to the nearest point within the bounds and linear constraints. Returns an `Ending`."""
    (values, lower, upper, gradient, _), qp, n = sqp.iterate, sqp.qp, len(sqp.trial.x)
    first, ending = len(values) - len(sqp.trial.c), int(Ending.SOLVED)
    for _ in range(3):  # a long move leaves rounding errors, and changes the sizes
        multiply_transposed(qp.model.normals, values[:n], values[n:])
        update_sizes(sqp)
        _pose(sqp)
        fill(qp.point.lower[first:], -math.inf)
        fill(qp.point.upper[first:], math.inf)
        fill(qp.prices, math.inf)
        for j in range(n):
            fill(qp.model.r[:, j], 0.0)
            qp.model.r[j, j] = 1.0 / sqp.scales.sizes[j]
        qp.basis.tally.active, longest = 0, 0.0
        ending = solve_subproblem(qp, gradient, sqp.scales.sizes, 0.1 * sqp.limits.linear)
        if ending != Ending.SOLVED:
            break
        for j in range(n):
            value = values[j] + qp.point.values[j]
            if values[j] == 0.0 and abs(value) < 1e-13 * sqp.scales.sizes[j]:
                value = 0.0  # a rounding error would pass for the variable's size
            values[j] = min(max(value, lower[j]), upper[j])
            if qp.basis.states[j] > State.FREE:
                values[j] = upper[j] if qp.basis.states[j] == State.UPPER else lower[j]
            longest = max(longest, abs(qp.point.values[j]) / sqp.scales.sizes[j])
        if longest < 100.0:
            break
    qp.basis.tally.active = 0
    multiply_transposed(qp.model.normals, values[:n], values[n:first])
    return ending


@entry
def plan_step(sqp: Sqp) -> int:
    """Solve the subproblem, set up the merit function and place the first trial point. Returns a `Plan`."""
    penalty, status, search = sqp.penalty, sqp.status, sqp.search
    update_sizes(sqp)
    slack = max(0.1 * sqp.limits.linear, 10.0 * sqp.limits.slope_error if len(sqp.trial.c) > 0 else 0.0)
    before = after = 0.0
    for _ in range(4):
        _pose(sqp)
        _set_prices(sqp)
        ending = solve_subproblem(sqp.qp, sqp.iterate.gradient, sqp.scales.sizes, slack)
        if ending != Ending.SOLVED:
            return Plan.UNFINISHED if ending == Ending.UNFINISHED else Plan.FAILED
        before, after = _costs_of_violations(sqp)
        if not (penalty.elastic and after > before and penalty.boost < GREATEST_BOOST):
            break
        penalty.boost *= 10.0
    descends = begin_search(sqp)
    if penalty.elastic and before - after < 0.1 * before:
        # The prices rise until F counts for nothing; but they wait while short steps show that H lags.
        if penalty.boost >= GREATEST_BOOST and before - after <= 1e-6 * before:
            return Plan.HOPELESS
        waiting = 0.0 < status.step < 0.5 and before - after > 1e-4 * before
        if penalty.boost < GREATEST_BOOST and not waiting:
            penalty.boost, status.stalls = 10.0 * penalty.boost, 0
    if -search.slope <= 1e6 * search.noise:
        error = error_of_iterate(sqp)
        if error < 0.7 * status.least_error:
            status.least_error, status.stalls = error, 0
    descends = descends and status.stalls < _MOST_STALLS
    if is_settled(sqp):
        return Plan.SETTLED if descends else Plan.STILL
    return Plan.SEARCH if descends else Plan.STUCK


@kernel
def _set_prices(sqp: Sqp) -> None:
    """A violation as large as its row costs a multiple of the size of F. In a spell of elastic subproblems
    the prices change only all together, so that the iterates minimize one sum of violations."""
    values, lower, upper, gradient, _ = sqp.iterate
    sizes, penalty, prices = sqp.scales.sizes, sqp.penalty, sqp.qp.prices
    first, level = len(values) - len(sqp.trial.c), penalty.level
    fill(prices[:first], math.inf)
    if first == len(values):
        return
    if penalty.elastic and level > 0.0:
        penalty.level = penalty.base * penalty.boost
        for i in range(first, len(values)):
            prices[i] *= penalty.level / level
        return
    penalty.base = _PRICE * max(weighted_sum(gradient, sizes), penalty.least_level)
    penalty.level = penalty.base * penalty.boost
    for i in range(first, len(values)):
        size = max(sizes[i], min(violation(values[i], lower[i], upper[i]), 100.0 * sizes[i]))
        prices[i] = penalty.level / size if size > 1e-150 * penalty.level else 1e150


@kernel
def _costs_of_violations(sqp: Sqp) -> tuple[float, float]:
    """Those of the nonlinear rows at x, and of their linearizations at x + p."""
    (values, lower, upper, _, _), qp = sqp.iterate, sqp.qp
    before, after, sqp.penalty.elastic = 0.0, 0.0, False
    for i in range(len(values) - len(sqp.trial.c), len(values)):
        before += qp.prices[i] * violation(values[i], lower[i], upper[i])
        if qp.basis.states[i] < State.FREE:
            after += qp.prices[i] * violation(values[i] + qp.point.values[i], lower[i], upper[i])
            sqp.penalty.elastic = True
    return before, after


@entry
def take_step(sqp: Sqp) -> int:
    """Move to the trial point and update H, unless the derivatives there are not finite. Returns a `Next`."""
    trial, iterate, qp = sqp.trial, sqp.iterate, sqp.qp
    status, search, curvature = sqp.status, sqp.search, sqp.curvature
    n, first = len(trial.x), len(iterate.values) - len(trial.c)
    gradient, d, y = sqp.work[:n], sqp.work[2 * n : 3 * n], sqp.work[3 * n : 4 * n]
    objective, before = trial_objective(trial, sqp.fit), status.objective
    if not (objective < math.inf and trial_gradient(trial, sqp.fit, gradient)):
        return refuse_trial(sqp)
    multipliers, curved, distance = qp.point.multipliers[first:], is_curved(sqp), 0.0
    for j in range(n):
        d[j], y[j] = trial.x[j] - iterate.values[j], gradient[j] - iterate.gradient[j]
        distance = max(distance, abs(d[j]) / sqp.scales.sizes[j])
    if curved:
        add_combination(y, 1.0, qp.model.normals[:, first - n :], multipliers)
        for j in range(n):
            y[j] -= dot(multipliers, trial.c_jacobian[:, j])
    _note_sensitivity(sqp, y, distance)
    advancing = search.step >= 1.0 and distance > status.distance
    status.step, status.distance = search.step, distance
    status.limited = search.trials == 1 and search.step < 1.0
    status.decline = abs(objective / before) if before != 0.0 else 0.0
    idle = search.merit0 - search.merit <= search.noise and not (advancing and curvature.modified)
    status.stalls = status.stalls + 1 if idle else 0
    if curvature.fresh and not curved:
        review_damping(curvature, search, weighted_square(sqp.fit, qp.point.values))
    shaped = curved and gather_row_curvature(sqp, d, y)
    move_to_trial(sqp, objective, gradient)
    is_fit, slow = len(sqp.fit.missed) > 0, objective > 0.8 * before
    if is_fit and not curved and is_reset_due(curvature, search, sqp.limits, slow, n):
        reset_to_gauss_newton(sqp)
    else:
        curvature.fresh = False
        update_hessian(qp, curvature, d, y, curved, advancing, sqp.work)
    if shaped:
        blend_row_curvature(sqp)
    return Next.ONWARD


@kernel
def _note_sensitivity(sqp: Sqp, y: Vector, distance: float) -> None:
    """An older, larger value fades as x moves, unless the new step bears it out."""
    typical, _, sensitivity = sqp.scales
    if not distance > 0.0:
        return
    if sqp.status.unanchored:
        for j in range(len(y)):
            typical[j] *= distance
        sqp.status.unanchored, distance = False, 1.0
    fading = max(0.25, 1.0 - 100.0 * distance)
    for j in range(len(y)):
        kept = min(sensitivity[j], max(fading * sensitivity[j], abs(y[j]) / distance))
        sensitivity[j] = max(kept, abs(y[j]) / max(distance, _SHORTEST_SECANT))
