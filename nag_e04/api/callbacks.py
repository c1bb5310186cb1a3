"""A user's functions of x, as the SQP solver calls them: each gets its own copy of x, and is checked."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04.api.dense_arguments import as_array
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol import DERIVATIVES, VALUES, Function

_FLOAT = np.dtype(np.float64)
_DIFFERENCE_SCHEMES = ("2-point", "3-point", "cs")


class Callback(NamedTuple):
    """A function and its derivative, with the names that messages give them."""

    fun: Callable[..., Any]
    jac: Callable[..., Any] | bool
    """False if it is to be differenced; True if `fun` returns it as well."""
    args: tuple[Any, ...]
    owner: str = ""

    @classmethod
    def checked(cls, fun: Any, jac: Any, args: tuple[Any, ...], owner: str = "") -> "Callback":
        """`owner` is empty for the objective, and otherwise like "constraints[2]: "."""
        if not callable(fun):
            raise TypeError(f"{owner}fun must be callable, not {type(fun).__name__}")
        if jac is None or (isinstance(jac, str) and jac in _DIFFERENCE_SCHEMES):
            jac = False
        if not (callable(jac) or jac is False or (jac is True and not owner)):
            raise TypeError(f"{owner}jac must be callable, or None for finite differences, not {jac!r}")
        return cls(fun, jac, args, owner)

    def size(self, x: Vector) -> int:
        """How many values the function has, found by calling it."""
        returned = self.fun(x.copy(), *self.args)
        values = _pair(returned)[0] if self.jac is True else returned
        return int(as_array(f"{self.owner}the value of fun", values).size)


def _pair(returned: Any) -> tuple[Any, Any]:
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise TypeError("with jac=True, fun must return its value and its derivative")
    return returned[0], returned[1]


def _values(owner: str, returned: Any, rows: int) -> Vector:
    values: Vector = as_array(f"{owner}the value of fun", returned)
    if values.size != rows:
        raise ValueError(f"{owner}fun must return {rows} number{'s' * (rows != 1)}, not {values.size}")
    return values.reshape(rows)


def _jacobian(owner: str, returned: Any, rows: int, n: int) -> Matrix:
    jacobian: Matrix = as_array(f"{owner}the value of jac", returned)
    if [size for size in jacobian.shape if size != 1] != [size for size in (rows, n) if size != 1]:
        wanted = f"({n},)" if rows == 1 else f"({rows}, {n})"
        raise ValueError(f"{owner}jac must return an array of shape {wanted}, not {jacobian.shape}")
    return jacobian.reshape(rows, n)


class Rows:
    """Some rows of a solver's `Function`, and the callback that fills them."""

    def __init__(self, callback: Callback, values: Vector, jacobian: Matrix) -> None:
        self._fun, self._jac, self._args, self._owner = callback
        self._values, self._shape = values, jacobian.shape
        self._jacobian = jacobian[0] if len(values) == 1 else jacobian
        self._scalar = len(values) == 1
        self.evaluations = self.derivative_evaluations = 0

    def evaluate(self, mode: int, x: Vector) -> None:
        """Store what MODE asks for. This runs often, so the usual kinds of return value go unconverted."""
        jac, derivative = self._jac, None
        if mode != DERIVATIVES or jac is True:
            self.evaluations += 1
            returned = self._fun(x.copy(), *self._args)
            if jac is True:
                returned, derivative = _pair(returned)
            if self._scalar and isinstance(returned, float):
                self._values[0] = returned
            elif (
                type(returned) is np.ndarray
                and returned.dtype is _FLOAT
                and returned.shape == self._values.shape
            ):
                self._values[:] = returned
            else:
                self._values[:] = _values(self._owner, returned, len(self._values))
        if mode == VALUES or jac is False:
            return
        if jac is not True:
            if mode != DERIVATIVES and not math.isfinite(self._values[0]):
                return  # the point will be rejected, and jac may be undefined there
            derivative = jac(x.copy(), *self._args)
        self.derivative_evaluations += 1
        if (
            type(derivative) is np.ndarray
            and derivative.dtype is _FLOAT
            and derivative.shape == self._jacobian.shape
        ):
            self._jacobian[:] = derivative
        else:
            self._jacobian[:] = _jacobian(self._owner, derivative, *self._shape)


def stack(callbacks: list[Callback], sizes: list[int], n: int, complete: bool) -> tuple[Function, list[Rows]]:
    """The solver's function whose rows are those of the callbacks, one under the other."""
    blank = Function.allocate(lambda mode, x: None, sum(sizes), n, complete)
    spans, first = [], 0
    for size in sizes:
        spans.append(slice(first, first + size))
        first += size
    parts = [
        Rows(each, blank.values[at], blank.jacobian[at]) for each, at in zip(callbacks, spans, strict=True)
    ]
    calls = [part.evaluate for part in parts]

    def evaluate_all(mode: int, x: Vector) -> None:
        for call in calls:
            call(mode, x)

    def evaluate_needed(mode: int, x: Vector) -> None:
        """While one constraint is differenced, those with derivatives are left alone."""
        needed = blank.needed.tolist()
        for call, span in zip(calls, spans, strict=True):
            if 1 in needed[span]:
                call(mode, x)

    mixed = len({each.jac is False for each in callbacks}) > 1
    return blank._replace(
        evaluate=evaluate_needed if mixed else evaluate_all if calls[1:] else calls[0]
    ), parts
