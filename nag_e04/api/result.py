"""What every Python-style function returns.

A problem with n variables and m rows has n + m *constraints*: first the bounds of each variable, then the
rows in the order in which the caller gave them. `multipliers` and `states` follow that order, and

    gradient of the objective = sum over i of multipliers[i] * gradient of constraint i.

So a multiplier is the rate at which `fun` grows as the bound that holds is raised: in a minimization it is
>= 0 at a lower bound and <= 0 at an upper one.
"""

from enum import StrEnum
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector

if TYPE_CHECKING:
    from nag_e04.teaching.steps import Trace


class Status(StrEnum):
    """Why a solve ended: a word. For code written for SLSQP it also equals SLSQP's nearest exit mode."""

    code: int
    message: str

    def __new__(cls, word: str, code: int = 0, message: str = "") -> "Status":
        member = str.__new__(cls, word)
        member._value_, member.code, member.message = word, code, message
        return member

    OPTIMAL = "optimal", 0, "An optimal solution was found."
    WEAK = "weak", 0, "An optimal solution was found; it may not be the only one."
    INFEASIBLE = "infeasible", 4, "No point satisfies the constraints."
    UNBOUNDED = "unbounded", 10, "The objective is unbounded."
    ITERATION_LIMIT = "iteration_limit", 9, "The iteration limit was reached."
    TIME_LIMIT = "time_limit", 9, "The time limit was reached."
    INDEFINITE = "indefinite", 5, "The problem is not convex."
    INACCURATE = "inaccurate", 8, "The point is nearly optimal, but the accuracy asked for was not reached."
    STALLED = "stalled", 8, "The point is not optimal, but the solver cannot improve it."
    NOT_FINITE = "not_finite", 11, "A value was NaN or infinite."
    WRONG_DERIVATIVES = "wrong_derivatives", 12, "The derivatives disagree with finite differences."
    SUPERBASICS_LIMIT = "superbasics_limit", 13, "The limit on superbasic variables was reached."
    STOPPED = "stopped", 99, "A callback raised StopIteration."
    ERROR = "error", 14, "The solve raised an exception."

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return str.__eq__(self, other)
        return bool(self.code == other) if isinstance(other, Integral) else NotImplemented

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __int__(self) -> int:
        return self.code

    def __repr__(self) -> str:
        return repr(self.value)


_COMPUTED = ("covariance", "standard_errors")


class Result(dict[str, Any]):
    """The outcome of a solve: a dict whose keys are also attributes, as SciPy's `OptimizeResult` is.

    Pass it back as ``warm_start=`` to solve a similar problem from where this one ended.
    """

    __slots__ = ()

    x: Vector
    """The solution, or the last point if there is none."""
    fun: float
    """The objective at x."""
    success: bool
    """Whether the status is "optimal" or "weak"."""
    status: Status
    message: str
    nit: int
    multipliers: Vector
    """For the bounds of each variable, then for each row: >= 0 at a lower bound, <= 0 at an upper one."""
    states: IntVector
    """In the same order: 0 inactive, 1 or 2 held at the lower or upper bound, 3 an equality, 4 held
    at a value that is no bound, -2 or -1 violating the lower or upper bound."""
    row_values: Vector
    certificate: Vector | None
    """The proof of "infeasible": weights y, ordered and signed as `multipliers`, under which the
    constraints' gradients cancel while their bounds add up to more than zero. Of "unbounded": a ray."""
    trace: "Trace | None"
    """The iteration records, if ``trace=True`` asked for them."""
    covariance: Matrix
    """Of a fit only, and computed on first use."""
    standard_errors: Vector
    """The square roots of the diagonal of `covariance`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this Result has no {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __delattr__(self, name: str) -> None:
        del self[name]

    def __missing__(self, key: str) -> Any:
        if key not in self:
            raise KeyError(key)
        self["covariance"] = self["_fit"].covariance()
        self["standard_errors"] = np.sqrt(self["covariance"].diagonal())
        return self[key]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or (key in _COMPUTED and super().__contains__("_fit"))

    def get(self, key: str, default: Any = None, /) -> Any:
        return self[key] if key in self else default  # dict.get skips __missing__

    def __dir__(self) -> list[str]:
        return [key for key in {*self, *_COMPUTED} if key in self and not key.startswith("_")]

    def __repr__(self) -> str:
        shown = {key: value for key, value in self.items() if value is not None and not key.startswith("_")}
        width = max(map(len, shown), default=0)
        with np.printoptions(precision=6, threshold=12, edgeitems=3, suppress=False):
            lines = (f"{key:>{width}}: {value}" for key, value in shown.items())
            return "\n".join(line.replace("\n", "\n" + " " * (width + 2)) for line in lines)


_OPTIMAL, _WEAK = Status.OPTIMAL, Status.WEAK


def make_result(
    status: Status,
    x: Vector,
    fun: float,
    nit: int,
    multipliers: Vector,
    states: IntVector,
    row_values: Vector,
) -> Result:
    """A Result with the keys that all functions share. It keeps the arrays themselves, not copies."""
    return Result(
        status=status,
        success=status is _OPTIMAL or status is _WEAK,
        message=status.message,
        fun=fun,
        x=x,
        nit=nit,
        multipliers=multipliers,
        states=states,
        row_values=row_values,
        certificate=None,
        trace=None,
    )


def check_warm_start(earlier: object, n: int, rows: int) -> Result:
    """The `warm_start` argument, which must come from a problem with n variables and this many rows."""
    if not isinstance(earlier, Result):
        raise TypeError(f"warm_start must be the Result of an earlier solve, not {type(earlier).__name__}")
    x, states = earlier["x"], earlier["states"]
    if len(x) != n or len(states) != n + rows:
        raise ValueError(
            f"warm_start is from a problem with {len(x)} variables and {len(states) - len(x)} rows, "
            f"but this one has {n} and {rows}"
        )
    return earlier
