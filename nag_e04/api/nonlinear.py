"""`minimize` and `least_squares`: smooth problems with constraints, by sequential quadratic programming."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from nag_e04 import npsol
from nag_e04.api.callbacks import Callback
from nag_e04.api.constraints import read_bounds, read_bounds_of_fit
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import as_vector, require_finite
from nag_e04.api.result import Result, Status
from nag_e04.api.sqp_call import SqpCall
from nag_e04.api.sqp_options import Request
from nag_e04.jit import Vector

_PROBE = 1e-3
_ACCURACY_OF_DIFFERENCES = 1e-9  # central ones, with which a converged solve ends


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    *,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    **keywords: Any,
) -> Result:
    """Find a local minimum of ``fun(x, *args)``, starting from `x0`.

    It takes what SciPy's SLSQP takes, so ``scipy.optimize.minimize(..., method=minimize)`` works too.

    jac: the gradient ``jac(x, *args)``; True if `fun` returns (value, gradient); None for finite differences.
    bounds: a (min, max) pair for each variable, with None for no limit; or a `Bounds`.
    constraints: one or many of ``{"type": "eq" or "ineq", "fun": ..., "jac": ..., "args": ...}``, where
        "ineq" means fun(x) >= 0; `LinearConstraint`; and `NonlinearConstraint`.
    callback: ``callback(x)`` or ``callback(intermediate_result)`` after each iteration. It may raise
        StopIteration.
    options: E04UCF's, such as ``{"Major Print Level": 10}``, and SLSQP's: maxiter, ftol (or tol), disp,
        iprint, eps and finite_diff_rel_step. They may also be given as keyword arguments.
    warm_start: an earlier Result, whose point, working set, multipliers and Hessian take the place of `x0`.
    trace: keep the iteration records in `Result.trace`.
    verbose: print E04UCF's listing.

    The Result also has `jac` (the gradient), `nfev`, `njev` and `hessian_factor`.
    """
    x = _start(x0)
    request = Request(options, keywords, warm_start, trace, verbose, callback)
    objective = Callback.checked(fun, jac, _arguments(args))
    call = SqpCall(objective, False, x, read_bounds(bounds, len(x)), constraints, request)
    result = call.solve()
    result["jac"] = call.problem.objective.jacobian[0] + _nan_if_unevaluated(result)
    if result.success and not result.jac.any() and _is_flat(call.problem, result):
        _report_flat(result, call.first_x)
    return call.finish(result)


def least_squares(
    fun: Callable[..., Any],
    x0: Any,
    jac: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    *,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    **keywords: Any,
) -> Result:
    """Minimize half the sum of the squares of the residuals ``fun(x, *args, **kwargs)``, starting from `x0`.

    `jac` gives their Jacobian, with a row for each. `bounds` may also be (lower, upper), as in SciPy's
    `least_squares`. The options are E04USF's; all else is as in `minimize`.

    `Result.fun` is the half sum of squares, and so is `cost`. The Result also has `residuals`, `jac` (their
    Jacobian), `covariance`, `standard_errors`, `nfev`, `njev` and `hessian_factor`.
    """
    x = _start(x0)
    request = Request(options, keywords, warm_start, trace, verbose, callback)
    if kwargs:
        fun, jac = (functools.partial(each, **kwargs) if callable(each) else each for each in (fun, jac))
    objective = Callback.checked(fun, jac, tuple(args) if isinstance(args, list) else _arguments(args))
    call = SqpCall(objective, True, x, read_bounds_of_fit(bounds, len(x)), constraints, request)
    result = call.solve()
    function, unknown = call.problem.objective, _nan_if_unevaluated(result)
    result.update(cost=result.fun, residuals=function.values + unknown, jac=function.jacobian + unknown)
    accuracy = _ACCURACY_OF_DIFFERENCES if objective.jac is False else 0.0
    result["_fit"] = Fit(
        result.jac, len(function.values), 2.0 * result.fun, call.row_gradients(), result.states, accuracy
    )
    if result.success and result.fun > 0.0 and not result.jac.any() and _is_flat(call.problem, result):
        _report_flat(result, call.first_x)
    return call.finish(result)


def _start(x0: Any) -> Vector:
    x = as_vector("x0", x0)
    require_finite("x0", x)
    return x


def _arguments(args: Any) -> tuple[Any, ...]:
    return args if isinstance(args, tuple) else (args,)


def _nan_if_unevaluated(result: Result) -> float:
    """What to add to the functions' arrays, which hold nothing of x if there never was a first iterate."""
    return 0.0 if math.isfinite(result.fun) else math.nan


def _is_flat(problem: npsol.Problem, result: Result) -> bool:
    """Whether a function with zero derivatives has the same values a little way to either side of x."""
    function, x, n = problem.objective, result.x, len(result.x)
    values, move = function.values.copy(), _PROBE * (1.0 + np.abs(x)) * np.cos(np.arange(n))
    points = np.clip([x + move, x - move], problem.lower[:n], problem.upper[:n])
    for point in points:
        function.evaluate(npsol.VALUES, point)
        if (function.values != values).any():
            return False
    return bool((points != x).any())


def _report_flat(result: Result, first_x: Vector) -> None:
    """With constraints, a constant objective asks for a feasible point. Without, nothing has been learnt."""
    if len(result.row_values) or (result.x != first_x).any():
        result.update(status=Status.WEAK, message="x is feasible, and the objective is constant near it.")
    else:
        message = "The objective is constant near x0, so there is no direction to search in."
        result.update(status=Status.STALLED, success=False, message=message)
