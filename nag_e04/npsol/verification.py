"""Comparing the derivatives that a callback supplies with finite differences.

Errors are measured as  |estimate - supplied| / (1 + |supplied|).
"""

import math
from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.vectors import copy, fill, norm
from nag_e04.npsol.evaluation import ask, note
from nag_e04.npsol.intervals import Estimates, Heading, climb, estimates, first_interval
from nag_e04.npsol.problem import VALUES
from nag_e04.npsol.state import DIRECTION, Callback, Evaluator, Limits, Mark, Pause, Remark, Sqp

_BEGUN, _SAMPLED, _ELEMENTS, _REPORTED = range(4)


class Grade(IntEnum):
    """How well a derivative agrees with its estimate."""

    OK = 0
    DOUBTFUL = 1
    WRONG = 2
    """Not one figure is correct."""


class DirectionalCheck(NamedTuple):
    """The cheap check: one difference along a direction that moves every variable."""

    row: int
    """The row with the largest error, to which the other fields belong."""
    supplied: float
    estimate: float
    error: float


class ElementCheck(NamedTuple):
    """The check of one element. Indices count from 0."""

    row: int
    column: int
    x: float
    interval: float
    supplied: float
    estimate: float
    trials: int
    grade: Grade

    @property
    def error(self) -> float:
        """The disagreement, relative to 1 + |supplied|."""
        return relative_error(self.supplied, self.estimate)


class Check(NamedTuple):
    """All that was found out about the derivatives of one function."""

    constraints: bool
    """Whether the function is c, not the objective."""
    supplied: int
    missing: int
    directional: DirectionalCheck | None
    plausible: bool
    """The verdict on the directional check."""
    columns: range | None
    """Those in which the user asked for elements to be checked."""
    elements: list[ElementCheck]


@kernel
def relative_error(supplied: float, estimate: float) -> float:
    """The measure of all the checks."""
    return abs(estimate - supplied) / (1.0 + abs(supplied))


@kernel
def check_interval(limits: Limits) -> float:
    """The relative interval of the cheap check. An error below its square root passes."""
    return limits.forward_interval if limits.forward_interval > 0.0 else math.sqrt(limits.precision)


@kernel
def first_rung(x: float, limits: Limits) -> float:
    """The first interval of the check of an element; the only one, if the user has given it."""
    given = limits.forward_interval
    return given * (1.0 + abs(x)) if given > 0.0 else first_interval(x, limits.precision)


@kernel
def verify(sqp: Sqp) -> int:
    """Check the constraints and then the objective at the iterate, as far as asked. Returns a Pause.

    A derivative that is WRONG goes into `sqp.remark`. The cheap check blames one only if no element is
    checked, and its error is as large as the derivative.
    """
    evaluator, checks, status, probe = sqp.evaluator, sqp.checks, sqp.status, sqp.evaluator.probe
    x, direction, found = sqp.iterate.values[: len(evaluator.x)], sqp.qp.point.change, sqp.direction_check
    while probe.callback < 2:
        k, callback = probe.callback, evaluator.callbacks[probe.callback]
        start = checks.objective_start if k == 1 else checks.constraint_start
        stop = checks.objective_stop if k == 1 else checks.constraint_stop
        interval = check_interval(sqp.limits) * (1.0 + norm(x))
        if len(callback.values) > 0 and (checks.objective if k == 1 else checks.constraints):
            if status.phase == _BEGUN:
                status.phase, probe.column, found.noted = _ELEMENTS, start, False
                if _step_along_test_direction(evaluator, callback, interval, direction):
                    status.phase = _SAMPLED
                    ask(callback, VALUES)
                    return Pause.EVALUATE
            if status.phase == _SAMPLED:
                status.phase = _ELEMENTS
                copy(evaluator.x, x)
                _compare_along(callback, k, interval, direction, found)
                if stop == 0 and _is_gross(found, x, interval, direction):
                    _blame(sqp.remark, k, found.row, DIRECTION, found.supplied, found.estimate)
            if status.phase == _ELEMENTS:
                pause = _check_elements(evaluator, x, stop, sqp.limits, sqp.remark)
                if pause:
                    return pause
                status.phase = _REPORTED
                return Pause.CHECKED
        status.phase, probe.column, probe.callback = _BEGUN, 0, k + 1
    probe.callback = 0
    return Pause.NONE


@kernel
def _is_gross(found: Remark, x: Vector, h: float, d: Vector) -> bool:
    """Whether the error along d is clearly larger than the derivative, and is not small beside 1 either.

    A step that changes a variable by over a hundredth of itself proves nothing: zero may be a singularity.
    """
    for j in range(len(x)):
        if 0.0 < abs(x[j]) < 100.0 * abs(h * d[j]):
            return False
    supplied, estimate = found.supplied, found.estimate
    return abs(estimate - supplied) > 1.1 * abs(supplied) and relative_error(supplied, estimate) >= 0.9


@kernel
def _blame(remark: Remark, k: int, row: int, column: int, supplied: float, estimate: float) -> None:
    if not remark.noted:
        note(remark, k, row, column, supplied, estimate)


@kernel
def _is_supplied(callback: Callback, i: int, j: int) -> bool:
    return len(callback.marks) == 0 or bool(callback.marks[j * len(callback.values) + i] == Mark.SUPPLIED)


@kernel
def _step_along_test_direction(evaluator: Evaluator, callback: Callback, h: float, d: Vector) -> bool:
    """Move x by h d, where  d_j = (-0.9)^(j-1) / n.  Returns whether it has moved.

    d_j is turned round near an upper bound, and where it would cross both a bound and zero, at which roots
    and logarithms end. It is zero if the variable is fixed or its column has a missing element.
    """
    x, size, moved = evaluator.x, 1.0 / len(d), False
    for j in range(len(d)):
        lower, upper = evaluator.lower[j], evaluator.upper[j]
        d[j] = -size if upper - x[j] < min(x[j] - lower, 1.0) else size
        if x[j] + h * d[j] < 0.0 <= lower <= x[j] or x[j] <= upper <= 0.0 < x[j] + h * d[j]:
            d[j] = -d[j]
        for i in range(len(callback.values)):
            if lower == upper or not _is_supplied(callback, i, j):
                d[j] = 0.0
        x[j] += h * d[j]
        size, moved = -0.9 * size, moved or bool(d[j] != 0.0)
    return moved


@kernel
def _compare_along(callback: Callback, k: int, h: float, d: Vector, found: Remark) -> None:
    """Compare  J d  with  (f(x + h d) - f(x)) / h,  and note the row in which they differ most."""
    largest = -1.0
    for i in range(len(callback.values)):
        supplied = 0.0
        for j in range(len(d)):
            supplied += callback.best_jacobian[i, j] * d[j] if d[j] != 0.0 else 0.0
        estimate = (callback.values[i] - callback.best_values[i]) / h
        error = relative_error(supplied, estimate)
        if error > largest or not found.noted:
            note(found, k, i, DIRECTION, supplied, estimate)
            largest = error


@kernel
def _check_elements(evaluator: Evaluator, x: Vector, stop: int, limits: Limits, remark: Remark) -> int:
    """Estimate each supplied element of the probe's callback, with the interval that suits it."""
    probe = evaluator.probe
    k, callback = probe.callback, evaluator.callbacks[probe.callback]
    while probe.column < stop:
        j = probe.column
        if probe.rung == 0 and probe.points == 0:
            fill(evaluator.callbacks[1 - k].headings, 0.0)
            for i in range(len(callback.values)):
                callback.headings[i] = Heading.FIRST if _is_supplied(callback, i, j) else Heading.IDLE
        pause = climb(evaluator, first_rung(x[j], limits), limits.precision, limits.forward_interval > 0.0)
        for i in range(len(callback.values) if pause == Pause.RUNG else 0):
            heading, supplied = int(callback.headings[i]), callback.best_jacobian[i, j]
            if callback.needed[i] > 0 and heading >= Heading.CURVED:
                found = estimates(callback, i, probe.interval, limits.precision)
                if grade(supplied, found, heading, probe.interval, limits) == Grade.WRONG:
                    _blame(remark, k, i, j, supplied, found.slope)
        if pause:
            return pause
        probe.column += 1
    return Pause.NONE


@kernel
def grade(supplied: float, found: Estimates, heading: int, h: float, limits: Limits) -> int:
    """The Grade of an element, given the estimates with which its search has ended.

    It has no correct figure if it is out by half, beyond the rounding error of the estimate. That cannot
    be said where the slope changes by a tenth within the shortest interval, as it does near a singularity.
    """
    if relative_error(supplied, found.slope) <= math.sqrt(check_interval(limits)):
        return Grade.OK
    unresolved = heading == Heading.TOO_CURVED and abs(h) * found.curvature > 0.1 * abs(found.slope)
    excess = abs(found.slope - supplied) - 4.0 * found.noise / abs(h)
    wrong = excess > 0.5 * min(abs(supplied), abs(found.slope)) and not unresolved
    return Grade.WRONG if wrong else Grade.DOUBTFUL
