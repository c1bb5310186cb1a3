"""A user's functions of x, as the SQP solver calls them: each gets its own copy of x, and is checked."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04.api.dense_arguments import as_array
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol import DERIVATIVES, VALUES, Function

_FLOAT = np.dtype(np.float64)
_PRECISIONS: dict[object, float] = {
    np.dtype(kind): float(np.finfo(kind).eps) for kind in (np.float32, np.float16)
}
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

    def sample(self, x: Vector) -> "Sample":
        """Call the function, to find how many values it has."""
        returned = self.fun(x.copy(), *self.args)
        values = _pair(returned)[0] if self.jac is True else returned
        if isinstance(values, float):
            return Sample(1, 0.0, x.tobytes(), returned)
        array = as_array(f"{self.owner}the value of fun", values).copy()
        precision = _PRECISIONS.get(getattr(values, "dtype", None), 0.0)
        return Sample(array.size, precision, x.tobytes(), (array, returned[1]) if self.jac is True else array)


class Sample(NamedTuple):
    """One call of a function, which serves again if the solver starts at the same point."""

    size: int
    precision: float
    """That of its type of number, if that is less than double."""
    x: bytes
    returned: Any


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

    def __init__(self, callback: Callback, sample: Sample | None, values: Vector, jacobian: Matrix) -> None:
        self._fun, self._jac, self._args, self._owner = callback
        self._sample, self._values, self._shape = sample, values, jacobian.shape
        self._scalar = len(values) == 1
        self._jacobian = jacobian[0] if self._scalar else jacobian
        self._paired: tuple[bytes, Any] = b"", None
        """With jac=True, the last point and the derivative there."""
        self.evaluations, self.derivative_evaluations = int(sample is not None), 0

    def evaluate(self, mode: int, x: Vector) -> None:
        """Store what MODE asks for. This runs often, so the usual kinds of return value go unconverted."""
        jac = self._jac
        if mode != DERIVATIVES or (jac is True and x.tobytes() != self._paired[0]):
            if self._sample is None or self._sample.x != x.tobytes():
                self.evaluations += 1
                returned = self._fun(x.copy(), *self._args)
            else:
                returned = self._sample.returned
            self._sample = None
            if jac is True:
                returned, derivative = _pair(returned)
                self._paired = x.tobytes(), derivative
            if self._scalar and isinstance(returned, float):
                self._values[0] = returned
            elif (
                type(returned) is np.ndarray
                and returned.dtype is _FLOAT
                and returned.shape == self._values.shape
            ):
                self._values[...] = returned
            else:
                self._values[...] = _values(self._owner, returned, len(self._values))
            if mode == VALUES or not (jac is True or math.isfinite(self._values[0])):
                return  # a point that is not finite will be rejected, and jac may be undefined there
        if jac is False:
            return
        derivative = self._paired[1] if jac is True else jac(x.copy(), *self._args)
        self.derivative_evaluations += 1
        if (
            type(derivative) is np.ndarray
            and derivative.dtype is _FLOAT
            and derivative.shape == self._jacobian.shape
        ):
            self._jacobian[...] = derivative
        else:
            self._jacobian[...] = _jacobian(self._owner, derivative, *self._shape)


def single(callback: Callback, sample: Sample | None, n: int, complete: bool) -> tuple[Function, Rows]:
    """The solver's function for one callback. Without a sample it has one value."""
    size = sample.size if sample else 1
    values, jacobian = np.zeros(size), np.zeros((n, size)).T
    rows = Rows(callback, sample, values, jacobian)
    return Function(rows.evaluate, values, jacobian, np.ones(size, np.int64), complete), rows


def stack(callbacks: list[Callback], samples: list[Sample], n: int, complete: bool) -> Function:
    """The solver's function whose rows are those of the callbacks, one under the other."""
    if len(callbacks) == 1:
        return single(callbacks[0], samples[0], n, complete)[0]
    ends = list(itertools.accumulate([sample.size for sample in samples], initial=0))
    values, jacobian, needed = np.zeros(ends[-1]), np.zeros((n, ends[-1])).T, np.ones(ends[-1], np.int64)
    spans = list(map(slice, ends, ends[1:]))
    calls = [
        Rows(callback, sample, values[at], jacobian[at]).evaluate
        for callback, sample, at in zip(callbacks, samples, spans, strict=True)
    ]

    def evaluate_all(mode: int, x: Vector) -> None:
        for call in calls:
            call(mode, x)

    def evaluate_needed(mode: int, x: Vector) -> None:
        """While one constraint is differenced, those with derivatives are left alone."""
        wanted = needed.tolist()
        for call, span in zip(calls, spans, strict=True):
            if 1 in wanted[span]:
                call(mode, x)

    mixed = len({each.jac is False for each in callbacks}) > 1
    return Function(evaluate_needed if mixed else evaluate_all, values, jacobian, needed, complete)
