"""Reading bounds and constraints in any of SciPy's forms. SciPy itself is never imported."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.api.callbacks import Callback, Sample
from nag_e04.api.dense_arguments import as_array, as_matrix, require_finite
from nag_e04.jit import IntVector, Matrix, Vector


class Limited(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` or `NonlinearConstraint`."""

    @property
    def lb(self) -> Any: ...

    @property
    def ub(self) -> Any: ...


BoundsLike = Limited | Sequence[Sequence[float | None] | ArrayLike | None] | ArrayLike | None
ConstraintsLike = Mapping[str, Any] | Limited | Iterable[Mapping[str, Any] | Limited] | None
Limits = tuple[Vector, Vector]
"""Lower and upper."""

_INFINITE_BOUND = 1e20


def read_bounds(bounds: Any, n: int) -> Limits:
    """From None, a `Bounds`, or a (min, max) pair for each variable or for all. None is no limit."""
    if bounds is None:
        return _filled(n, -np.inf), _filled(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return _limits("bounds", bounds.lb, bounds.ub, n)
    try:
        pairs = [(-np.inf if low is None else low, np.inf if high is None else high) for low, high in bounds]
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds, or a sequence of (min, max) pairs") from None
    if not pairs:
        return read_bounds(None, n)
    lower, upper = zip(*pairs, strict=True)
    return _limits("bounds", lower, upper, n)


def read_sides(bounds: Any, n: int) -> Limits:
    """From (lower, upper) or a `Bounds` only."""
    if bounds is None or hasattr(bounds, "lb"):
        return read_bounds(bounds, n)
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise ValueError("bounds must be a Bounds, or (lower, upper)")
    return _limits("bounds", bounds[0], bounds[1], n)


def _filled(size: int, value: float) -> Vector:
    """`np.full`, in a third of its time."""
    vector = np.empty(size)
    vector.fill(value)
    return vector


def read_bounds_of_fit(bounds: Any, n: int) -> Limits:
    """As `read_bounds`; or from (lower, upper), as SciPy's `least_squares` has them."""
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        return read_bounds(bounds, n)
    if n != 2 or not all(
        isinstance(side, tuple | list | np.ndarray) and np.size(side) == 2 for side in bounds
    ):
        return _limits("bounds", bounds[0], bounds[1], n)
    # Two by two. The spelling decides, if it is the usual one of either form; else only one may make sense.
    tuples = [isinstance(side, tuple) for side in bounds]
    if (isinstance(bounds, list) and all(tuples)) or any(limit is None for side in bounds for limit in side):
        return read_bounds(bounds, n)
    if isinstance(bounds, tuple) and not any(tuples):
        return _limits("bounds", bounds[0], bounds[1], n)
    (a, b), (c, d) = as_array("bounds", bounds)
    as_pairs, as_sides = a <= b and c <= d, a < c and b < d
    if as_pairs and as_sides and b != c:
        raise ValueError("bounds is ambiguous: write [(min, max), (min, max)], or ([min, min], [max, max])")
    return _limits("bounds", bounds[0], bounds[1], n) if as_sides else read_bounds(bounds, n)


def _side(name: str, given: Any, absent: float, size: int) -> Vector:
    if type(given) is tuple and len(given) == size and {float, int}.issuperset(map(type, given)):
        return np.array(given, np.float64)
    if isinstance(given, tuple | list) or getattr(given, "dtype", None) == np.object_:
        limits = given.flat if isinstance(given, np.ndarray) else given
        given = [absent if limit is None else _single(limit) for limit in limits]
    side: Vector = as_array(name, absent if given is None else given).ravel()
    if len(side) not in (1, size):
        raise ValueError(f"{name} must have limits for {size} element{'s' * (size != 1)}, not {len(side)}")
    return side if len(side) == size else side.repeat(size)


def _single(limit: Any) -> Any:
    return limit.item() if isinstance(limit, np.ndarray) and limit.size == 1 else limit


def _limits(name: str, lower: Any, upper: Any, size: int) -> Limits:
    low, high = _side(name, lower, -np.inf, size), _side(name, upper, np.inf, size)
    possible = (low <= high) & (low < _INFINITE_BOUND) & (high > -_INFINITE_BOUND)
    if np.count_nonzero(possible) < size:
        j = int(possible.argmin())
        raise ValueError(f"{name}: no value lies between the limits {low[j]} and {high[j]} of element {j}")
    return low, high


class _Block(NamedTuple):
    """One of the caller's constraints, which may have many rows."""

    body: Any
    """A matrix; or a `Callback`, if there is a sample."""
    sample: Sample | None
    lower: Vector
    upper: Vector


class Constraints(NamedTuple):
    """All the constraints, as the solver wants them: the bounds, the linear rows, the nonlinear rows."""

    a: Matrix
    callbacks: list[Callback]
    samples: list[Sample]
    lower: Vector
    upper: Vector
    places: IntVector
    """For each constraint in the caller's order, its place in the solver's."""


def read_constraints(constraints: Any, bounds: Limits, x: Vector) -> Constraints:
    """From one or many dicts, `LinearConstraint`s and `NonlinearConstraint`s. Functions are called at x."""
    if isinstance(constraints, list | tuple) or (
        isinstance(constraints, Iterable) and not isinstance(constraints, Mapping | str)
    ):
        blocks = [_block(f"constraints[{k}]", each, x) for k, each in enumerate(constraints)]
    else:
        blocks = [_block("constraints", constraints, x)] if constraints else []
    matrices: list[Matrix] = []
    lower, upper, callbacks, samples = [bounds[0]], [bounds[1]], [], []
    ordered, n = True, len(x)
    for body, sample, low, high in blocks:
        if len(low):
            at = len(matrices) + 1 if sample is None else len(lower)
            ordered = ordered and at == len(lower)
            lower.insert(at, low)
            upper.insert(at, high)
            if sample is None:
                matrices.append(body)
            else:
                callbacks.append(body)
                samples.append(sample)
    limits, places = (np.concatenate(lower), np.concatenate(upper)) if lower[1:] else bounds, None
    if not ordered:
        nonlinear = [block.sample is not None for block in blocks]
        kinds = np.repeat([False, *nonlinear], [n, *(len(block.lower) for block in blocks)])
        places = kinds.argsort(kind="stable").argsort()
    a = np.asfortranarray(np.concatenate(matrices)) if matrices else np.empty((0, n))
    return Constraints(
        a, callbacks, samples, *limits, np.arange(len(limits[0])) if places is None else places
    )


def _block(name: str, given: Any, x: Vector) -> _Block:
    if isinstance(given, dict | Mapping):
        return _from_dict(name, given, x)
    if hasattr(given, "A") and hasattr(given, "lb"):
        a = as_matrix(f"{name}.A", given.A, len(x))
        require_finite(f"{name}.A", a)
        return _Block(a, None, *_limits(name, given.lb, given.ub, len(a)))
    if hasattr(given, "fun") and hasattr(given, "lb"):
        callback = Callback.checked(given.fun, getattr(given, "jac", None), (), f"{name}: ")
        sample = callback.sample(x)
        return _Block(callback, sample, *_limits(name, given.lb, given.ub, sample.size))
    raise TypeError(
        f"{name} must be a dict, a LinearConstraint or a NonlinearConstraint, not {type(given).__name__}"
    )


def _from_dict(name: str, given: Mapping[str, Any], x: Vector) -> _Block:
    """SLSQP's form: fun(x, *args) is zero for "eq", and not negative for "ineq"."""
    kind = given.get("type")
    if not isinstance(kind, str) or kind.lower() not in ("eq", "ineq"):
        raise ValueError(f"{name}: type must be 'eq' or 'ineq', not {kind!r}")
    if "fun" not in given:
        raise ValueError(f"{name} has no 'fun'")
    args = given.get("args", ())
    args = tuple(args) if isinstance(args, tuple | Iterable) else (args,)
    callback = Callback.checked(given["fun"], given.get("jac"), args, f"{name}: ")
    sample = callback.sample(x)
    lower = np.zeros(sample.size)
    return _Block(callback, sample, lower, lower if kind.lower() == "eq" else _filled(sample.size, np.inf))
