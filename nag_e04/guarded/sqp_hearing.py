"""A second hearing for derivatives that the classical SQP method has blamed, or has taken to be constant.

Its checks use one interval, or three, so strong curvature or few digits can pass for an error. Here an
element is cleared if its estimate agrees at any of a wide range of intervals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Vector
from nag_e04.npsol.differences import signed_interval
from nag_e04.npsol.problem import VALUES, Function, Problem
from nag_e04.npsol.reports import function_name
from nag_e04.npsol.state import Mark, Sqp

_INTERVALS = (1e-5, 1e-7, 1e-3, 1e-9, 1e-11, 1e-13)
"""Relative to 1 + |x|."""
_CORRECT_FIGURE, _SAME_CONSTANT = 0.3, 1e-4


class _Disagreement(NamedTuple):
    row: int
    column: int
    claimed: float
    estimate: float


def wrong_derivative(problem: Problem, sqp: Sqp) -> str:
    """After a run that has blamed a derivative: a sentence on the first that is wrong indeed, if any is."""
    checks, fit = sqp.checks, problem.observations is not None
    asked = (problem.constraints, *checks[1:4]), (problem.objective, *checks[4:7])
    for k, (function, wanted, start, stop) in enumerate(asked):
        if function is not None and wanted:
            suspects = _marked(sqp, k, Mark.SUPPLIED)
            suspects[:, :start] = suspects[:, stop or len(sqp.given.x) :] = False
            if found := _first_disagreement(function, sqp, k, suspects, _CORRECT_FIGURE):
                subject = f"Derivative {found.column + 1} of {function_name(k == 0, found.row, fit)}"
                return f"{subject} is {found.claimed:.4G}, not about {found.estimate:.4G}."
    return ""


def constants_hold(problem: Problem, sqp: Sqp) -> bool:
    """Whether the elements that were estimated only at the first point have the same value at the last."""
    return not any(
        _first_disagreement(function, sqp, k, _marked(sqp, k, Mark.CONSTANT), _SAME_CONSTANT)
        for k, function in enumerate((problem.constraints, problem.objective))
        if function is not None and not function.complete
    )


def _marked(sqp: Sqp, k: int, mark: Mark) -> NDArray[np.bool_]:
    callback = sqp.evaluator.callbacks[k]
    shape = callback.best_jacobian.shape
    marks = callback.marks.reshape(shape, order="F") if len(callback.marks) else np.full(shape, Mark.SUPPLIED)
    return np.asarray(marks == mark)


def _first_disagreement(
    function: Function, sqp: Sqp, k: int, suspects: NDArray[np.bool_], share: float
) -> _Disagreement | None:
    callback, x = sqp.evaluator.callbacks[k], sqp.evaluator.x
    x[:] = sqp.given.x
    errors = 4.0 * sqp.limits.precision * (1.0 + np.abs(callback.best_values))
    for j in np.flatnonzero(suspects.any(axis=0)).tolist():
        pending, claimed, estimates = suspects[:, j], callback.best_jacobian[:, j], []
        for relative in _INTERVALS:
            h = signed_interval(sqp.evaluator, j, relative * (1.0 + abs(x[j])), 2)
            near, far = (_values_at(function, x, j, step, pending) for step in (h, 2.0 * h))
            with np.errstate(all="ignore"):
                estimates.append((4.0 * near - 3.0 * callback.best_values - far) / (2.0 * h))
                allowed = share * np.maximum(np.abs(claimed), np.abs(estimates[-1]))
                allowed += errors / max(abs(h), _INTERVALS[0] * (1.0 + abs(x[j])))
                pending = pending & ~(np.abs(estimates[-1] - claimed) <= np.nan_to_num(allowed, posinf=0.0))
            if not pending.any():
                break
        else:
            i = int(pending.argmax())
            return _Disagreement(i, j, float(claimed[i]), float(estimates[0][i]))
    return None


def _values_at(function: Function, x: Vector, j: int, step: float, rows: NDArray[np.bool_]) -> Vector:
    moved = x.copy()
    moved[j] += step
    function.needed[:] = rows
    function.evaluate(VALUES, moved)
    function.needed[:] = 1
    return function.values.copy()
