"""Finite differences of a vector function along one coordinate, and the choice of their interval.

The interval follows Gill, Murray, Saunders and Wright (1983): it balances the truncation error h |f''| / 2
of a forward difference against its cancellation error 2 e / h, where e is the absolute error in f.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Vector
from nag_e04.npsol.problem import VALUES, Function

# The relative cancellation error with which a second difference is acceptable.
_LEAST_CANCELLATION, _MOST_CANCELLATION = 1e-3, 0.1
# A gap between bounds below this fraction of the interval leaves no room for a difference.
_LEAST_ROOM = 1e-2


class Axis(NamedTuple):
    """A function of one variable of x, with the others held."""

    sample: Callable[[float], Vector]
    """New array of the function's values with the variable set to the argument."""
    x: float
    lower: float
    upper: float
    values: Vector
    """Those at x."""


class Parabola(NamedTuple):
    """The derivatives at x of the parabolas through three points an interval apart."""

    interval: float
    slopes: Vector
    curvatures: Vector


class Interval(NamedTuple):
    """What the search for a good interval found."""

    forward: float
    parabola: Parabola
    """From the last trial."""
    trials: int
    linear: bool
    """No curvature could be told from noise."""


class Probe:
    """Evaluates one function at points near x, the vector that the callbacks see."""

    def __init__(self, function: Function, x: Vector, lower: Vector, upper: Vector) -> None:
        self.function = function
        self.x = x
        self.lower, self.upper = lower[: len(x)], upper[: len(x)]
        self.shown = x.view()
        self.shown.flags.writeable = False

    def sample(self, j: int, moved: float) -> Vector:
        """The function's own array of values, filled with variable j set to `moved`."""
        original, self.x[j] = self.x[j], moved
        self.function.evaluate(VALUES, self.shown)
        self.x[j] = original
        return self.function.values

    def axis(self, j: int, values: Vector, rows: IntVector) -> Axis:
        """Some rows of the function along variable j, given all its `values` at x."""
        self.function.needed[:] = 0
        self.function.needed[rows] = 1
        bounds = float(self.lower[j]), float(self.upper[j])
        return Axis(lambda moved: self.sample(j, moved)[rows], float(self.x[j]), *bounds, values[rows])


def total(terms: Vector) -> float:
    """A sum from first to last, which is the same on every machine."""
    return float(np.add.accumulate(terms)[-1]) if len(terms) else 0.0


def stencils(axis: Axis, interval: float, points: int) -> list[tuple[float, ...]]:
    """The sets of one or two offsets from x that stay within the bounds, best first.

    Where none fits, the interval is shortened; only a (nearly) fixed variable is moved out of its bounds.
    """
    above, below = axis.upper - axis.x, axis.x - axis.lower
    room = max(above, below) / points
    if room < _LEAST_ROOM * interval or min(above, below) < -interval:
        above = below = math.inf
    elif room < interval:
        interval = 0.99 * room
    h = interval
    candidates = [(h,), (-h,)] if points == 1 else [(h, -h), (h, 2 * h), (-h, -2 * h)]
    return [offsets for offsets in candidates if all(h <= above if h > 0 else -h <= below for h in offsets)]


def _secant(axis: Axis, offset: float) -> tuple[float, Vector]:
    """The offset as rounding leaves it, and the slopes of the chords to that point."""
    moved = axis.x + offset
    values = axis.sample(moved)
    with np.errstate(all="ignore"):
        return moved - axis.x, (values - axis.values) / (moved - axis.x)


def forward_difference(axis: Axis, interval: float) -> Vector:
    """First-order slopes, from the other side of x if the function is not finite on this one."""
    slopes = np.full_like(axis.values, math.nan)
    for (offset,) in stencils(axis, interval, 1):
        slopes = _secant(axis, offset)[1]
        if np.isfinite(slopes).all():
            break
    return slopes


def fit_parabola(axis: Axis, interval: float) -> Parabola:
    """Second-order slopes: central differences, or one-sided ones next to a bound or a singularity."""
    slopes = curvatures = np.full_like(axis.values, math.nan)
    for offsets in stencils(axis, interval, 2):
        (near, near_slopes), (far, far_slopes) = [_secant(axis, offset) for offset in offsets]
        with np.errstate(all="ignore"):
            curvatures = 2.0 * (far_slopes - near_slopes) / (far - near)
            slopes = near_slopes - 0.5 * near * curvatures
        interval = abs(offsets[0])
        if np.isfinite(slopes).all():
            break
    return Parabola(interval, slopes, curvatures)


def choose_interval(axis: Axis, precision: float, longer_trials: int = 2) -> Interval:
    """Try up to three intervals for one whose second difference is neither noise nor needlessly coarse.

    The rows share the interval: their errors and their curvatures are added up.
    """
    error = precision * total(1.0 + np.abs(axis.values))
    first = trial = 20.0 * (1.0 + abs(axis.x)) * math.sqrt(precision)
    trials = 0
    while True:
        trials += 1
        parabola = fit_parabola(axis, trial)
        curvature = total(np.abs(parabola.curvatures))
        signal = parabola.interval * parabola.interval * curvature
        if 4.0 * error > _MOST_CANCELLATION * signal:
            if trial < first or trials > longer_trials:
                return Interval(min(first, trial), parabola, trials, trial >= first)
            trial *= 10.0
        elif 4.0 * error >= _LEAST_CANCELLATION * signal or trial > first or trials == 3:
            break
        else:
            trial /= 10.0
    forward = 2.0 * math.sqrt(error / curvature) if 0.0 < curvature < math.inf else trial
    return Interval(forward, parabola, trials, False)
