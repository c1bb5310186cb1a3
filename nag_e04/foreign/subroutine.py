"""Calling a compiled callback from Python."""

import ctypes
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nag_e04.foreign.argument_lists import CALLBACKS, Argument, parse

_REAL = np.dtype(np.float64)
_COMPILED: Any = ctypes.CFUNCTYPE(None).__base__
"""The class of all ctypes functions."""


def address_of(array: NDArray[Any]) -> int:
    """Where an array starts. The first way is three times quicker."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.T))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # read-only, strided or empty
        return int(array.ctypes.data)


@functools.cache
def _prototype(count: int) -> Any:
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)


class Subroutine:
    """Machine code that takes every argument by address, called as the routines call a Python callback.

    `kind` names its list in CALLBACKS, `wide` says that its integers have 64 bits, and `users` holds the
    addresses of the arrays that it gets untouched.
    """

    def __init__(self, address: int, kind: str, wide: bool, users: Mapping[str, ctypes.c_void_p]) -> None:
        self.address, self.wide, self.users = address, wide, users
        self.arguments = parse(CALLBACKS[kind])
        self.links: list[NDArray[np.int64]] = []
        """Those that have been made to it."""
        self.arrays: Any = None
        """What `routines.arguments.arrays_for` gives for the call that this subroutine was passed to."""
        self._integer = np.dtype(np.int64 if wide else np.int32)
        self._inputs = [each.name for each in self.arguments if each.is_input]
        self._lengths = [each.length for each in self.arguments if each.kind == "c"]
        self._function = _prototype(len(self.arguments) + len(self._lengths))(address)

    def __call__(self, *values: Any) -> Any:
        given = dict(zip(self._inputs, values, strict=False))  # a bare list ignores IUSER and RUSER
        pointers: list[Any] = []
        cells: list[Any] = []
        copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        for argument in self.arguments:
            name, kind, _, extents, _, is_output = argument
            if not extents:
                cell = (ctypes.c_double if kind == "r" else ctypes.c_int64)(given.get(name, 0))
                pointers.append(ctypes.byref(cell))
                if is_output:
                    cells.append(cell)
            elif argument.is_users:
                pointers.append(self.users[name])
            else:
                pointers.append(address_of(self._laid_out(argument, given, copies)))
        self._function(*pointers, *self._lengths)
        for original, copy in copies:
            if original.flags.writeable:
                original[...] = copy
        results = [_value(cell) for cell in cells]
        return tuple(results) if len(results) > 1 else results[0] if results else None

    def _laid_out(
        self, argument: Argument, given: dict[str, Any], copies: list[tuple[NDArray[Any], NDArray[Any]]]
    ) -> NDArray[Any]:
        """An array as Fortran declares it: itself if it is so, else a copy that is noted in `copies`."""
        array: NDArray[Any] = given[argument.name]
        dtype = _REAL if argument.kind == "r" else self._integer
        if array.dtype == dtype and array.strides[0] == dtype.itemsize:
            if array.ndim == 1 or array.strides[1] == argument.shape(given)[0] * dtype.itemsize:
                return array
        padded = np.zeros(argument.shape(given), dtype, order="F")
        used = padded[tuple(map(slice, array.shape))]
        used[...] = array
        copies.append((array, used))
        return padded


def _value(cell: Any) -> float:
    """An integer's cell has 64 bits, of which the subroutine may have written only the lower 32."""
    return cell.value if isinstance(cell, ctypes.c_double) else ctypes.c_int32(cell.value).value


def adopt(name: str, value: Any, kind: str, iuser: Any, ruser: Any) -> Any:
    """A Numba cfunc or a ctypes function as a `Subroutine` with the list `kind`; anything else as it is."""
    function = value.ctypes if type(value).__name__ == "CFunc" else value
    if not isinstance(function, _COMPILED):
        return value
    arguments, declared = parse(CALLBACKS[kind]), function.argtypes
    if declared is not None:
        by_address = all(each is ctypes.c_void_p or issubclass(each, ctypes._Pointer) for each in declared)
        if len(declared) != len(arguments) or not by_address:
            wanted = ", ".join(each.name for each in arguments)
            raise TypeError(f"{name} is compiled, so it must take the addresses of {wanted}")
    wide = declared is not None and declared[0] is ctypes.POINTER(ctypes.c_int64)
    users = {"iuser": _users_address("iuser", iuser), "ruser": _users_address("ruser", ruser)}
    return Subroutine(ctypes.cast(function, ctypes.c_void_p).value or 0, kind, wide, users)


def _users_address(name: str, value: Any) -> ctypes.c_void_p:
    if value is None:
        return ctypes.c_void_p()
    if not isinstance(value, np.ndarray) or not value.flags.forc:
        raise TypeError(f"{name} goes to a compiled callback, so it must be a contiguous NumPy array or None")
    return ctypes.c_void_p(value.ctypes.data)
