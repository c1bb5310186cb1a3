"""Serve a Fortran program's call: view its arguments as Python objects, call, and store the results."""

import math
import sys
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nag_e04
import units
from nag_e04.fortran.program_units import ProgramUnits
from nag_e04.fortran.signatures import CALLBACKS, FUNCTIONS, ROUTINES, Argument
from units.table import current_table

_C_TYPES = {"i": "int *", "l": "int *", "r": "double *"}
_DTYPES: dict[str, Any] = {"i": np.int32, "l": np.int32, "r": np.float64}
_RETURN, _HARD_FAILURE, _TROUBLE = 0, 1, 2


def _extents(argument: Argument, scalars: dict[str, Any]) -> list[int]:
    """Evaluate an array's extents. A negative one is the routine's to refuse."""
    sums = (
        sum(scalars[term] if term in scalars else int(term) for term in each.split("+"))
        for each in argument.extents
    )
    return [max(total, 0) for total in sums]


class _Call:
    """The actual arguments of one call."""

    def __init__(self, ffi: Any, signature: tuple[Argument, ...], addresses: Any, lengths: Any) -> None:
        self.ffi = ffi
        self.signature = signature
        self.addresses = {each.name: addresses[k] for k, each in enumerate(signature)}
        self.lengths = {each.name: each.length or lengths[k] for k, each in enumerate(signature)}
        self.scalars = {
            each.name: self._load(each)
            for each in signature
            if each.is_input and not each.extents and each.kind not in CALLBACKS
        }
        self.string_arrays: list[tuple[Argument, list[str]]] = []

    def _load(self, argument: Argument) -> Any:
        if argument.kind == "c":
            return self._text(argument, 1)
        value = self.ffi.cast(_C_TYPES[argument.kind], self.addresses[argument.name])[0]
        if argument.name == "ifail":  # old programs pass any number, of which only the sign counts
            return (value > 0) - (value < 0)
        return bool(value) if argument.kind == "l" else value

    def _text(self, argument: Argument, count: int) -> str:
        size = count * self.lengths[argument.name]
        return str(self.ffi.buffer(self.addresses[argument.name], size)[:], "latin-1")

    def _store_text(self, argument: Argument, strings: list[str]) -> None:
        length = self.lengths[argument.name]
        text = "".join(string[:length].ljust(length) for string in strings)
        if text != self._text(argument, len(strings)):
            self.ffi.memmove(self.addresses[argument.name], text.encode("latin-1", "replace"), len(text))

    def _array(self, argument: Argument) -> Any:
        """A flat view of the program's memory; for CHARACTER, a list that is copied back."""
        size = math.prod(_extents(argument, self.scalars))
        if argument.kind == "c":
            text, length = self._text(argument, size), self.lengths[argument.name]
            strings = [text[start : start + length] for start in range(0, len(text), length)]
            self.string_arrays.append((argument, strings))
            return strings
        dtype = np.dtype(_DTYPES[argument.kind])
        size = min(size, sys.maxsize // dtype.itemsize)
        return np.frombuffer(self.ffi.buffer(self.addresses[argument.name], size * dtype.itemsize), dtype)

    def inputs(self) -> list[Any]:
        """Return the arguments of the Python routine."""
        values: list[Any] = []
        for argument in self.signature:
            if argument.kind in CALLBACKS:
                values.append(_Callback(self, argument))
            elif argument.extents:
                values.append(None if argument.is_users else self._array(argument))
            elif argument.is_input:
                values.append(self.scalars[argument.name])
        return values

    def store(self, results: tuple[Any, ...] | None) -> None:
        """Store what has changed, and only that: the program may have passed a constant."""
        for argument, strings in self.string_arrays:
            self._store_text(argument, strings)
        outputs = [argument for argument in self.signature if argument.is_output]
        for argument, value in zip(outputs, results, strict=True) if results else ():
            if argument.kind == "c":
                self._store_text(argument, [value])
                continue
            cell = self.ffi.cast(_C_TYPES[argument.kind], self.addresses[argument.name])
            if not argument.is_input or cell[0] != value:
                cell[0] = value if argument.kind == "r" else min(int(value), 2**31 - 1)


class _Callback:
    """A subroutine of the program, called as the Python routines call their callbacks."""

    def __init__(self, call: _Call, procedure: Argument) -> None:
        self.call = call
        self.signature = CALLBACKS[procedure.kind]
        self.input_names = [each.name for each in self.signature if each.is_input]
        self.lengths = [each.length for each in self.signature if each.kind == "c"]
        parameters = ", ".join(["void *"] * len(self.signature) + ["size_t"] * len(self.lengths))
        self.function = call.ffi.cast(f"void (*)({parameters})", call.addresses[procedure.name])

    def __call__(self, *values: Any) -> Any:
        ffi, given = self.call.ffi, dict(zip(self.input_names, values, strict=True))
        pointers, outputs = [], []
        copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        for argument in self.signature:
            if argument.is_users:
                pointers.append(self.call.addresses[argument.name])
            elif argument.extents:
                pointers.append(ffi.from_buffer(_laid_out(argument, given, copies).T))
            else:
                pointers.append(ffi.new(_C_TYPES[argument.kind], given.get(argument.name, 0)))
                if argument.is_output:
                    outputs.append(pointers[-1])
        self.function(*pointers, *self.lengths)
        for original, copy in copies:
            original[...] = copy
        results = tuple(cell[0] for cell in outputs)
        return results if len(results) > 1 else results[0] if results else None


def _laid_out(
    argument: Argument, given: dict[str, Any], copies: list[tuple[NDArray[Any], NDArray[Any]]]
) -> NDArray[Any]:
    """Return a callback's array as Fortran declares it: itself if it is so, else a copy noted in `copies`."""
    array: NDArray[Any] = given[argument.name]
    dtype, shape = _DTYPES[argument.kind], tuple(_extents(argument, given))
    if array.dtype == dtype and array.flags.f_contiguous and (array.ndim == 1 or array.shape == shape):
        return array
    padded = np.zeros(shape, dtype, order="F")
    used = padded[tuple(map(slice, array.shape))]
    used[...] = array
    if array.flags.writeable:
        copies.append((array, used))
    return padded


def _serve(ffi: Any, name: str, addresses: Any, lengths: Any, value: Any) -> None:
    for connection in list(current_table().connections.values()):
        connection.line = 0  # the program may have moved on since the last call
    call = _Call(ffi, ROUTINES[name], addresses, lengths)
    results = getattr(nag_e04, name)(*call.inputs())
    if name in FUNCTIONS:
        value[0] = results
    else:
        call.store(results)


def _exit_status(name: str, error: BaseException) -> int:
    """Say why the program must stop. A hard failure has said so already, unless messages are off."""
    is_hard_failure = isinstance(error, units.HardFailure)
    if isinstance(error, MemoryError):
        print(f"nag-e04: {name.upper()} needs more memory than there is", file=sys.stderr)
    elif is_hard_failure:
        print(f"nag-e04: {error}", file=sys.stderr)
    elif isinstance(error, units.UnitError | OSError | ValueError):
        print(f"nag-e04: {name.upper()}: {error}", file=sys.stderr)
    else:
        traceback.print_exception(error)
    return _HARD_FAILURE if is_hard_failure else _TROUBLE


def install(ffi: Any, lib: Any) -> Callable[..., int]:
    """Hand the units to the program, and return the dispatcher that startup.c calls."""
    current_table().provider = ProgramUnits(ffi, lib)

    def dispatch(routine: Any, addresses: Any, lengths: Any, value: Any) -> int:
        name = ffi.string(routine).decode()
        try:
            _serve(ffi, name, addresses, lengths, value)
        except BaseException as error:  # nothing can be raised through Fortran
            return 1 + _exit_status(name, error)
        return 1 + _RETURN

    return dispatch
