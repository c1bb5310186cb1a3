"""What lets `minimize` pass for SLSQP with the packages that test a method's name or a result's type.

Nothing here imports SciPy: it is looked for among the modules that the program has imported already.
"""

import functools
import sys
import warnings
from collections.abc import Callable
from typing import Any, Generic, ParamSpec

from nag_e04.api.result import Result

Arguments = ParamSpec("Arguments")
_CUSTOM = "_custom"
"""SciPy's name for a method that is a function."""


class SlsqpStandIn(Generic[Arguments]):
    """A function that also answers the questions that callers ask of the name of a method."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        functools.update_wrapper(self, function)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return self._function(*args, **kwargs)

    def __eq__(self, other: object) -> bool:
        """statsmodels and lmfit pass bounds, constraints or a gradient only to the methods in their lists."""
        return other is self or (isinstance(other, str) and other == "SLSQP")

    def __hash__(self) -> int:
        return hash("SLSQP")

    def lower(self) -> str:
        """shgo and lmfit look this up in their tables. Under an unknown name lmfit would run Nelder-Mead."""
        getattr(sys.modules.get("lmfit.minimizer"), "SCALAR_METHODS", {}).setdefault(_CUSTOM, self)
        return _CUSTOM

    def __reduce__(self) -> str:
        return self._function.__qualname__

    def __repr__(self) -> str:
        return repr(self._function)


def new_result() -> Result:
    """An empty Result, which is also an `OptimizeResult` if SciPy's optimizers are in use."""
    base = getattr(sys.modules.get("scipy.optimize"), "OptimizeResult", None)
    return Result() if base is None else _joined(base)()


@functools.cache
def _joined(base: type) -> Callable[[], Result]:
    def reduce(result: Result, protocol: int) -> tuple[Any, ...]:
        """A pickle names no class of SciPy's, so that it loads anywhere."""
        return new_result, (), None, None, iter(result.items())

    return type("Result", (Result, base), {"__reduce_ex__": reduce, "__module__": Result.__module__})


def warn(message: str, stack_level: int) -> None:
    """A `RuntimeWarning`, which is also an `OptimizeWarning` if SciPy's optimizers are in use."""
    base = getattr(sys.modules.get("scipy.optimize"), "OptimizeWarning", None)
    warnings.warn(message, RuntimeWarning if base is None else _joined_warning(base), stack_level + 1)


@functools.cache
def _joined_warning(base: type) -> type[Warning]:
    return type("OptimizeWarning", (RuntimeWarning, base), {})
