"""The user's subroutines: their types, and checking what they return."""

from typing import Any, Protocol

from nag_e04.hints import Reals
from nag_e04.npsol.problem import Termination
from nag_e04.routines.arguments import integer


class Value(Protocol):
    """Takes (n, xc) and the further arguments that its routine lists, and returns F(xc)."""

    def __call__(self, n: int, xc: Reals, /, *args: Any, **kwargs: Any) -> float | tuple[float]: ...


class Residuals(Protocol):
    """Takes (m, n, xc, fvec) and the further arguments that its routine lists, and fills the arrays."""

    def __call__(self, m: int, n: int, xc: Reals, fvec: Reals, /, *args: Any, **kwargs: Any) -> object: ...


class FlaggedValue(Protocol):
    """Takes (mode, n, x, gradient) and further arguments, and returns (mode, F). A negative mode stops."""

    def __call__(
        self, mode: int, n: int, x: Reals, gradient: Reals, /, *args: Any, **kwargs: Any
    ) -> tuple[int, float]: ...


class FlaggedRows(Protocol):
    """Takes (mode, rows, n) and further arguments, and fills its arrays. A negative mode returned stops."""

    def __call__(self, mode: int, rows: int, n: int, /, *args: Any, **kwargs: Any) -> int | None: ...


def read_only(array: Reals) -> Reals:
    """A view that a callback cannot write to."""
    view = array.view()
    view.flags.writeable = False
    return view


def value_of(name: str, answer: Any) -> float:
    """The function value that a callback has returned, bare or in a tuple of one."""
    try:
        return float(answer[0] if isinstance(answer, tuple) and len(answer) == 1 else answer)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must return the function's value, not {answer!r:.40}") from None


def obey(name: str, flag: Any) -> None:
    """Raise `Termination` if a callback has returned a negative flag, bare or in a tuple of one."""
    flag = flag[0] if isinstance(flag, tuple) and len(flag) == 1 else flag
    if flag is not None and integer(f"the flag that {name} returns", flag) < 0:
        raise Termination(int(flag))


def flagged_value_of(name: str, answer: Any) -> float:
    """The value in a callback's (mode, value). Raises `Termination` if the mode is negative."""
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise TypeError(f"{name} must return its flag and the function's value, not {answer!r:.40}")
    obey(name, answer[0])
    return value_of(name, answer[1])
