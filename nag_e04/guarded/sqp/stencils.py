"""Finite differences of a vector function along the coordinates, and the choice of their intervals.

The interval follows Gill, Murray, Saunders and Wright (1983): it balances the truncation error h |f''| / 2
of a forward difference against its cancellation error 2 e / h, where e is the absolute error in f.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.npsol.problem import VALUES, Function

Mask = NDArray[np.bool_]

FORWARD = (1.0,), (-1.0,)
CENTRAL = (1.0, -1.0), (1.0, 2.0), (-1.0, -2.0)
"""The points of a difference, in intervals from x. The first set that fits and is finite is used."""

# The relative cancellation error with which a second difference is acceptable.
_LEAST_CANCELLATION, _MOST_CANCELLATION = 1e-3, 0.1
_MOST_NOISE = 1e-2
# A gap between bounds below this fraction of the interval leaves no room for a difference.
_LEAST_ROOM = 1e-2


class Estimates(NamedTuple):
    """Derivatives, laid out like the Jacobian. Those that were not wanted are zero."""

    intervals: Vector
    slopes: Matrix
    curvatures: Matrix
    """Zero for forward differences."""


class Choice(NamedTuple):
    """What the search for good intervals found, for each variable."""

    forward: Vector
    trials: IntVector
    linear: Mask
    """No curvature could be told from noise."""
    last: Estimates
    """Those of the last trial."""
    noise: Vector
    """The relative error in the function, where that has shown itself to be above its precision; else 0."""


def column_sums(terms: Matrix) -> Vector:
    """Sums from the first row to the last, which are the same on every machine."""
    sums: Vector = np.add.accumulate(terms)[-1]
    return sums


class Probe:
    """Evaluates one function at points near x, the vector that the callbacks see."""

    def __init__(self, function: Function, x: Vector, lower: Vector, upper: Vector) -> None:
        self.function = function
        self.x, self.lower, self.upper = x, lower[: len(x)], upper[: len(x)]
        self.shown = x.view()
        self.shown.flags.writeable = False
        self.nominal = False
        """Divide by the intervals as intended, not as rounding has left them. NAG's checks show that."""
        self.values = function.values.copy()
        """Those at x, which the owner keeps up to date."""

    def differentiate(
        self, wanted: Mask, intervals: Vector, stencils: tuple[tuple[float, ...], ...]
    ) -> Estimates:
        """Estimate the wanted elements of the Jacobian. Those for which no stencil works are not finite."""
        intervals, above, below = self._room(intervals, len(stencils[0]))
        found = Estimates(intervals, np.zeros(wanted.shape), np.zeros(wanted.shape))
        pending = np.logical_or.reduce(wanted)
        for stencil in stencils:
            fits = (max(stencil) * intervals <= above) & (-min(stencil) * intervals <= below)
            if len(columns := (pending & fits).nonzero()[0]):
                pending[columns] = ~self._apply(stencil, columns, wanted[:, columns], found)
                if not pending.any():
                    break
        return found

    def _room(self, intervals: Vector, points: int) -> tuple[Vector, Vector, Vector]:
        """The intervals, shortened where the bounds are close together, and the distances to the bounds.

        Only a variable that is (nearly) fixed, or already outside its bounds, is moved out of them.
        """
        above, below = self.upper - self.x, self.x - self.lower
        if (np.minimum(above, below) >= intervals).all():
            return intervals, above, below
        room = np.maximum(above, below) / points
        loose = (room < _LEAST_ROOM * intervals) | (np.minimum(above, below) < -intervals)
        above[loose] = below[loose] = math.inf
        return np.where(loose | (room >= intervals), intervals, 0.99 * room), above, below

    def _apply(self, stencil: tuple[float, ...], columns: IntVector, wanted: Mask, found: Estimates) -> Mask:
        """Fit a line or a parabola for each of the columns. Returns which of them have come out finite."""
        x, intervals = self.x[columns], found.intervals[columns]
        points = [x + multiple * intervals for multiple in stencil]
        samples = [self._sample(columns, moved, wanted) for moved in points]
        offsets = (
            [multiple * intervals for multiple in stencil]
            if self.nominal
            else [moved - x for moved in points]
        )
        with np.errstate(all="ignore"):
            slopes = (samples[0] - self.values[:, None]) / offsets[0]
            if len(stencil) == 2:
                far_slopes = (samples[1] - self.values[:, None]) / offsets[1]
                halves = (far_slopes - slopes) / (offsets[1] - offsets[0])
                slopes -= offsets[0] * halves
                found.curvatures[:, columns] = np.where(wanted, 2.0 * halves, 0.0)
        found.slopes[:, columns] = slopes = np.where(wanted, slopes, 0.0)
        finite: Mask = np.logical_and.reduce(np.isfinite(slopes))
        return finite

    def _sample(self, columns: IntVector, moved: Vector, wanted: Mask) -> Matrix:
        """The function's values with each of the variables moved in turn."""
        evaluate, values, _, needed, _ = self.function
        x, shown, samples, every_row = self.x, self.shown, np.empty(wanted.shape[::-1]), wanted.all()
        needed[:] = 1
        for k, (j, value) in enumerate(zip(columns.tolist(), moved.tolist(), strict=True)):
            if not every_row:
                needed[:] = wanted[:, k]
            original, x[j] = x[j], value
            evaluate(VALUES, shown)
            x[j], samples[k] = original, values
        return samples.T


def usual_intervals(x: Vector, precision: float) -> Vector:
    """The first that are tried: ten times the best forward interval of a well-scaled function."""
    return 20.0 * math.sqrt(precision) * (1.0 + np.abs(x))


def choose_intervals(probe: Probe, wanted: Mask, precision: float, longer_trials: int) -> Choice:
    """For each variable, try up to three intervals for a second difference that is neither noise nor coarse.

    The wanted rows of a column share its interval: their errors and their curvatures are added up.
    """
    sizes = column_sums(np.where(wanted, 1.0 + np.abs(probe.values)[:, None], 0.0))
    first, pending = usual_intervals(probe.x, precision), np.logical_or.reduce(wanted)
    intervals, trials = first.copy(), np.zeros(len(first), np.int64)
    last = Estimates(first.copy(), np.zeros(wanted.shape), np.zeros(wanted.shape))
    noise = signals = np.zeros(len(first))
    for trial in (1, 2, 3):
        for kept, new in zip(last, probe.differentiate(wanted & pending, intervals, CENTRAL), strict=True):
            np.copyto(kept, new, where=pending)
        trials[pending] = trial
        with np.errstate(all="ignore"):
            before, signals = signals, last.intervals**2 * column_sums(np.abs(last.curvatures)) / sizes
            cancellation = 4.0 * precision / signals
            best = last.intervals * np.sqrt(cancellation)
        # Over a tenth of the interval, the second difference of a smooth function is a hundredth.
        erratic = pending & (intervals < first) & ((signals > 0.1 * before) | (cancellation > 10.0))
        noise = np.where(erratic & (before < _MOST_NOISE), np.maximum(noise, before), noise)
        flat = cancellation > _MOST_CANCELLATION
        longer = pending & flat & (intervals >= first) & (trial <= longer_trials)
        shorter = pending & ~(cancellation >= _LEAST_CANCELLATION) & (intervals <= first) & (trial < 3)
        if not (pending := longer | shorter).any():
            break
        intervals[longer] *= 10.0
        intervals[shorter] /= 10.0
    forward = np.where(flat | ~(best > 0.0), np.minimum(first, intervals), best)
    return Choice(forward, trials, flat & (intervals >= first), last, noise)
