"""A safeguarded search for a step that lowers the merit function, with or without its slopes.

The search never calls the function: `judge` takes the merit at `search.step` and either ends the search
or sets the next step. Three steps are kept in order, left <= best < right, so that once a right-hand one
exists a minimizer lies between them. A step is accepted when

    merit(step) <= merit(0) + 1e-4 step slope(0)    and    |slope(step)| <= tolerance |slope(0)|.
"""

import math
from enum import IntEnum

from nag_e04.jit import Record, kernel

_SUFFICIENT_DECREASE = 1e-4
_MOST_TRIALS = 40
_MOST_REFINEMENTS = 12
_EXTRAPOLATION = 4.0
_LOOSE = 0.5
"""From this tolerance on, the search is content with rough slopes and few refinements."""


class Verdict(IntEnum):
    """What is to become of the trial step."""

    TRY_AGAIN = 0
    ACCEPT = 1
    GIVE_UP = 2
    DAMP = 3
    """It is abandoned for a subproblem with a larger Hessian."""
    TAKEN = 4
    """It has been accepted, and x has moved."""


class Search(Record):
    """One line search. The caller sets the first eight fields, then calls `begin`."""

    step: float
    longest: float
    shortest: float
    """Steps closer together than this cannot be told apart."""
    merit0: float
    slope0: float
    noise: float
    """The absolute error in a computed merit."""
    tolerance: float
    with_slopes: bool
    left: float
    left_merit: float
    left_slope: float
    best: float
    best_merit: float
    best_slope: float
    right: float
    right_merit: float
    right_slope: float
    trials: int
    refinements: int
    """Trials since the first that gave a sufficient decrease."""
    returning: bool
    """The trial goes back to the best step, for the function values there."""


@kernel
def begin(search: Search) -> None:
    """Forget all steps but zero."""
    search.left = search.best = 0.0
    search.left_merit = search.best_merit = search.merit0
    search.left_slope = search.best_slope = search.slope0
    search.right = search.right_merit = math.inf
    search.right_slope = 0.0
    search.trials = search.refinements = 0
    search.returning = False


@kernel
def judge(search: Search, merit: float, slope: float) -> int:
    """Take the merit and slope at the trial step. An infinite merit marks a step that cannot be used."""
    search.trials += 1
    if search.returning and merit < search.merit0 + search.noise:
        return Verdict.ACCEPT
    if merit == math.inf and search.step <= search.best:
        _forget_best(search)
    if search.trials == 1 and _lost_in_noise(search, merit):
        search.best, search.best_merit = search.step, merit
        return Verdict.ACCEPT
    if search.returning:
        _forget_best(search)
    _record(search, merit, slope)
    if search.best > 0.0:
        search.refinements += 1
        if not search.with_slopes:
            search.best_slope = _estimated_slope(search)
    step = _next_step(search)
    if _is_finished(search, step):
        if search.best == 0.0:
            return Verdict.GIVE_UP
        if search.best == search.step:
            return Verdict.ACCEPT
        search.returning, step = True, search.best
    search.step = step
    return Verdict.TRY_AGAIN


@kernel
def _lost_in_noise(search: Search, merit: float) -> bool:
    """Whether the promised decrease is too small to be seen. The step is then taken on trust."""
    return -search.step * search.slope0 <= 10.0 * search.noise and merit <= search.merit0 + search.noise


@kernel
def _forget_best(search: Search) -> None:
    """Start afresh, because the best step has turned out to be unusable."""
    trials = search.trials
    begin(search)
    search.trials = trials


@kernel
def _record(search: Search, merit: float, slope: float) -> None:
    """Put the trial among the three steps, keeping their order."""
    step = search.step
    enough = merit <= search.merit0 + _SUFFICIENT_DECREASE * step * search.slope0
    if enough and merit < search.best_merit:
        step, search.best = search.best, step
        merit, search.best_merit = search.best_merit, merit
        slope, search.best_slope = search.best_slope, slope
    if step < search.best:
        search.left, search.left_merit, search.left_slope = step, merit, slope
    else:
        search.right, search.right_merit, search.right_slope = step, merit, slope


@kernel
def _estimated_slope(search: Search) -> float:
    """The slope at the best step of a parabola through its neighbours, or tangent at zero."""
    behind = search.best - search.left
    chord_behind = (search.best_merit - search.left_merit) / behind
    if search.right_merit < math.inf and (search.left > 0.0 or search.tolerance < _LOOSE):
        ahead = search.right - search.best
        chord_ahead = (search.right_merit - search.best_merit) / ahead
        return (chord_behind * ahead + chord_ahead * behind) / (ahead + behind)
    if search.left == 0.0:
        return 2.0 * chord_behind - search.slope0
    first_chord = (search.left_merit - search.merit0) / search.left
    return chord_behind + (chord_behind - first_chord) * behind / search.best


@kernel
def _is_finished(search: Search, next_step: float) -> bool:
    """Whether the best step is good enough, or no better one can be expected."""
    if search.trials >= _MOST_TRIALS or not abs(next_step - search.best) > search.shortest:
        return True
    if search.best == 0.0:
        return False
    if abs(search.best_slope) <= -search.tolerance * search.slope0:
        return True
    if abs((next_step - search.best) * search.best_slope) <= search.noise:
        return True
    if search.right < math.inf and search.tolerance >= _LOOSE:
        return search.refinements >= 3
    return search.refinements >= _MOST_REFINEMENTS


@kernel
def _next_step(search: Search) -> float:
    """Go downhill from the best step: towards a neighbour, or beyond all steps so far."""
    if search.best_slope > 0.0:
        return _interpolate(search, search.left, search.left_merit, search.left_slope)
    if search.right < math.inf:
        return _interpolate(search, search.right, search.right_merit, search.right_slope)
    # Aim at the zero of the secant of the slopes, if they are rising.
    reach = _EXTRAPOLATION
    if search.best_slope > search.slope0:
        reach = min(reach, search.best_slope / (search.slope0 - search.best_slope))
    return min(search.longest, search.best * (1.0 + reach))


@kernel
def _interpolate(search: Search, other: float, merit: float, slope: float) -> float:
    """The minimizer of a parabola or cubic between the best step and `other`, kept away from both ends.

    With t the fraction of the way, the models are  d t + rise t^2  and  d t + b t^2 + a t^3.
    """
    width = other - search.best
    if merit == math.inf:
        return search.best + (0.5 if search.trials <= 2 or search.best > 0.0 else 0.1) * width
    d = search.best_slope * width
    rise = merit - search.best_merit - d
    fraction = -0.5 * d / rise if rise > 0.0 else 0.5
    least = 0.1 if search.best == 0.0 or search.tolerance >= _LOOSE else 0.001
    if search.with_slopes:
        a = slope * width - d - 2.0 * rise
        b = rise - a
        discriminant = b * b - 3.0 * a * d
        if 0.0 <= discriminant < math.inf and b + math.sqrt(discriminant) > 0.0:
            cubic = -d / (b + math.sqrt(discriminant))
            if 0.5 * cubic <= fraction <= 2.0 * cubic:
                fraction, least = cubic, 0.001  # the models agree, so trust them
            else:
                fraction = min(cubic, 0.5 * (cubic + fraction))
    return search.best + min(max(least, fraction), 0.9 if search.best > 0.0 else 0.7) * width
