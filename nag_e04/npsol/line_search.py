"""The safeguarded step-length algorithm of Gill and Murray (1974), with or without slopes.

It seeks a minimum of the merit function phi, tilted so that any lower point is a sufficient decrease:

    psi(alpha) = phi(alpha) - phi(0) - mu alpha phi'(0),    mu = 1e-4.

The best trial b is accepted when |psi'(b)| <= (eta - mu) |phi'(0)|. Without slopes, a chord stands for
psi'(b). The search never calls the function: `judge` takes phi at `search.step` and sets the next step.
"""

import math
from enum import IntEnum

from nag_e04.jit import Record, kernel

TILT = 1e-4
_GROWTH = 5.0


class Verdict(IntEnum):
    """What is to follow a trial."""

    TRY_AGAIN = 0
    ACCEPT = 1
    """The search is over, and `best` is its result."""
    GIVE_UP = 2
    """No step is better than zero."""


class Search(Record):
    """One line search. The caller sets the first ten fields, then calls `begin`."""

    step: float
    longest: float
    shortest: float
    """Steps closer together than this cannot be told apart."""
    least: float
    """The search gives up rather than look for a step below this."""
    merit0: float
    slope0: float
    noise: float
    """The absolute error in a computed merit."""
    tolerance: float
    """eta."""
    with_slopes: bool
    most_trials: int

    trials: int
    improved: bool
    """Whether the last trial is the best, so that the caller should keep its function values."""
    best: float
    best_value: float
    best_slope: float
    second: float
    second_value: float
    second_slope: float
    third: float
    third_value: float
    """The three lowest trials, with psi and psi' there."""
    left: float
    left_value: float
    right: float
    """The nearest trials on each side of the best."""
    factor: float
    """Lengthens successive extrapolations, and shortens interpolations that keep overshooting."""
    overshoots: int
    """Successive worse trials: their number beyond the best, or minus their number short of it."""


@kernel
def begin(search: Search) -> None:
    """Forget all steps but zero."""
    search.best = search.best_value = search.left = search.left_value = 0.0
    search.best_slope = (1.0 - TILT) * search.slope0
    search.second = search.third = search.second_slope = 0.0
    search.right = search.second_value = search.third_value = math.inf
    search.trials = search.overshoots = 0
    search.factor, search.improved = _GROWTH, False


@kernel
def judge(search: Search, merit: float, slope: float) -> int:
    """Take phi and phi' at the trial step, and return a Verdict. An infinite phi is worse than any."""
    value = merit - search.merit0 - TILT * search.step * search.slope0
    search.trials += 1
    if search.trials == 1 and max(abs(search.slope0) * search.step, value) <= search.noise:
        search.best, search.improved = search.step, True  # neither the promise nor the result can be seen
        return Verdict.ACCEPT
    _record(search, value, slope - TILT * search.slope0)
    if search.with_slopes:
        downhill, move = search.best_slope, _cubic_move(search)
    else:
        downhill, move = _parabolic_move(search)
    if not _is_acceptable(search) and search.trials < search.most_trials and search.right > search.least:
        if search.right == math.inf and downhill < 0.0:
            step = min(search.longest, search.best + _extrapolation(search, move))
        else:
            end = search.right if downhill < 0.0 else search.left
            step = search.best + _move_in_bracket(search, move, end - search.best)
        if step != search.best:
            search.step = step
            return Verdict.TRY_AGAIN
    return Verdict.ACCEPT if search.best > 0.0 else Verdict.GIVE_UP


@kernel
def _record(search: Search, value: float, slope: float) -> None:
    """Rank the trial, and narrow the bracket. Of two values that differ by noise, the flatter is better."""
    step = search.step
    search.improved = value <= search.best_value
    if search.with_slopes and abs(value - search.best_value) <= search.noise:
        search.improved = abs(slope) <= abs(search.best_slope)
    if search.improved:
        step, search.best = search.best, step
        value, search.best_value = search.best_value, value
        slope, search.best_slope = search.best_slope, slope
        search.overshoots = 0
    elif step > search.best:
        search.overshoots = max(search.overshoots, 0) + 1
    else:
        search.overshoots = min(search.overshoots, 0) - 1
    if step < search.best:
        search.left, search.left_value = step, value
    else:
        search.right = step
    if search.improved or value <= search.second_value:
        search.third, search.third_value = search.second, search.second_value
        search.second, search.second_value, search.second_slope = step, value, slope
    elif value <= search.third_value:
        search.third, search.third_value = step, value


@kernel
def _is_acceptable(search: Search) -> bool:
    """Whether the slope has fallen far enough at the best step, or that is the longest and still downhill."""
    if search.best == 0.0:
        return False
    slope = search.best_slope
    if not search.with_slopes:
        slope = (search.best_value - search.left_value) / (search.best - search.left)
    at_end = search.best >= search.longest and slope <= 0.0
    return at_end or abs(slope) <= (TILT - search.tolerance) * search.slope0


@kernel
def _cubic_move(search: Search) -> float:
    """From the best step to the minimizer of the cubic that fits it and the second; NaN if there is none."""
    width, near, far = search.second - search.best, search.best_slope, search.second_slope
    theta = near + far - 3.0 * (search.second_value - search.best_value) / width
    discriminant = theta * theta - near * far
    if not 0.0 <= discriminant < math.inf:
        return math.nan
    gamma = math.copysign(math.sqrt(discriminant), width)
    denominator = far - near + 2.0 * gamma
    return width * (gamma - near + theta) / denominator if denominator != 0.0 else math.nan


@kernel
def _parabolic_move(search: Search) -> tuple[float, float]:
    """The slope of a parabola at the best step, and the move to its minimizer; NaN if there is none.

    It passes through the three lowest trials. Until one is lower than zero, or if there are only two, it
    is tangent at zero instead.
    """
    width = search.second - search.best
    chord = (search.second_value - search.best_value) / width
    if search.best > 0.0 and search.third_value < math.inf:
        far_chord = (search.third_value - search.best_value) / (search.third - search.best)
        curvature = (far_chord - chord) / (search.third - search.second)
        slope = chord - curvature * width
    else:
        first = (1.0 - TILT) * search.slope0
        curvature = (chord - first) / abs(width)
        slope = first + 2.0 * curvature * search.best if search.best > 0.0 else first
    return slope, -0.5 * slope / curvature if 0.0 < curvature < math.inf else math.nan


@kernel
def _extrapolation(search: Search, move: float) -> float:
    """The move while no trial lies beyond the best: at most 5, 25, 125... times the last."""
    limit = search.factor * (search.best - search.left)
    search.factor *= _GROWTH
    return move if 0.0 < move < limit else limit


@kernel
def _move_in_bracket(search: Search, move: float, ahead: float) -> float:
    """The move towards the downhill end of the bracket, which is `ahead`; zero if there is no room."""
    if abs(ahead) <= 2.0 * search.shortest:
        return 0.0
    behind = (search.best - search.second) / ahead
    if behind < 0.0:  # the polynomial interpolates
        limit, fallback = ahead, 0.5 * ahead
        search.factor = search.factor / _GROWTH if abs(search.overshoots) >= 3 else 1.0
        move *= search.factor
        fallback *= search.factor if search.second_value == math.inf else 1.0
    elif behind < 1.0:  # it extrapolates, and may go about the geometric mean of the two distances
        limit = fallback = 0.5 * ahead * math.sqrt(behind)
    else:
        limit = fallback = 5.0 / 11.0 * ahead * (0.1 + 1.0 / behind)
    if not (0.0 < move < limit or limit < move < 0.0):
        move = fallback
    too_near = min(abs(move), abs(ahead - move)) < search.shortest
    return math.copysign(search.shortest, ahead) if too_near else move
