"""Choosing difference intervals, after Gill, Murray, Saunders and Wright (1983).

A forward difference has a truncation error h |f''| / 2 and a cancellation error 2 e / h, where e is the
absolute error in f. Their sum is least at

    h = 2 sqrt(e / |f''|).

f'' is estimated by a second difference, whose own relative cancellation error 4 e / (h^2 |f''|) should lie
between 0.001 and 0.1. The trial intervals form a ladder: from the first rung each row goes at most two
rungs up or down, by factors of ten. Rows on the same rung share their two evaluations.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import kernel
from nag_e04.npsol.differences import CENTRAL, ERROR, FORWARD, need_marked, sample, signed_interval
from nag_e04.npsol.state import Callback, Evaluator, Mark, Pause, Probe

LEAST_CANCELLATION, MOST_CANCELLATION = 1e-3, 0.1
_RUNGS = (1.0, 10.0, 100.0, 0.1, 0.01)
"""Their intervals, over that of the first."""


class Heading(IntEnum):
    """Where the search for the interval of one element goes next, or how it has ended."""

    IDLE = 0
    FIRST = 1
    LONGER = 2
    SHORTER = 3
    CURVED = 4
    LINEAR = 5
    """No curvature can be told from noise."""
    TOO_CURVED = 6
    """Even the shortest interval may be too long."""


class Estimates(NamedTuple):
    """What the two points of a rung say about one element."""

    slope: float
    curvature: float
    """|f''|."""
    noise: float
    """e."""


@kernel
def first_interval(x: float, precision: float) -> float:
    """The first rung: ten times the best forward interval of a well-scaled function."""
    return 20.0 * math.sqrt(precision) * (1.0 + abs(x))


@kernel
def trials_made(probe: Probe) -> int:
    """How many rungs a row has tried, if the one just climbed was its last."""
    return probe.rung if probe.rung <= 3 else probe.rung - 2


@kernel
def estimates(callback: Callback, i: int, h: float, precision: float) -> Estimates:
    """The slope and curvature of the parabola through the values of row i at x, x + h and x + 2h."""
    f0, f1, f2 = callback.best_values[i], callback.samples[i], callback.values[i]
    slope = (4.0 * f1 - 3.0 * f0 - f2) / (2.0 * h)
    return Estimates(slope, abs(f0 - 2.0 * f1 + f2) / (h * h), precision * (1.0 + abs(f0)))


@kernel
def next_heading(heading: int, found: Estimates, h: float, last: bool) -> int:
    """Judge a second difference by its cancellation error. On the `last` trial the search must end."""
    signal = h * h * found.curvature
    if heading != Heading.SHORTER and MOST_CANCELLATION * signal < 4.0 * found.noise:
        return Heading.LINEAR if last else Heading.LONGER
    if heading != Heading.LONGER and not LEAST_CANCELLATION * signal <= 4.0 * found.noise:
        return Heading.TOO_CURVED if last else Heading.SHORTER
    return Heading.CURVED


@kernel
def forward_interval(heading: int, found: Estimates, first: float) -> float:
    """The best forward interval of an element whose search has ended.

    Without curvature it is the shortest rung whose first difference has a figure to spare; or, if the
    function is constant, that of a well-scaled one.
    """
    if heading != Heading.LINEAR:
        usable = 0.0 < found.curvature < math.inf
        return 2.0 * math.sqrt(found.noise / found.curvature) if usable else first * _RUNGS[4]
    for rung in range(3):
        if 2.0 * found.noise <= MOST_CANCELLATION * first * _RUNGS[rung] * abs(found.slope):
            return first * _RUNGS[rung]
    return 0.1 * first


@kernel
def climb(evaluator: Evaluator, first: float, precision: float, one_trial: bool) -> int:
    """Take the rows whose heading is FIRST through the ladder, in the probe's column. Returns a Pause.

    After each rung that is RUNG, and the needed rows whose heading is CURVED or beyond have just ended.
    """
    probe = evaluator.probe
    while probe.rung < len(_RUNGS):
        heading = Heading.FIRST if probe.rung == 0 else Heading.LONGER if probe.rung < 3 else Heading.SHORTER
        if probe.points == 0:
            if not _need_heading(evaluator, heading):
                probe.rung += 1
                continue
            probe.interval = signed_interval(evaluator, probe.column, first * _RUNGS[probe.rung], 2)
        pause = sample(evaluator, 2.0)
        if pause:
            return pause
        probe.rung += 1
        last = one_trial or trials_made(probe) == 3
        for callback in evaluator.callbacks:
            for i in range(len(callback.values)):
                if callback.needed[i] > 0:
                    found = estimates(callback, i, probe.interval, precision)
                    callback.headings[i] = next_heading(heading, found, probe.interval, last)
        return Pause.RUNG
    probe.rung = 0
    return Pause.NONE


@kernel
def _need_heading(evaluator: Evaluator, heading: int) -> bool:
    count = 0
    for callback in evaluator.callbacks:
        for i in range(len(callback.values)):
            callback.needed[i] = int(callback.headings[i] == heading)
            count += callback.needed[i]
    return count > 0


@kernel
def choose_intervals(evaluator: Evaluator, origin: float, precision: float) -> int:
    """Choose the intervals of the probe's variable, whose value is `origin`. Returns a Pause.

    All its missing elements share them: their errors and their curvatures are added up. The central
    interval is the longest with which a second difference was accepted.
    """
    probe, j, first = evaluator.probe, evaluator.probe.column, first_interval(origin, precision)
    if probe.rung == 0 and probe.points == 0:
        need_marked(evaluator, Mark.MISSING)
        for callback in evaluator.callbacks:
            for i in range(len(callback.values)):
                callback.headings[i] = Heading.FIRST if callback.needed[i] > 0 else Heading.IDLE
        probe.noise = probe.curvature = probe.longest = 0.0
        probe.shortest = math.inf
    pause = climb(evaluator, first, precision, False)
    while pause == Pause.RUNG:
        _add_up(evaluator, first, precision)
        pause = climb(evaluator, first, precision, False)
    if pause == Pause.NONE and probe.longest > 0.0:
        best = 2.0 * math.sqrt(probe.noise / probe.curvature) if probe.curvature > 0.0 else math.inf
        forward = min(max(best, probe.shortest), probe.longest)
        evaluator.intervals[j, FORWARD] = forward / (1.0 + abs(origin))
        evaluator.intervals[j, CENTRAL] /= 1.0 + abs(origin)
        evaluator.intervals[j, ERROR] = 0.5 * forward * probe.curvature + 2.0 * probe.noise / forward
    return pause


@kernel
def _add_up(evaluator: Evaluator, first: float, precision: float) -> None:
    """Take in the elements whose search has just ended. A linear one may prove to be constant."""
    probe, j = evaluator.probe, evaluator.probe.column
    for callback in evaluator.callbacks:
        for i in range(len(callback.values)):
            heading = int(callback.headings[i])
            if callback.needed[i] > 0 and heading >= Heading.CURVED:
                found = estimates(callback, i, probe.interval, precision)
                forward, central = forward_interval(heading, found, first), abs(probe.interval)
                probe.noise += found.noise
                probe.shortest, probe.longest = min(probe.shortest, forward), max(probe.longest, forward)
                if heading == Heading.LINEAR:
                    callback.marks[j * len(callback.values) + i] = Mark.CONSTANT
                    callback.best_jacobian[i, j], central = found.slope, max(first, forward)
                elif found.curvature < math.inf:
                    probe.curvature += found.curvature
                evaluator.intervals[j, CENTRAL] = max(evaluator.intervals[j, CENTRAL], central)
