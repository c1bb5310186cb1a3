"""A second hearing for the derivatives of a run that the classical SQP method has stopped with IFAIL = 7.

Its checks use one interval, or three, so strong curvature or few digits can pass for an error. Here an
element is cleared if its estimate agrees at any of a wide range of intervals.
"""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Vector
from nag_e04.npsol.differences import signed_interval
from nag_e04.npsol.problem import VALUES, Function, Problem
from nag_e04.npsol.reports import function_name
from nag_e04.npsol.state import Callback, Mark, Sqp

_INTERVALS = (1e-5, 1e-7, 1e-3, 1e-9, 1e-11, 1e-13)
"""Relative to 1 + |x|."""
_CORRECT_FIGURE = 0.3


def wrong_derivative(problem: Problem, sqp: Sqp) -> str:
    """A sentence on the first derivative that was checked and is wrong indeed; empty if there is none."""
    checks, n = sqp.checks, len(sqp.given.x)
    asked = (problem.constraints, *checks[1:4]), (problem.objective, *checks[4:7])
    sqp.evaluator.x[:] = sqp.given.x
    for callback, (function, wanted, start, stop) in zip(sqp.evaluator.callbacks, asked, strict=True):
        if function is None or not wanted:
            continue
        for j in range(start, stop or n):
            rows, estimates = _disagreements(function, callback, sqp, j)
            for i in np.flatnonzero(rows).tolist():
                name = function_name(function is problem.constraints, i, problem.observations is not None)
                supplied = callback.best_jacobian[i, j]
                return f"Derivative {j + 1} of {name} is {supplied:.4G}, not about {estimates[i]:.4G}."
    return ""


def _disagreements(
    function: Function, callback: Callback, sqp: Sqp, j: int
) -> tuple[NDArray[np.bool_], Vector]:
    """The rows of column j that agree with no estimate, and the first estimates."""
    x, base, supplied, m = (
        sqp.evaluator.x,
        callback.best_values,
        callback.best_jacobian[:, j],
        len(callback.values),
    )
    rows = (
        callback.marks[j * m : (j + 1) * m] == Mark.SUPPLIED if len(callback.marks) else np.ones(m, np.bool_)
    )
    errors, size, estimates = 4.0 * sqp.limits.precision * (1.0 + np.abs(base)), 1.0 + abs(x[j]), []
    for relative in _INTERVALS:
        if not rows.any():
            break
        h = signed_interval(sqp.evaluator, j, relative * size, 2)
        near, far = (_values_at(function, x, j, step, rows) for step in (h, 2.0 * h))
        with np.errstate(all="ignore"):
            estimates.append((4.0 * near - 3.0 * base - far) / (2.0 * h))
            allowed = _CORRECT_FIGURE * np.maximum(np.abs(supplied), np.abs(estimates[-1]))
            allowed += errors / max(abs(h), _INTERVALS[0] * size)
            rows = rows & ~(np.abs(estimates[-1] - supplied) <= np.nan_to_num(allowed, posinf=0.0))
    return rows, estimates[0] if estimates else supplied


def _values_at(function: Function, x: Vector, j: int, step: float, rows: NDArray[np.bool_]) -> Vector:
    moved = x.copy()
    moved[j] += step
    function.needed[:] = rows
    function.evaluate(VALUES, moved)
    function.needed[:] = 1
    return function.values.copy()
