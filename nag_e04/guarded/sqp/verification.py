"""Comparing the derivatives that a callback supplies with finite differences."""

import math

import numpy as np

from nag_e04.guarded.sqp.stencils import CENTRAL, Mask, Probe, choose_intervals, column_sums, usual_intervals
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol.problem import VALUES
from nag_e04.npsol.verification import Check, DirectionalCheck, ElementCheck, Grade

_SUSPICIOUS = 1e-5
"""A relative error along the test direction above which the elements are examined."""
_AGREEMENT = 1e-5
_NO_CORRECT_FIGURE = 0.1
_SWEEP = (1e2, 1e1, 1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
"""Multiples of the usual interval with which a suspect element gets a second hearing."""


def verify(probe: Probe, missing: Mask, columns: range | None, precision: float, constraints: bool) -> Check:
    """Check a function whose values and completed Jacobian at the probe's x are in its arrays.

    A large error along the test direction may come from curvature alone, so the elements decide.
    """
    function, rows, n = probe.function, *missing.shape
    probe.values[:], jacobian = function.values, function.jacobian[:rows].copy()
    directional = None if missing.all() else _check_direction(probe, jacobian, precision)
    suspicious = directional is not None and not directional.error <= _SUSPICIOUS
    elements = []
    if columns is not None or suspicious:
        in_range = np.isin(np.arange(n), range(n) if columns is None else columns)
        elements = _check_elements(probe, ~missing & in_range, jacobian, precision)
    function.values[:], function.jacobian[:rows], function.needed[:] = probe.values, jacobian, 1
    faulty = [element for element in elements if element.grade != Grade.OK]
    cleared = not faulty and (columns is None or len(columns) == n)
    counts = int((~missing).sum()), int(missing.sum())
    shown = faulty if columns is None else elements
    return Check(constraints, *counts, directional, cleared or not suspicious, columns, shown)


def _test_direction(probe: Probe) -> Vector:
    """Elements of alternating sign and falling size, turned round for a variable near its upper bound."""
    n = len(probe.x)
    direction = np.multiply.accumulate(np.concatenate(([1.0 / n], np.full(n - 1, -0.9))))
    direction[probe.upper - probe.x < np.minimum(probe.x - probe.lower, 1.0)] *= -1.0
    direction[probe.lower == probe.upper] = 0.0
    return direction


def _check_direction(probe: Probe, jacobian: Matrix, precision: float) -> DirectionalCheck:
    """The step may cross a bound by less than a difference interval, unless that bound is zero.

    Zero is where square roots and logarithms end. If the function is not finite, no bound is crossed.
    """
    x, direction = probe.x.copy(), _test_direction(probe)
    interval = math.sqrt(precision) * (1.0 + math.hypot(*x.tolist()))
    moved = x + interval * direction
    below, above = (moved < probe.lower) & (x >= probe.lower), (moved > probe.upper) & (x <= probe.upper)
    for turned in ((below & (probe.lower == 0.0)) | (above & (probe.upper == 0.0)), below | above):
        along = np.where(turned, -direction, direction)
        probe.x[:] = x + interval * along
        probe.function.evaluate(VALUES, probe.shown)
        probe.x[:] = x
        if np.isfinite(probe.function.values).all():
            break
    with np.errstate(all="ignore"):
        supplied = column_sums((jacobian * along).T)
        estimates = (probe.function.values - probe.values) / interval
        errors = np.abs(estimates - supplied) / (1.0 + np.abs(supplied))
    row = int(np.argmax(errors))
    return DirectionalCheck(row, float(supplied[row]), float(estimates[row]), float(errors[row]))


def _check_elements(probe: Probe, wanted: Mask, supplied: Matrix, precision: float) -> list[ElementCheck]:
    probe.nominal = True
    choice = choose_intervals(probe, wanted, precision, longer_trials=2)
    probe.nominal = False
    estimates, grades = choice.last.slopes, np.zeros(wanted.shape, np.int64)
    with np.errstate(all="ignore"):
        suspect = wanted & ~(np.abs(estimates - supplied) <= _AGREEMENT * np.abs(supplied))
    if suspect.any():
        better, second_grades = _second_hearing(probe, suspect, supplied, precision)
        estimates, grades = np.where(suspect, better, estimates), np.where(suspect, second_grades, grades)
    x, intervals, trials = probe.x.tolist(), choice.forward.tolist(), choice.trials.tolist()
    return [
        ElementCheck(
            i,
            j,
            x[j],
            intervals[j],
            float(supplied[i, j]),
            float(estimates[i, j]),
            trials[j],
            Grade(grades[i, j]),
        )
        for j, i in np.argwhere(wanted.T).tolist()
    ]


def _second_hearing(probe: Probe, suspect: Mask, supplied: Matrix, precision: float) -> tuple[Matrix, Matrix]:
    """The best estimates over a wide range of intervals, and the grades that they justify.

    The error of an estimate is taken from its distance to those with the next longer and shorter interval.
    An element is blamed only for a disagreement well beyond that error.
    """
    usual = usual_intervals(probe.x, precision)
    sweep = [probe.differentiate(suspect, factor * usual, CENTRAL) for factor in _SWEEP]
    slopes = np.array([each.slopes for each in sweep])
    intervals = np.array([each.intervals for each in sweep])[1:-1, None, :]
    with np.errstate(all="ignore"):
        gaps = np.abs(np.diff(slopes, axis=0))
        rounding = precision * (1.0 + np.abs(probe.values))[:, None] / intervals
        errors = np.nan_to_num(np.maximum(gaps[:-1], gaps[1:]) + rounding, nan=math.inf, posinf=math.inf)
        # A slope of exactly zero, where a longer interval sees one, is a function with few digits.
        errors[(slopes[1:-1] == 0.0) & (slopes[0] != 0.0)] = math.inf
        estimates = np.take_along_axis(slopes, 1 + errors.argmin(axis=0, keepdims=True), axis=0)[0]
        size = np.maximum(np.abs(supplied), np.abs(estimates))
        excess = np.abs(estimates - supplied) - 3.0 * errors.min(axis=0)
        agrees_once = (np.abs(slopes - supplied) <= _AGREEMENT * size).any(axis=0) & (supplied != 0.0)
        blamed = (excess > _AGREEMENT * size) & ~agrees_once
        return estimates, blamed * np.where(excess > _NO_CORRECT_FIGURE * size, Grade.WRONG, Grade.DOUBTFUL)
