"""The actual arguments of one call from a Fortran program, as the Python routine takes them."""

import ctypes
import functools
import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import nag_e04
from nag_e04.foreign import Subroutine
from nag_e04.foreign.argument_lists import Argument, parse
from nag_e04.fortran.signatures import FIXED_NAMES, OWN_CALLBACKS, ROUTINES

_NARROW: dict[str, Any] = {"i": ctypes.c_int32, "l": ctypes.c_int32, "r": ctypes.c_double}
_WIDE = _NARROW | dict.fromkeys("il", ctypes.c_int64)
_Placed = list[tuple[int, Argument]]


class _Layout(NamedTuple):
    """A routine's arguments by their kinds, each with its place in the list."""

    places: dict[str, int]
    inputs: list[int]
    scalars: _Placed
    """Those that are inputs."""
    arrays: _Placed
    callbacks: _Placed
    outputs: _Placed
    extents: list[str]
    """The scalars on which the sizes of the arrays depend."""


@functools.cache
def _layout(routine: str) -> _Layout:
    placed = list(enumerate(parse(ROUTINES[routine])))
    arrays = [(k, each) for k, each in placed if each.extents and not each.is_users]
    words = "+".join(extent for _, each in arrays for extent in each.extents).replace("*", "+").split("+")
    return _Layout(
        {each.name: k for k, each in placed},
        [k for k, each in placed if each.is_input],
        [(k, each) for k, each in placed if each.is_input and not (each.extents or each.is_callback)],
        arrays,
        [(k, each) for k, each in placed if each.is_callback],
        [(k, each) for k, each in placed if each.is_output],
        [each.name for _, each in placed if each.name in words],
    )


@functools.lru_cache(maxsize=256)
def _sizes(routine: str, *extents: int) -> list[int]:
    layout = _layout(routine)
    scalars = dict(zip(layout.extents, extents, strict=True))
    return [math.prod(each.shape(scalars)) for _, each in layout.arrays]


@functools.lru_cache(maxsize=1024)
def _view(ffi: Any, address: int, size: int, cell: Any) -> NDArray[Any]:
    """A flat view of the program's memory. A loop passes the same arrays again and again."""
    length = min(size, sys.maxsize // 8) * ctypes.sizeof(cell) if address else 0
    return np.frombuffer(ffi.buffer(ffi.cast("char *", address), length), cell)


def string_at(ffi: Any, address: Any, length: int) -> str:
    """An input string. From C it may end sooner, and its length may be an int with junk above it."""
    length &= 0x7FFF_FFFF
    return str(ffi.string(ffi.cast("char *", address), length), "latin-1") if length else ""


class Call:
    """The arguments are at `addresses`. One more follows for FIXED_NAMES and OWN_CALLBACKS."""

    def __init__(self, ffi: Any, routine: str, addresses: Any, lengths: Any, wide: bool) -> None:
        self.ffi, self._routine, self._lengths, self._wide = ffi, routine, lengths, wide
        self._layout = _layout(routine)
        self.signature, self.places = parse(ROUTINES[routine]), self._layout.places
        self.cells = _WIDE if wide else _NARROW
        self.addresses = self.numbers(addresses)
        self.users: dict[str, ctypes.c_void_p] = {}
        self.subroutines = {
            each.name: Subroutine(self.addresses[k], each.kind, wide, self.users)
            for k, each in self._layout.callbacks
        }
        for subroutine in self.subroutines.values():
            for each in subroutine.arguments:
                if each.is_users:
                    self.users[each.name] = ctypes.c_void_p(self.addresses[self.places[each.name]])
        self._string_arrays: list[tuple[int, list[str]]] = []

    def numbers(self, addresses: Any) -> list[int]:
        """The C array of a call's addresses, as integers."""
        count = len(self.signature) + (self._routine in FIXED_NAMES or self._routine in OWN_CALLBACKS)
        return list(self.ffi.unpack(self.ffi.cast("uintptr_t *", addresses), count))

    def inputs(self) -> list[Any]:
        """The positional arguments of the Python routine. The user's own arrays are None."""
        layout, addresses = self._layout, self.addresses
        values: list[Any] = [None] * len(self.signature)
        for k, each in layout.scalars:
            values[k] = self._scalar(k, each)
        sizes = _sizes(self._routine, *[values[self.places[name]] for name in layout.extents])
        for (k, each), size in zip(layout.arrays, sizes, strict=True):
            cell = self.cells.get(each.kind)
            values[k] = _view(self.ffi, addresses[k], size, cell) if cell else self._strings(k, size)
        for k, each in layout.callbacks:
            own = OWN_CALLBACKS.get(self._routine) if addresses[k] == addresses[-1] else None
            values[k] = getattr(nag_e04, own) if own else self.subroutines[each.name]
        return [values[k] for k in layout.inputs]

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
        for k, strings in self._string_arrays:
            self._store_text(k, strings)
        for (k, each), value in zip(self._layout.outputs, results, strict=True) if results else ():
            if each.kind == "c":
                self._store_text(k, [value])
                continue
            cell = self.cells[each.kind].from_address(self.addresses[k])
            if not each.is_input or cell.value != value:
                cell.value = value if each.kind == "r" or self._wide else min(value, 2**31 - 1)

    def _scalar(self, k: int, argument: Argument) -> Any:
        if argument.kind == "c":
            return string_at(self.ffi, self.addresses[k], self._length(k))
        value = self.cells[argument.kind].from_address(self.addresses[k]).value
        if argument.name == "ifail":  # old programs pass any number, of which only the sign counts
            return (value > 0) - (value < 0)
        return bool(value) if argument.kind == "l" else value

    def _length(self, k: int) -> int:
        return self.signature[k].length or self._lengths[k] & 0x7FFF_FFFF

    def _text(self, k: int, count: int) -> str:
        return ctypes.string_at(self.addresses[k], count * self._length(k)).decode("latin-1")

    def _strings(self, k: int, count: int) -> list[str]:
        """A CHARACTER array, as a list that is copied back."""
        text, length = self._text(k, count), self._length(k)
        strings = [text[start : start + length] for start in range(0, len(text), length)]
        self._string_arrays.append((k, strings))
        return strings

    def _store_text(self, k: int, strings: list[str]) -> None:
        length = self._length(k)
        text = "".join(string[:length].ljust(length) for string in strings)
        if text != self._text(k, len(strings)):
            ctypes.memmove(self.addresses[k], text.encode("latin-1", "replace"), len(text))
