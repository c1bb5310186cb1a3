"""Missing derivatives that are constant, and so need not be estimated at every point.

An element is a candidate if the search for its interval has met no curvature. But it may depend on the other
variables, or be flat only where it was looked at, as x^3 is at zero. So it is differenced again at a point
that differs in every variable, and whenever a variable has gone ten times as far as before.
"""

from nag_e04.jit import kernel
from nag_e04.linalg.vectors import copy
from nag_e04.npsol.differences import ORIGIN, REACH, need_marked, sample, signed_interval
from nag_e04.npsol.evaluation import ask
from nag_e04.npsol.intervals import first_interval
from nag_e04.npsol.problem import VALUES
from nag_e04.npsol.state import Callback, Evaluator, Mark, Pause

_LONG = 100.0
"""The interval of these differences, over the first rung."""
_TRUSTED_DRIFT = 10.0
_GOLDEN = 0.6180339887498949


@kernel
def count_marked(callback: Callback, mark: int) -> int:
    """How many of a function's derivatives have this mark."""
    count = 0
    for k in range(len(callback.marks)):
        count += int(callback.marks[k] == mark)
    return count


@kernel
def has_constants(evaluator: Evaluator) -> bool:
    """Whether any derivative is taken to be constant."""
    constraints, objective = evaluator.callbacks
    return count_marked(constraints, Mark.CONSTANT) + count_marked(objective, Mark.CONSTANT) > 0


@kernel
def shift_all_variables(evaluator: Evaluator, precision: float) -> int:
    """Ask for the values at a point near x that differs from it in every variable that is not fixed."""
    x = evaluator.x
    for j in range(len(x)):
        share = 1.0 - 0.5 * ((j + 1) * _GOLDEN % 1.0)  # no two alike, or the changes might cancel
        shift = signed_interval(evaluator, j, share * _LONG * first_interval(x[j], precision), 2)
        evaluator.intervals[j, ORIGIN], evaluator.intervals[j, REACH] = x[j], abs(shift)
        x[j] += shift if evaluator.lower[j] < evaluator.upper[j] else 0.0
    for callback in evaluator.callbacks:
        ask(callback, VALUES)
    return Pause.EVALUATE


@kernel
def has_drifted(evaluator: Evaluator) -> bool:
    """Whether the constants are due to be confirmed at x. If so, x counts as reached."""
    x, table, drifted = evaluator.x, evaluator.intervals, False
    for j in range(len(x)):
        drifted |= abs(x[j] - table[j, ORIGIN]) > _TRUSTED_DRIFT * table[j, REACH]
    for j in range(len(x) if drifted else 0):
        table[j, REACH] = max(table[j, REACH], abs(x[j] - table[j, ORIGIN]))
    return drifted


@kernel
def begin_confirmation(evaluator: Evaluator, shifted: bool) -> None:
    """Keep the values at x in place of the headings, which have served. x is `shifted`, or the best point."""
    for callback in evaluator.callbacks:
        copy(callback.headings, callback.values if shifted else callback.best_values)


@kernel
def confirm_constants(evaluator: Evaluator, precision: float) -> int:
    """Difference the constant elements at x. Those that have changed are missing. Returns a Pause."""
    probe, x = evaluator.probe, evaluator.x
    while probe.column < len(x):
        j = probe.column
        if probe.points > 0 or need_marked(evaluator, Mark.CONSTANT):
            if probe.points == 0:
                probe.interval = signed_interval(evaluator, j, _LONG * first_interval(x[j], precision), 1)
            pause = sample(evaluator, 0.0)
            if pause:
                return pause
            for callback in evaluator.callbacks:
                for i in range(len(callback.values)):
                    before, after = callback.headings[i], callback.samples[i]
                    surprise = after - before - probe.interval * callback.best_jacobian[i, j]
                    if callback.needed[i] > 0 and not abs(surprise) <= 4.0 * precision * (1.0 + abs(before)):
                        callback.marks[j * len(callback.values) + i] = Mark.MISSING
                        callback.call.complete = False
        probe.column += 1
    probe.column = 0
    return Pause.NONE
