"""Estimating missing derivatives by finite differences, one variable at a time.

forward:  (f(x + h) - f(x)) / h
central:  (f(x + h) - f(x - h)) / 2h,  or next to a bound  (4 f(x + h) - 3 f(x) - f(x + 2h)) / 2h
"""

from nag_e04.jit import kernel
from nag_e04.linalg.vectors import copy
from nag_e04.npsol.problem import VALUES
from nag_e04.npsol.state import NO_CALL, Evaluator, Mark, Pause

FORWARD, CENTRAL, ERROR, ORIGIN, REACH = range(5)
"""The columns of `Evaluator.intervals`."""
_LEAST_ROOM = 1e-9
"""Bounds closer together than this, relative to 1 + |x|, leave no room for a difference."""


@kernel
def signed_interval(evaluator: Evaluator, j: int, length: float, points: int) -> float:
    """An interval for so many points in a row, directed towards the farther bound and short of it."""
    x = evaluator.x[j]
    above, below = evaluator.upper[j] - x, x - evaluator.lower[j]
    room = max(above, below)
    if _LEAST_ROOM * (1.0 + abs(x)) < room < points * length:
        length = 0.99 * room / points
    return float(-length if above < below else length)


@kernel
def sample(evaluator: Evaluator, second: float) -> int:
    """Evaluate the needed rows one interval along the probe's column and, unless it is 0, `second` intervals.

    Returns a Pause. In the end the first values are in `samples`, and the second in `values`.
    """
    probe, x = evaluator.probe, evaluator.x
    if probe.points == 0:
        probe.origin = x[probe.column]
    for callback in evaluator.callbacks:
        if probe.points == 1:
            copy(callback.samples, callback.values)
    if probe.points == (1 if second == 0.0 else 2):
        x[probe.column], probe.points = probe.origin, 0
        return Pause.NONE
    x[probe.column] = probe.origin + probe.interval * (second if probe.points == 1 else 1.0)
    probe.points += 1
    for callback in evaluator.callbacks:
        callback.call.mode = NO_CALL
        for i in range(len(callback.values)):
            if callback.needed[i] > 0:
                callback.call.mode = VALUES
    return Pause.EVALUATE


@kernel
def need_marked(evaluator: Evaluator, mark: int) -> bool:
    """Make the needed rows those with this mark in the probe's column. Returns whether there are any."""
    count = 0
    for callback in evaluator.callbacks:
        rows = len(callback.values)
        for i in range(rows):
            marked = len(callback.marks) > 0 and callback.marks[evaluator.probe.column * rows + i] == mark
            callback.needed[i] = int(marked)
            count += int(marked)
    return count > 0


@kernel
def estimate_missing(evaluator: Evaluator) -> int:
    """Estimate the missing derivatives at x, which is the best point. Returns a Pause."""
    probe, x = evaluator.probe, evaluator.x
    while probe.column < len(x):
        j = probe.column
        if probe.points > 0 or need_marked(evaluator, Mark.MISSING):
            origin = probe.origin if probe.points > 0 else x[j]
            length = evaluator.intervals[j, CENTRAL if probe.central else FORWARD] * (1.0 + abs(origin))
            inside = evaluator.lower[j] <= origin - length and origin + length <= evaluator.upper[j]
            second = 0.0 if not probe.central else -1.0 if inside else 2.0
            if probe.points == 0:
                probe.interval = signed_interval(evaluator, j, length, 2 if second == 2.0 else 1)
                probe.widest = max(probe.widest, length)
            pause = sample(evaluator, second)
            if pause:
                return pause
            _store_slopes(evaluator, second)
        probe.column += 1
    probe.column = 0
    return Pause.NONE


@kernel
def _store_slopes(evaluator: Evaluator, second: float) -> None:
    j, h = evaluator.probe.column, evaluator.probe.interval
    for callback in evaluator.callbacks:
        for i in range(len(callback.values)):
            if callback.needed[i] > 0:
                f0, f1, f2 = callback.best_values[i], callback.samples[i], callback.values[i]
                if second == 0.0:
                    callback.best_jacobian[i, j] = (f1 - f0) / h
                else:
                    rise = f1 - f2 if second < 0.0 else 4.0 * (f1 - f0) - (f2 - f0)
                    callback.best_jacobian[i, j] = rise / (2.0 * h)
