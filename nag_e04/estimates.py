"""Estimating a gradient and a Hessian, with the interval that suits each variable.

This is FDCALC of Gill, Murray, Saunders and Wright (1983), whose rules are in `npsol.intervals`.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Matrix, Vector
from nag_e04.npsol.intervals import Estimates, Heading, first_interval, forward_interval, next_heading

_MOST_TRIALS = 3


class Diagnosis(IntEnum):
    """INFO of E04XAF."""

    GOOD = 0
    CONSTANT = 1
    LINEAR = 2
    """Or odd."""
    TOO_CURVED = 3
    DISAGREEING = 4
    """The forward and the central difference do not share a figure, as where the slope is nearly 0."""


class Trial(NamedTuple):
    """Central differences of a function of one variable."""

    interval: float
    slope: float
    curvature: float
    rise: float
    """f(x + interval) - f(x)."""


class Column(NamedTuple):
    """What the search has found for one variable."""

    forward: float
    """The best interval for a forward difference."""
    accepted: Trial
    trials: list[Trial]
    diagnosis: Diagnosis


def examine(f: Callable[[float], float], x: float, value: float, precision: float, first: float) -> Column:
    """Search for a second difference of f at x that is neither noise nor coarse. The last call is forward.

    `first` is the first interval to try, if it is positive.
    """
    first = max(first, 1e3 * math.ulp(x)) if first > 0.0 else first_interval(x, precision)
    noise, h, heading, trials = precision * (1.0 + abs(value)), first, int(Heading.FIRST), list[Trial]()
    while heading < Heading.CURVED:
        above, below = f(x + h), f(x - h)
        trials.append(
            Trial(h, (above - below) / (2.0 * h), (above - 2.0 * value + below) / h / h, above - value)
        )
        found = Estimates(trials[-1].slope, abs(trials[-1].curvature), noise)
        heading = next_heading(heading, found, h, len(trials) == _MOST_TRIALS)
        h *= 10.0 if heading == Heading.LONGER else 0.1
    forward, accepted = forward_interval(heading, found, first), _least_noisy(trials, noise)
    forward = max(forward, math.ulp(x), 1e-300)
    slope = (f(x + forward) - value) / forward
    if heading == Heading.LINEAR:
        diagnosis = Diagnosis.LINEAR if 0.1 * abs(accepted.rise) >= 2.0 * noise else Diagnosis.CONSTANT
    elif heading == Heading.TOO_CURVED:
        diagnosis = Diagnosis.TOO_CURVED
    else:
        error = max(abs(slope - accepted.slope), 2.0 * math.sqrt(noise * found.curvature))
        diagnosis = Diagnosis.GOOD if error <= 0.5 * abs(slope) else Diagnosis.DISAGREEING
    return Column(forward, accepted, trials, diagnosis)


def _least_noisy(trials: list[Trial], noise: float) -> Trial:
    """The last trial; or a longer one before it, if the last confirms that to within its own noise."""
    last = trials[-1]
    for trial in trials:
        gaps = abs(trial.curvature - last.curvature) * last.interval / 4.0, abs(trial.slope - last.slope)
        if trial.interval > last.interval and all(gap * last.interval <= noise for gap in gaps):
            return trial
    return last


def second_differences(
    f: Callable[[], float], x: Vector, value: float, columns: list[Column], h: Matrix
) -> None:
    """H_ij = (F(x + h_i e_i + h_j e_j) - F(x + h_i e_i) - F(x + h_j e_j) + F(x)) / (h_i h_j).

    f gives F at x, which is moved and restored. The diagonal is that of the searches.
    """
    origin, trials = x.tolist(), [column.accepted for column in columns]
    for j, second in enumerate(trials):
        h[j, j], x[j] = second.curvature, origin[j] + second.interval
        for i, first in enumerate(trials[:j]):
            x[i] = origin[i] + first.interval
            h[i, j] = h[j, i] = (f() - value - first.rise - second.rise) / first.interval / second.interval
            x[i] = origin[i]
        x[j] = origin[j]
