"""The options of `minimize` and `least_squares`: NAG's keywords, and SciPy's in terms of them."""

import functools
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from nag_e04.api import dense_arguments
from nag_e04.api.scipy_face import warn
from nag_e04.hints import Options as Given
from nag_e04.jit import Vector
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol import Sizes
from nag_e04.npsol.problem import FUNCTION_PRECISION, OPTIMALITY_TOLERANCE
from nag_e04.options.keywords import LARGEST_INTEGER, OptionError
from nag_e04.options.npsol import GENERAL, LEAST_SQUARES, Options, resolve
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import wants_classical

_OF_SCIPY = (
    *("maxiter", "ftol", "tol", "disp", "iprint", "eps", "finite_diff_rel_step", "diff_step"),
    *("max_nfev", "time_limit", "x_scale"),
)
_ARGUMENTS = ("options", "callback", "warm_start", "trace", "verbose", "bounds", "constraints", "args", "jac")
_ARGUMENTS_OF_FIT = ("loss", "f_scale", "kwargs")
_UNUSED = frozenset(
    "hess hessp workers gtol xtol maxfev maxfun maxcor maxls xatol fatol catol rhobeg norm return_all "
    "adaptive".split()
)
"""Those of SciPy's other methods. SLSQP warns of them and goes on, so calls written for it may have them."""
_UNSUPPORTED = (
    "method",
    "tr_solver",
    "tr_options",
    "jac_sparsity",
    "epsfcn",
    "factor",
    "diag",
    "col_deriv",
    "Dfun",
)
"""Those of SciPy's `least_squares` and `leastsq`."""
_LEAST_ITERATION_LIMIT = 1000
_TIGHTEST, _LOOSEST = FUNCTION_PRECISION**0.9, 0.1
_CALLER = 5  # the stack level of the user's call of `least_squares`; `minimize` has one frame more


class Request(NamedTuple):
    """What a call says about how to solve."""

    options: Given
    keywords: dict[str, Any]
    """Further keyword arguments, which is how SciPy hands over its `options`."""
    warm_start: Any
    trace: bool
    verbose: bool
    callback: Any


class Choices(NamedTuple):
    """The solver's options, and those that the call itself has to see to."""

    options: Options
    classical: bool = False
    summarise: bool = False
    deadline: float = math.inf
    """A value of `time.monotonic`."""
    max_nfev: float = math.inf
    x_scale: Vector | None = None


def read_options(
    request: Request, sizes: Sizes, derivative_level: int, x: Vector, precision: float
) -> Choices:
    """`precision` is that of the type of number which the function returns, or 0 for double precision."""
    if not (request.options is None or isinstance(request.options, Mapping)):
        raise TypeError(f"options must be a dict, not {type(request.options).__name__}")
    given, fit = {**(request.options or {}), **request.keywords}, sizes.m > 0
    case = sizes, derivative_level, request.warm_start is not None, bool(request.verbose), precision
    scipy = (
        {name: value for name in _OF_SCIPY if (value := given.pop(name, None)) is not None} if given else {}
    )
    values = _nag_values(given, fit, request.warm_start is not None) if given else {}
    if not scipy:
        return _choices(tuple(values.items()), *case)
    verbosity = _number("iprint", scipy.get("iprint", 1), -math.inf) if scipy.get("disp") else 0
    printing = {"major_print_level": 5} if verbosity >= 2 and not request.verbose else {}
    choices = _choices(tuple((printing | _translated(scipy, x) | values).items()), *case)
    x_scale = None if isinstance(x_scale := scipy.get("x_scale"), str) and x_scale == "jac" else x_scale
    shared = dense_arguments.Request(time_limit=scipy.get("time_limit"), x_scale=x_scale)
    if choices.classical and x_scale is not None:
        raise OptionError("x_scale has no meaning for the classical method, which does not scale")
    max_nfev = _number("max_nfev", scipy.get("max_nfev", math.inf), 1.0)
    return Choices(*choices[:2], verbosity >= 1, shared.limits()[1], max_nfev, shared.units(len(x)))


@functools.lru_cache(maxsize=64)
def _choices(
    values: tuple[tuple[str, float], ...],
    sizes: Sizes,
    level: int,
    warm: bool,
    verbose: bool,
    precision: float,
) -> Choices:
    total = sizes.n + sizes.nclin + sizes.ncnln
    defaults = {
        "warm": warm,
        "hessian": 1,
        "crash_tolerance": 0.0,
        "verify_level": -1,
        "nonlinear_tolerance": ROOT_EPS,
        "major_limit": max(_LEAST_ITERATION_LIMIT, 10 * total),
        "major_print_level": 10 if verbose else 0,
    }
    settings = Settings(LEAST_SQUARES, values=defaults | dict(values))
    settings.values["derivative_level"] = level & settings.get("derivative_level", 3, lambda i: 0 <= i <= 3)
    options, classical = resolve(settings, sizes.n, sizes.nclin, sizes.ncnln), wants_classical(settings)
    if precision and "function_precision" not in settings.values:
        tolerance = max(
            options.parameters.optimality_tolerance, precision**0.8 if classical else OPTIMALITY_TOLERANCE
        )
        parameters = options.parameters._replace(function_precision=precision, optimality_tolerance=tolerance)
        options = options._replace(parameters=parameters)
    return Choices(options, classical)


def _nag_values(given: dict[str, Any], fit: bool, warm: bool) -> dict[str, int | float]:
    """Those of the options that are not SciPy's. A word in lower case that is nothing like one only warns."""
    unused = [name for name in sorted(_UNUSED & given.keys()) if given.pop(name) is not None]
    for name in _UNSUPPORTED if fit else ():
        if (value := given.pop(name, None)) is not None and not (isinstance(value, dict) and not value):
            raise OptionError(
                f"SciPy's keyword {name} is not supported: there is one method, with dense matrices"
            )
    table = LEAST_SQUARES if fit else GENERAL
    for name in [name for name in given if isinstance(name, str) and name.isidentifier() and name.islower()]:
        try:
            table.find(name)
        except OptionError:
            _refuse_if_misspelt(name, _OF_SCIPY + _ARGUMENTS + _ARGUMENTS_OF_FIT * fit)
            unused += [name] * (given.pop(name) is not None)
    if unused:
        warn(f"Unknown solver options: the SQP method does not use {', '.join(unused)}", _CALLER + (not fit))
    settings = Settings.from_mapping(table, given)
    if settings.values.get("warm") and not warm:
        raise OptionError("options: a Warm Start needs an earlier Result in warm_start")
    if settings.values.get("hessian") == 0:
        raise OptionError("options: Hessian is always Yes here, since a warm start needs that factor")
    return settings.values


def _refuse_if_misspelt(name: str, known: tuple[str, ...]) -> None:
    from difflib import get_close_matches

    for nearest in get_close_matches(name, known, n=1, cutoff=0.8):
        if nearest == name:
            raise OptionError(f"options: {name} is an argument of its own, not an option") from None
        raise OptionError(f"{name!r} is not an option; the nearest keyword is {nearest!r}") from None


def _number(name: str, value: Any, least: float = 0.0) -> float:
    if isinstance(value, np.ndarray | list | tuple) and np.size(value):
        value = np.max(value)
    if not (isinstance(value, Real) and float(value) >= least):
        raise OptionError(
            f"{name} must be a number that is {'positive' if least > 0 else 'not negative'}, not {value!r}"
        )
    return float(value)


def _translated(scipy: dict[str, Any], x: Vector) -> dict[str, int | float]:
    """The values of NAG's options that have the effect of SciPy's."""
    values: dict[str, int | float] = {}
    if "maxiter" in scipy:
        values["major_limit"] = int(min(_number("maxiter", scipy["maxiter"]), LARGEST_INTEGER))
    if name := next((name for name in ("ftol", "tol") if name in scipy), None):
        tolerance = min(_number(name, scipy[name]), _LOOSEST)
        values["optimality_tolerance"] = max(tolerance, _TIGHTEST)
        values["nonlinear_tolerance"] = max(tolerance, ROOT_EPS)
    if step_name := next((each for each in ("finite_diff_rel_step", "diff_step") if each in scipy), None):
        values["forward_interval"] = _number(step_name, scipy[step_name])
    elif "eps" in scipy:  # an absolute step, where NAG's is relative to 1 + |x|
        step = _number("eps", scipy["eps"])
        values["forward_interval"] = max(step / (1.0 + float(np.abs(x).max())), min(step, ROOT_EPS))
    if interval := values.get("forward_interval"):
        values["central_interval"] = max(interval, min(interval ** (2 / 3), 1e-5))
    return values
