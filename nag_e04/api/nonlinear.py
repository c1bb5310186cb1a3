"""`minimize` and `least_squares`: smooth problems with constraints, by sequential quadratic programming."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nag_e04 import npsol
from nag_e04.api.callbacks import Callback
from nag_e04.api.constraints import BoundsLike, ConstraintsLike, read_bounds, read_bounds_of_fit
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import as_vector, require_finite
from nag_e04.api.loss import Loss, LossFunction
from nag_e04.api.result import Result, Status
from nag_e04.api.scipy_face import SlsqpStandIn
from nag_e04.api.sqp_call import SqpCall
from nag_e04.api.sqp_options import Request
from nag_e04.hints import Options
from nag_e04.jit import Vector

_PROBE = 1e-3
_ACCURACY_OF_DIFFERENCES = 1e-9  # central ones, with which a converged solve ends


class FunctionOfX(Protocol):
    """``function(x, *args)``. It gets its own copy of x."""

    def __call__(self, x: NDArray[np.float64], /, *args: Any, **kwargs: Any) -> Any: ...


Derivative = FunctionOfX | bool | Literal["2-point", "3-point", "cs"] | None
Progress = Callable[[NDArray[np.float64]], object] | Callable[[Result], object] | None


@SlsqpStandIn
def minimize(
    fun: FunctionOfX,
    x0: ArrayLike,
    args: Any = (),
    jac: Derivative = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    *,
    callback: Progress = None,
    options: Options = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    method: object = None,
    maxiter: int | None = None,
    time_limit: float | None = None,
    x_scale: ArrayLike | None = None,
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
    warm_start: an earlier Result, whose point, working set and Hessian take the place of `x0`.
    trace: keep the iteration records in `Result.trace`.
    verbose: print E04UCF's listing.
    method: None or "SLSQP", which mean the same.
    maxiter, time_limit: the most major iterations, and the most seconds. The current point is returned.
    x_scale: the typical size of each variable, if the solver is not to find that itself.

    The Result also has `jac` (the gradient), `nfev`, `njev` and `hessian_factor`.
    """
    if method is not None and not (method is minimize or str(method).upper() == "SLSQP"):
        raise ValueError(f"method={method!r} is not supported: minimize stands in for 'SLSQP' only")
    x = _start(x0)
    keywords |= _given(maxiter=maxiter, time_limit=time_limit, x_scale=x_scale)
    request = Request(options, keywords, warm_start, trace, verbose, callback)
    objective = Callback.checked(fun, jac, _arguments(args))
    call = SqpCall(objective, False, x, read_bounds(bounds, len(x)), constraints, request)
    result = call.solve()
    result["jac"] = gradient = call.problem.objective.jacobian[0] + call.unknown
    if result["success"] and not np.count_nonzero(gradient) and _is_flat(call.problem, result):
        _report_flat(result, call.first_x)
    return call.finish(result)


def least_squares(
    fun: FunctionOfX,
    x0: ArrayLike,
    jac: Derivative = None,
    bounds: BoundsLike = None,
    constraints: ConstraintsLike = (),
    *,
    args: Sequence[Any] = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Progress = None,
    options: Options = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    loss: Literal["linear", "soft_l1", "huber", "cauchy", "arctan"] | LossFunction = "linear",
    f_scale: float = 1.0,
    maxiter: int | None = None,
    max_nfev: int | None = None,
    time_limit: float | None = None,
    x_scale: ArrayLike | None = None,
    **keywords: Any,
) -> Result:
    """Minimize half the sum of the squares of the residuals ``fun(x, *args, **kwargs)``, starting from `x0`.

    `jac` gives their Jacobian, with a row for each. `bounds` may also be (lower, upper), as in SciPy's
    `least_squares`. The options are E04USF's; all else is as in `minimize`.

    loss, f_scale: as in SciPy. Each square r^2 is replaced by f_scale^2 loss(r^2 / f_scale^2), which gives
        less weight to the residuals above `f_scale`.
    max_nfev: the most calls of `fun`, those for finite differences included.

    `Result.fun` is the half sum of squares, and so is `cost`. The Result also has `residuals`, `jac` (their
    Jacobian), `covariance`, `standard_errors`, `nfev`, `njev` and `hessian_factor`.
    """
    x, robust = _start(x0), Loss.checked(loss, f_scale)
    keywords |= _given(maxiter=maxiter, max_nfev=max_nfev, time_limit=time_limit, x_scale=x_scale)
    request = Request(options, keywords, warm_start, trace, verbose, callback)
    if kwargs:
        fun = functools.partial(fun, **kwargs)
        jac = functools.partial(jac, **kwargs) if callable(jac) else jac
    objective = Callback.checked(fun, jac, tuple(args) if isinstance(args, list) else _arguments(args))
    call = SqpCall(objective, True, x, read_bounds_of_fit(bounds, len(x)), constraints, request, robust)
    result, function = call.solve(), call.problem.objective
    residuals, jacobian = function.values + call.unknown, function.jacobian + call.unknown
    accuracy = max(_ACCURACY_OF_DIFFERENCES, 3.0 * call.slope_error) if objective.jac is False else 0.0
    fit = Fit(jacobian, len(residuals), 2.0 * result.fun, call.row_gradients(), result.states, accuracy)
    if result.success and result.fun > 0.0 and not jacobian.any() and _is_flat(call.problem, result):
        _report_flat(result, call.first_x)
        if result.success and not len(result.row_values):
            _report_undetermined(result, list(range(len(x))), fit)
    elif result.success and (call.plateau or not fit.is_clearly_determined()):
        _report_undetermined(result, call.plateau, fit)
    if robust and math.isfinite(result.fun):
        residuals, jacobian = robust.for_result(call.residuals_at(result.x), jacobian)
    result.update(cost=result.fun, residuals=residuals, jac=jacobian, _fit=fit._replace(jacobian=jacobian))
    return call.finish(result)


def _given(**arguments: Any) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def _start(x0: ArrayLike) -> Vector:
    x = as_vector("x0", x0)
    require_finite("x0", x)
    return x


def _arguments(args: Any) -> tuple[Any, ...]:
    return args if isinstance(args, tuple) else (args,)


def _is_flat(problem: npsol.Problem, result: Result) -> bool:
    """Whether a function with zero derivatives has the same values a little way to either side of x."""
    function, x, n = problem.objective, result.x, len(result.x)
    values, move = function.values.copy(), _PROBE * (1.0 + np.abs(x)) * np.cos(np.arange(n))
    points = np.clip([x + move, x - move], problem.lower[:n], problem.upper[:n])
    try:
        for point in points:
            function.evaluate(npsol.VALUES, point)
            if (function.values != values).any():
                return False
    except npsol.Termination:  # a limit has been reached
        pass
    return bool((points != x).any())


def _report_flat(result: Result, first_x: Vector) -> None:
    """With constraints, a constant objective asks for a feasible point. Without, nothing has been learnt."""
    if len(result.row_values) or (result.x != first_x).any():
        result.update(status=Status.WEAK, message="x is feasible, and the objective is constant near it.")
    else:
        message = "The objective is constant near x0, so there is no direction to search in."
        result.update(status=Status.STALLED, success=False, message=message)


def _report_undetermined(result: Result, plateau: list[int], fit: Fit) -> None:
    """A parameter that only has no effect near x has hidden the way to a better fit, for all we know."""
    if plateau and result.fun > 0.0:
        message = (
            f"The fit is on a plateau: near x it does not depend on {_named(plateau)}. Try another start."
        )
        result.update(status=Status.STALLED, success=False, message=message)
    elif loose := plateau or np.flatnonzero(np.isinf(fit.covariance(absolute=True).diagonal())).tolist():
        message = f"A best fit was found, but the data do not determine {_named(loose)}."
        result.update(status=Status.WEAK, message=message)


def _named(variables: list[int]) -> str:
    return ", ".join([f"x[{j}]" for j in variables[:6]] + ["..."] * (len(variables) > 6))
