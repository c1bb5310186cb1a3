"""The actual arguments of one call from a Fortran program, as the Python routine takes them."""

import ctypes
import functools
import math
import sys
from typing import Any

import numpy as np

import nag_e04
from nag_e04.foreign import Subroutine
from nag_e04.foreign.argument_lists import Argument, parse
from nag_e04.fortran.signatures import FIXED_NAMES, OWN_CALLBACKS, ROUTINES

_NARROW: dict[str, np.dtype[Any]] = {"i": np.dtype(np.int32), "l": np.dtype(np.int32), "r": np.dtype(float)}
_WIDE = _NARROW | dict.fromkeys("il", np.dtype(np.int64))
_CELLS: dict[np.dtype[Any], Any] = {
    _NARROW["i"]: ctypes.c_int32,
    _WIDE["i"]: ctypes.c_int64,
    _WIDE["r"]: ctypes.c_double,
}


@functools.cache
def _places(routine: str) -> dict[str, int]:
    return {each.name: place for place, each in enumerate(parse(ROUTINES[routine]))}


class Call:
    """The arguments are at `addresses`. One more follows for FIXED_NAMES and OWN_CALLBACKS."""

    def __init__(self, ffi: Any, routine: str, addresses: Any, lengths: Any, wide: bool) -> None:
        self.ffi, self._routine, self._lengths, self._wide = ffi, routine, lengths, wide
        self.signature, self.places = parse(ROUTINES[routine]), _places(routine)
        self.dtypes = _WIDE if wide else _NARROW
        self.addresses = self.numbers(addresses)
        self.users: dict[str, ctypes.c_void_p] = {}
        self.subroutines: dict[str, Subroutine] = {}
        self._scalars: dict[str, Any] = {}
        self._string_arrays: list[tuple[Argument, list[str]]] = []
        for each, address in zip(self.signature, self.addresses, strict=False):
            if each.is_callback:
                self.subroutines[each.name] = Subroutine(address, each.kind, wide, self.users)
            elif not each.extents and each.is_input:
                self._scalars[each.name] = self._scalar(each, address)
        for subroutine in self.subroutines.values():
            for each in subroutine.arguments:
                if each.is_users:
                    self.users[each.name] = ctypes.c_void_p(self.addresses[self.places[each.name]])

    def numbers(self, addresses: Any) -> list[int]:
        """The C array of a call's addresses, as integers."""
        count = len(self.signature) + (self._routine in FIXED_NAMES or self._routine in OWN_CALLBACKS)
        return list(self.ffi.unpack(self.ffi.cast("uintptr_t *", addresses), count))

    def _length(self, argument: Argument) -> int:
        """Many C programs pass a string's length as an int, which leaves the upper half undefined."""
        return argument.length or self._lengths[self.places[argument.name]] & 0x7FFF_FFFF

    def _scalar(self, argument: Argument, address: int) -> Any:
        if argument.kind == "c":  # a C string may end sooner
            length = self._length(argument)
            return (
                self.ffi.string(self.ffi.cast("char *", address), length).decode("latin-1") if length else ""
            )
        value = _CELLS[self.dtypes[argument.kind]].from_address(address).value
        if argument.name == "ifail":  # old programs pass any number, of which only the sign counts
            return (value > 0) - (value < 0)
        return bool(value) if argument.kind == "l" else value

    def _text(self, argument: Argument, count: int) -> str:
        address = self.addresses[self.places[argument.name]]
        return ctypes.string_at(address, count * self._length(argument)).decode("latin-1")

    def _store_text(self, argument: Argument, strings: list[str]) -> None:
        length = self._length(argument)
        text = "".join(string[:length].ljust(length) for string in strings)
        if text != self._text(argument, len(strings)):
            address = self.addresses[self.places[argument.name]]
            ctypes.memmove(address, text.encode("latin-1", "replace"), len(text))

    def _array(self, argument: Argument, address: int) -> Any:
        """A flat view of the program's memory; for CHARACTER, a list that is copied back."""
        size = math.prod(argument.shape(self._scalars))
        if argument.kind == "c":
            text, length = self._text(argument, size), self._length(argument)
            strings = [text[start : start + length] for start in range(0, len(text), length)]
            self._string_arrays.append((argument, strings))
            return strings
        dtype = self.dtypes[argument.kind]
        size = min(size, sys.maxsize // dtype.itemsize) if address else 0
        return np.frombuffer(self.ffi.buffer(self.ffi.cast("char *", address), size * dtype.itemsize), dtype)

    def inputs(self) -> list[Any]:
        """The positional arguments of the Python routine."""
        values: list[Any] = []
        for each, address in zip(self.signature, self.addresses, strict=False):
            if each.is_callback:
                is_ours = self._routine in OWN_CALLBACKS and address == self.addresses[-1]
                values.append(
                    getattr(nag_e04, OWN_CALLBACKS[self._routine]) if is_ours else self.subroutines[each.name]
                )
            elif each.extents:
                values.append(None if each.is_users else self._array(each, address))
            elif each.is_input:
                values.append(self._scalars[each.name])
        return values

    def keywords(self) -> dict[str, Subroutine]:
        """The subroutine that the routine calls by a fixed name, if there is one."""
        if (name := FIXED_NAMES.get(self._routine)) is None:
            return {}
        if not self.addresses[-1]:
            raise ValueError(
                f"it calls a subroutine named {name.upper()}, which the program does not have. It must not "
                f"be in a module; if it is in an archive, link with -Wl,-u,{name}_"
            )
        return {name: Subroutine(self.addresses[-1], f"BARE_{name.upper()}", self._wide, {})}

    def store(self, results: tuple[Any, ...] | None) -> None:
        """Store what has changed, and only that: the program may have passed a constant."""
        for argument, strings in self._string_arrays:
            self._store_text(argument, strings)
        if not results:
            return
        outputs = [argument for argument in self.signature if argument.is_output]
        for argument, value in zip(outputs, results, strict=True):
            if argument.kind == "c":
                self._store_text(argument, [value])
                continue
            cell = _CELLS[self.dtypes[argument.kind]].from_address(self.addresses[self.places[argument.name]])
            if not argument.is_input or cell.value != value:
                cell.value = value if argument.kind == "r" or self._wide else min(value, 2**31 - 1)
