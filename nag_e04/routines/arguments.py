"""Converting and checking the arguments of the NAG-named routines, once, before any kernel sees them.

A mistake that only Python can see (a wrong type, a short array) is a TypeError or ValueError. One that a
Fortran caller can make too (a value out of range, a NaN) is InvalidInput, and becomes the routine's IFAIL.
"""

import operator
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Any, Literal, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from nag_e04.foreign import Subroutine, adopt
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.routines.ifail import InvalidInput

Intent = Literal["in", "inout", "out"]
CONSTRAINT_KINDS = ("variable", "linear constraint", "nonlinear constraint")
_REAL, _INTEGER = np.dtype(np.float64), np.dtype(np.int64)


def integer(name: str, value: Any) -> int:
    """An INTEGER argument."""
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def real(name: str, value: Any) -> float:
    """A real argument."""
    if not isinstance(value, int | float | np.integer | np.floating):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def string(name: str, value: Any) -> str:
    """A CHARACTER argument."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    return value


def ifail_on_entry(value: Any) -> int:
    """IFAIL, which must be 0, -1 or 1."""
    ifail = integer("ifail", value)
    if ifail not in (-1, 0, 1):
        raise ValueError(f"ifail must be 0, -1 or 1 on entry, not {ifail}")
    return ifail


def require(holds: bool, name: str, value: object, constraint: str) -> None:
    """Refuse a scalar argument that breaks its documented constraint."""
    if not holds:
        raise InvalidInput(f"On entry, {name} = {value}.", f"Constraint: {constraint}.")


def all_finite(array: NDArray[np.float64]) -> bool:
    """Whether an array is free of NaN and infinity. Counting is quicker than `all` on small arrays."""
    return bool(np.count_nonzero(np.isfinite(array)) == array.size)


def require_finite(name: str, array: NDArray[np.float64]) -> None:
    """Refuse an array that holds a NaN or an infinity."""
    if not all_finite(array):
        _refuse_element(name, array, ~np.isfinite(array), "finite")


def require_range(name: str, array: IntVector, least: int, most: int) -> None:
    """Refuse an integer array with an element out of range."""
    if (outside := (array < least) | (array > most)).any():
        _refuse_element(name, array, outside, f"between {least} and {most}")


def _refuse_element(name: str, array: NDArray[Any], wrong: NDArray[np.bool_], what: str) -> None:
    index = tuple(np.argwhere(wrong)[0])
    element = f"{name.upper()}({','.join(str(i + 1) for i in index)})"
    require(False, element, array[index], f"the elements of {name.upper()} must be {what}")


def require_bounds(
    bl: Vector, bu: Vector, sizes: Sequence[int], bigbnd: float, kinds: Sequence[str] = CONSTRAINT_KINDS
) -> None:
    """Refuse bounds that are NaN, crossed, or infinite on the wrong side. `sizes` counts each kind."""
    sound = (bl <= bu) & (bl < bigbnd) & (bu > -bigbnd)
    if np.count_nonzero(sound) == len(sound):
        return
    j = int(np.argmin(sound))
    kind = int(np.searchsorted(np.cumsum(sizes), j, side="right"))
    owner = f"{kinds[kind]} {j + 1 - sum(sizes[:kind])}"
    values = f"BL({j + 1}) = {bl[j]:.7G} and BU({j + 1}) = {bu[j]:.7G}"
    if bl[j] == bu[j]:
        raise InvalidInput(
            f"On entry, the equal bounds on {owner} are infinite:", f"{values}, but bigbnd = {bigbnd:.7G}."
        )
    raise InvalidInput(f"On entry, the bounds on {owner} are inconsistent:", f"{values}.")


class Arrays:
    """The array arguments of one call, as the contiguous arrays that kernels need.

    Where the caller's array is already such, the result is a view of it. Otherwise it is a copy, and an
    output is copied back when the `with` block ends, however it ends.
    """

    def __init__(self) -> None:
        self._copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        self._indices: list[NDArray[Any]] = []

    def keep(self, prepared: "Prepared", options: Any) -> None:
        """Offer a silent solve for use again, while its `OptionRoutines` hold the same options.

        Only the arrays of a Fortran program accept.
        """

    def __enter__(self) -> "Arrays":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        for original, copy in self._copies:
            original[...] = copy

    def vector(self, name: str, value: Any, size: int, intent: Intent = "in") -> Vector:
        """The first `size` elements of a real array."""
        if size == 0:
            return np.empty(0)
        return self._contiguous(name, _leading(name, _array(name, value, "f", intent), size), _REAL, intent)

    def integers(self, name: str, value: Any, size: int, intent: Intent = "in") -> IntVector:
        """The first `size` elements of an integer array of 32 or 64 bits."""
        if size == 0:
            return np.empty(0, np.int64)
        part = _leading(name, _array(name, value, "i", intent), size)
        # Kernels take indices on trust, so two index arrays must never share memory.
        if intent != "in":
            for other in self._indices:
                if np.may_share_memory(part, other):
                    raise ValueError(f"{name} shares its memory with another argument")
            self._indices.append(part)
        return self._contiguous(name, part, _INTEGER, intent)

    def scratch_integers(self, name: str, value: Any, size: int) -> IntVector:
        """An integer workspace. One of 32 bits is checked and then left alone, for a new one of 64."""
        if in_place(name, value, "i", size).dtype != _INTEGER:
            return np.zeros(size, np.int64)
        return self.integers(name, value, size, "out")

    def matrix(
        self, name: str, value: Any, rows: int, columns: int, leading: int, intent: Intent = "in"
    ) -> Matrix:
        """The leading block of a 2-D array, or of a flat column-major one with that leading dimension."""
        if rows == 0 or columns == 0:
            return np.empty((rows, columns), order="F")
        return self._contiguous(name, _block(name, value, rows, columns, leading, intent), _REAL, intent)

    def padded(
        self, name: str, value: Any, rows: int, columns: int, leading: int, intent: Intent = "in"
    ) -> Matrix:
        """`matrix` for kernels that ignore further rows: with all `leading` of them, if that saves a copy."""
        if rows and columns and isinstance(value, np.ndarray) and value.flags.f_contiguous:
            whole = len(value) >= leading * columns if value.ndim == 1 else value.shape[:1] == (leading,)
            rows = max(rows, leading) if whole else rows
        return self.matrix(name, value, rows, columns, leading, intent)

    def _contiguous(
        self, name: str, part: NDArray[Any], dtype: np.dtype[Any], intent: Intent
    ) -> NDArray[Any]:
        if part.dtype == dtype and (flags := part.flags).f_contiguous and flags.aligned:
            return part
        return self._copy(part, dtype, intent)

    def _copy(self, part: NDArray[Any], dtype: np.dtype[Any], intent: Intent) -> NDArray[Any]:
        copy: NDArray[Any] = np.array(part, dtype, order="F")
        if intent != "in":
            self._copies.append((part, copy))
        return copy


class Prepared(Protocol):
    """A solve that is set up over its arrays, and does not depend on the values in them."""

    def solve(self, ifail: int) -> tuple[Any, ...]:
        """Solve the problem that the arrays now hold, and return the routine's output scalars."""


def arrays_for(confun: Any) -> Arrays:
    """The arrays of a call. A Fortran program's callbacks bring their own, which can be kept."""
    lent: Arrays | None = confun.arrays if isinstance(confun, Subroutine) else None
    return lent or Arrays()


def callback(
    name: str, value: Any, kind: str = "", iuser: Any = None, ruser: Any = None
) -> Callable[..., Any]:
    """A procedure argument. Given the `kind` of its argument list, it may be a cfunc or a ctypes function."""
    function: Callable[..., Any] = adopt(name, value, kind, iuser, ruser) if kind else value
    if not callable(function):
        raise TypeError(f"{name} must be callable, not {type(value).__name__}")
    return function


def _block(name: str, value: Any, rows: int, columns: int, leading: int, intent: Intent) -> NDArray[Any]:
    array = _array(name, value, "f", intent)
    if array.ndim == 2 and array.shape[0] >= rows and array.shape[1] >= columns:
        return array[:rows, :columns]
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}, but {rows} by {columns} are needed")
    if leading >= rows and len(array) >= leading * columns:
        return array[: leading * columns].reshape(columns, leading).T[:rows]
    flat = _leading(name, array, leading * (columns - 1) + rows)
    step = flat.strides[0]
    return np.lib.stride_tricks.as_strided(flat, (rows, columns), (step, leading * step))


def in_place(name: str, value: Any, kind: Literal["f", "i"], size: int) -> NDArray[Any]:
    """The first elements of the caller's own real or integer array, for Python code to write to."""
    return _leading(name, _array(name, value, kind, "inout"), size)


def _array(name: str, value: Any, kind: str, intent: Intent) -> NDArray[Any]:
    usual = type(value) is np.ndarray and value.dtype is (_REAL if kind == "f" else _INTEGER)
    if usual and (intent == "in" or value.flags.writeable):
        return cast("NDArray[Any]", value)
    wanted = "float64" if kind == "f" else "int32 or int64"
    if intent != "in":
        if not isinstance(value, np.ndarray) or not value.flags.writeable:
            raise TypeError(f"{name} is written in place, so it must be a writable NumPy array of {wanted}")
        if value.dtype.kind != kind or value.itemsize < (8 if kind == "f" else 4):
            raise TypeError(f"{name} is written in place, so it must be of {wanted}, not {value.dtype}")
        return np.asarray(value)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in ("fiub" if kind == "f" else "iu") and array.size:
        what = "real numbers" if kind == "f" else "integers"
        raise TypeError(f"{name} must be an array of {what}, not {'None' if value is None else array.dtype}")
    return array


def _leading(name: str, array: NDArray[Any], size: int) -> NDArray[Any]:
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}, but must be one-dimensional")
    if len(array) < size:
        raise ValueError(f"{name} has {len(array)} elements, but {size} are needed")
    return array[:size]


def strings(name: str, value: Any, size: int, intent: Intent = "in") -> list[str]:
    """A CHARACTER array. An output must be a list, and is returned itself; an input gives a copy."""
    if (
        isinstance(value, str)
        or not hasattr(value, "__len__")
        or (intent != "in" and not isinstance(value, list))
    ):
        raise TypeError(f"{name} must be a list of str, not {type(value).__name__}")
    if len(value) < size:
        raise ValueError(f"{name} has {len(value)} elements, but {size} are needed")
    if intent != "out" and not all(isinstance(item, str) for item in value[:size]):
        raise TypeError(f"{name} must be a list of str")
    return list(value[:size]) if intent == "in" else value
