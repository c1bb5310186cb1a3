"""The options of `minimize` and `least_squares`: NAG's keywords, and SLSQP's in terms of them."""

import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from nag_e04.jit import Vector
from nag_e04.machine import ROOT_EPS
from nag_e04.npsol import Sizes
from nag_e04.npsol.problem import FUNCTION_PRECISION
from nag_e04.options.keywords import LARGEST_INTEGER, OptionError
from nag_e04.options.npsol import GENERAL, LEAST_SQUARES, Options, resolve
from nag_e04.options.settings import Settings

_OF_SLSQP = ("maxiter", "ftol", "tol", "disp", "iprint", "eps", "finite_diff_rel_step")
_ARGUMENTS = ("options", "callback", "warm_start", "trace", "verbose", "bounds", "constraints", "args", "jac")
_UNUSED = frozenset(
    "hess hessp workers gtol xtol maxfev maxfun max_nfev maxcor maxls xatol fatol catol rhobeg norm "
    "return_all adaptive".split()
)
"""Those of SciPy's other methods. SLSQP warns of them and goes on, so calls written for it may have them."""
_LEAST_ITERATION_LIMIT = 1000
_TIGHTEST, _LOOSEST = FUNCTION_PRECISION**0.9, 0.1
_CALLER = 5  # the stack level of the user's call


class Request(NamedTuple):
    """What a call says about how to solve."""

    options: Mapping[str, Any] | None
    keywords: dict[str, Any]
    """Further keyword arguments, which is how SciPy hands over its `options`."""
    warm_start: Any
    trace: bool
    verbose: bool
    callback: Any


def read_options(request: Request, sizes: Sizes, derivative_level: int, x: Vector) -> tuple[Options, bool]:
    """The solver's options, and whether `disp` asks for a summary."""
    if not (request.options is None or isinstance(request.options, Mapping)):
        raise TypeError(f"options must be a dict, not {type(request.options).__name__}")
    given = {**(request.options or {}), **request.keywords}
    slsqp = {name: value for name in _OF_SLSQP if (value := given.pop(name, None)) is not None}
    if unused := [name for name in sorted(_UNUSED & given.keys()) if given.pop(name) is not None]:
        warnings.warn(f"the SQP method does not use {', '.join(unused)}", RuntimeWarning, _CALLER)
    settings = _settings(given, fit=sizes.m > 0)
    if settings.values.get("warm") and request.warm_start is None:
        raise OptionError("options: a Warm Start needs an earlier Result in warm_start")
    if settings.values.get("hessian") == 0:
        raise OptionError("options: Hessian is always Yes here, since a warm start needs that factor")
    verbosity = _number("iprint", slsqp.get("iprint", 1), -math.inf) if slsqp.get("disp") else 0
    defaults = {
        "warm": request.warm_start is not None,
        "hessian": 1,
        "crash_tolerance": 0.0,
        "verify_level": -1,
        "nonlinear_tolerance": ROOT_EPS,
        "major_limit": max(_LEAST_ITERATION_LIMIT, 10 * (sizes.n + sizes.nclin + sizes.ncnln)),
        "major_print_level": 10 if request.verbose else 5 if verbosity >= 2 else 0,
    }
    settings.values = defaults | _translated(slsqp, x) | settings.values
    settings.values["derivative_level"] = derivative_level & settings.get(
        "derivative_level", 3, lambda i: 0 <= i <= 3
    )
    return resolve(settings, sizes.n, sizes.nclin, sizes.ncnln), verbosity >= 1


def _settings(given: dict[str, Any], fit: bool) -> Settings:
    try:
        return Settings.from_mapping(LEAST_SQUARES if fit else GENERAL, given)
    except OptionError:
        from difflib import get_close_matches

        for name in given:
            if nearest := get_close_matches(str(name), _OF_SLSQP + _ARGUMENTS, n=1, cutoff=0.75):
                if nearest[0] == name:
                    raise OptionError(f"options: {name} is an argument of its own, not an option") from None
                raise OptionError(
                    f"{name!r} is not an option; the nearest keyword is {nearest[0]!r}"
                ) from None
        raise


def _number(name: str, value: Any, least: float = 0.0) -> float:
    if isinstance(value, np.ndarray | list | tuple) and np.size(value):
        value = np.max(value)
    if not (isinstance(value, Real) and float(value) >= least):
        raise OptionError(f"{name} must be a number that is not negative, not {value!r}")
    return float(value)


def _translated(slsqp: dict[str, Any], x: Vector) -> dict[str, int | float]:
    """The values of NAG's options that have the effect of SLSQP's."""
    values: dict[str, int | float] = {}
    if "maxiter" in slsqp:
        values["major_limit"] = int(min(_number("maxiter", slsqp["maxiter"]), LARGEST_INTEGER))
    if name := next((name for name in ("ftol", "tol") if name in slsqp), None):
        tolerance = min(_number(name, slsqp[name]), _LOOSEST)
        values["optimality_tolerance"] = max(tolerance, _TIGHTEST)
        values["nonlinear_tolerance"] = max(tolerance, ROOT_EPS)
    if "finite_diff_rel_step" in slsqp:
        values["forward_interval"] = _number("finite_diff_rel_step", slsqp["finite_diff_rel_step"])
    elif "eps" in slsqp:  # an absolute step, where NAG's is relative to 1 + |x|
        step = _number("eps", slsqp["eps"])
        values["forward_interval"] = max(step / (1.0 + float(np.abs(x).max())), min(step, ROOT_EPS))
    if interval := values.get("forward_interval"):
        values["central_interval"] = max(interval, min(interval ** (2 / 3), 1e-5))
    return values
