"""The arguments of `solve_qp`, `solve_ls` and `solve_lp`, converted once.

Shapes are checked at once. Values are checked by `check_values`, which the quick path can skip because it
declines anything that is not finite.
"""

import math
import time
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from nag_e04.api.result import Result
from nag_e04.guarded.dual.prepare import ASYMMETRY
from nag_e04.hints import Options
from nag_e04.jit import Matrix, Vector
from nag_e04.machine import EPS

_FLOAT = np.dtype(np.float64)
_ROUNDED = 1e-6
"""The asymmetry of a product that was computed in single precision, beside its diagonal."""
NO_LIMIT = 2**62


def is_sparse(value: Any) -> bool:
    """Whether this is a sparse matrix, SciPy's or ours."""
    return hasattr(value, "toarray")


def as_array(name: str, value: Any) -> Any:
    """A float64 array, which may be the caller's own."""
    if type(value) is np.ndarray and value.dtype is _FLOAT:
        return value
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
        if value is None or array.dtype.kind not in "fiubO":
            raise TypeError
        return array.astype(np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a rectangular array of real numbers") from None


def as_vector(name: str, value: Any, size: int | None = None, why: str = "") -> Vector:
    """A vector; a single row or column, or a scalar for one element, will do."""
    array: Vector = as_array(name, value)
    if array.ndim != 1 and array.size == max(array.shape, default=1):
        array = array.reshape(-1)
    if array.ndim != 1 or (len(array) != size if size is not None else len(array) == 0):
        wanted = "a vector with at least one element" if size is None else f"a vector of {size}, {why}"
        raise ValueError(f"{name} has shape {array.shape}, but must be {wanted}")
    return array


def as_matrix(name: str, value: Any, columns: int) -> Matrix:
    """A matrix with a column for each variable; a vector is one row."""
    array: Matrix = as_array(name, value)
    if array.ndim < 2 and array.size in (0, columns):
        array = array.reshape(-1, columns)
    if array.ndim != 2 or array.shape[1] != columns:
        raise ValueError(f"{name} has shape {array.shape}, but must have {columns} columns, one a variable")
    return array


def as_hessian(value: Any, n: int) -> Matrix:
    """P, which is n by n."""
    hessian = as_matrix("P", value, n)
    if len(hessian) != n:
        raise ValueError(f"P has shape {hessian.shape}, but must be {n} by {n}, since q has {n} elements")
    return hessian


class Given(NamedTuple):
    """G x <= h, A x = b and lb <= x <= ub, as the caller gave them."""

    G: Any
    h: Any
    A: Any
    b: Any
    lb: Any
    ub: Any

    def bounds(self, n: int, inequalities: int, equalities: int) -> tuple[Vector, Vector]:
        """The lower and upper bounds of the variables, then of the rows of G, then of the rows of A."""
        middle = n + inequalities
        lower, upper = np.empty(middle + equalities), np.empty(middle + equalities)
        lower[:n] = -np.inf if self.lb is None else as_bound("lb", self.lb, n, -np.inf)
        upper[:n] = np.inf if self.ub is None else as_bound("ub", self.ub, n, np.inf)
        if self.G is not None or self.h is not None:
            _require_both("G", self.G, "h", self.h)
            lower[n:middle] = -np.inf
            upper[n:middle] = as_vector("h", self.h, inequalities, "one element a row of G")
        if self.A is not None or self.b is not None:
            _require_both("A", self.A, "b", self.b)
            lower[middle:] = upper[middle:] = as_vector("b", self.b, equalities, "one element a row of A")
        return lower, upper


def _require_both(matrix_name: str, matrix: Any, vector_name: str, vector: Any) -> None:
    if matrix is None or vector is None:
        given, missing = (vector_name, matrix_name) if matrix is None else (matrix_name, vector_name)
        raise ValueError(f"{given} is given without {missing}")


def as_bound(name: str, value: Any, n: int, absent: float) -> Any:
    """`lb` or `ub`: a scalar or a vector, in which None stands for `absent`."""
    if type(value) is np.ndarray and value.dtype is _FLOAT and value.shape == (n,):
        return value
    if isinstance(value, list | tuple):
        value = [absent if element is None else element for element in value]
    array = as_array(name, value)
    return array if array.ndim == 0 else as_vector(name, array, n, "one element a variable")


class Constraints(NamedTuple):
    """lower <= (x, rows x) <= upper. `rows` is row-major, and may be the caller's own array."""

    rows: Matrix
    lower: Vector
    upper: Vector
    inequalities: int


def as_constraints(given: Given, n: int) -> Constraints:
    """The constraints, with the rows of G before those of A."""
    rows = np.empty((0, n)) if given.G is None else as_matrix("G", given.G, n)
    inequalities = len(rows)
    if given.A is not None:
        rows = np.concatenate((rows, as_matrix("A", given.A, n)))
    lower, upper = given.bounds(n, inequalities, len(rows) - inequalities)
    return Constraints(np.ascontiguousarray(rows), lower, upper, inequalities)


def require_finite(name: str, array: Matrix) -> None:
    """Refuse NaN and infinity."""
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(f"{name}[{', '.join(map(str, index))}] is {array[tuple(index)]}; it must be finite")


def check_bounds(lower: Vector, upper: Vector, n: int, inequalities: int, infinite: float) -> None:
    """Refuse bounds that are NaN, or infinite on the wrong side. Crossed ones are merely infeasible."""
    sound = (lower < infinite) & (upper > -infinite)
    if sound.all():
        return
    j = int(np.argmin(sound))
    if j < n:
        raise ValueError(f"lb[{j}] is {lower[j]} and ub[{j}] is {upper[j]}, which no number satisfies")
    name, i = ("h", j - n) if j < n + inequalities else ("b", j - n - inequalities)
    raise ValueError(f"{name}[{i}] is {upper[j]}, which no number satisfies")


def check_values(constraints: Constraints, infinite: float) -> None:
    """Refuse constraints with values that make no sense."""
    rows, lower, upper, inequalities = constraints
    require_finite("G", rows[:inequalities])
    require_finite("A", rows[inequalities:])
    check_bounds(lower, upper, rows.shape[1], inequalities, infinite)


@np.errstate(all="ignore")
def check_hessian(hessian: Matrix) -> None:
    """Refuse a P that is not finite, or not symmetric but for rounding."""
    require_finite("P", hessian)
    roots = np.sqrt(np.abs(hessian.diagonal()))
    uneven = abs(hessian - hessian.T) > _ROUNDED * np.outer(roots, roots)
    uneven &= abs(hessian - hessian.T) > ASYMMETRY * abs(hessian) + EPS * roots.max() ** 2
    if uneven.any():
        i, j = np.argwhere(uneven)[0]
        raise ValueError(
            f"P must be symmetric, but P[{i}, {j}] is {hessian[i, j]} and P[{j}, {i}] is {hessian[j, i]}"
        )


class Request(NamedTuple):
    """The keyword-only arguments."""

    x0: Any = None
    options: Options = None
    warm_start: Result | None = None
    trace: bool = False
    verbose: bool = False
    time_limit: float | None = None
    maxiter: int | None = None
    x_scale: Any = None

    @property
    def is_plain(self) -> bool:
        """Whether only the answer is wanted, and nothing that belongs to the primal method."""
        return not (self.options or self.trace or self.verbose) and self.x0 is None and self.x_scale is None

    def limits(self) -> tuple[int, float]:
        """The most iterations, and the deadline as a value of `time.monotonic`."""
        maxiter, seconds = self.maxiter, self.time_limit
        if not (maxiter is None or (isinstance(maxiter, Integral) and maxiter >= 0)):
            raise ValueError(f"maxiter is {maxiter!r}; it must be a whole number, 0 or more")
        if not (seconds is None or (isinstance(seconds, Real) and seconds >= 0)):
            raise ValueError(f"time_limit is {seconds!r}; it must be a number of seconds, 0 or more")
        return (
            NO_LIMIT if maxiter is None else min(int(maxiter), NO_LIMIT),
            math.inf if seconds is None else time.monotonic() + seconds,
        )

    def units(self, n: int, classical: bool = False) -> Vector | None:
        """`x_scale`, checked."""
        if self.x_scale is None:
            return None
        if classical:
            raise ValueError("x_scale has no meaning for the classical method, which takes no sizes")
        units = np.full(n, as_bound("x_scale", self.x_scale, n, np.nan))
        if not (sound := (units > 0) & (units < np.inf)).all():
            j = int(np.argmin(sound))
            raise ValueError(f"x_scale[{j}] is {units[j]}; it must be positive and finite")
        return units
