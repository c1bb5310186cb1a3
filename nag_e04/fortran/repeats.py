"""Serving a silent SQP solve again without setting it up again.

A small problem is solved in less time than it takes Python to look at thirty arguments. So the set-up of
a silent call is kept, with a *plan* that repeats.c carries out at the next call: check that the sizes,
the options and the addresses are the same, and fill the few arrays that are copies. An array that has
moved, such as X(1,K) in a loop over K, is a copy from then on.
"""

import ctypes
from collections import defaultdict, deque
from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nag_e04.foreign.subroutine import address_of
from nag_e04.fortran.call import Call
from nag_e04.routines.arguments import Arrays, Intent, Prepared

_MOST_KEPT = 16
"""For each routine."""
_OTHER_VALUES, _MOVED = 2, 3
_RESULTS = {"iter": 0, "objf": 1, "ifail": 2, "inform": 2}
_STANFORDS_NAMES = {"objgrd": "grad", "iwork": "iw", "work": "w"}


class Action(IntEnum):
    """What one step of a plan does with one argument, in the order of the steps."""

    END = 0
    SAME_ADDRESS = 1
    SAME_BYTES = 2
    ADDRESS = 3
    """Store the argument's address."""
    IFAIL = 4
    RESULT = 5
    INPUT = 6
    """Copy an array in."""
    OUTPUT = 7
    """Copy an array in, and afterwards out."""


Step = tuple[int, ...]
"""The action, the argument's place, our own memory; and rows, columns, leading dimension, is_integer."""


class Repeat(Arrays):
    """The arrays of one call; and, if the routine asks to keep its solve, the plan for the next."""

    def __init__(self, call: Call, moving: set[str]) -> None:
        super().__init__()
        self.prepared: Prepared | None = None
        self._call, self._moving = call, moving
        self._views: list[str] = []
        self._copied: list[Step] = []
        self._memory: list[Any] = []

    def _contiguous(
        self, name: str, part: NDArray[Any], dtype: np.dtype[Any], intent: Intent
    ) -> NDArray[Any]:
        name = name if name in self._call.places else _STANFORDS_NAMES[name]
        if name in self._moving:
            array = self._copy(part, dtype, intent)
        elif (array := super()._contiguous(name, part, dtype, intent)) is part:
            self._views.append(name)
            return part
        rows, columns = (*part.shape, 1)[:2]
        layout = rows, columns, part.strides[-1] // part.itemsize, dtype.kind == "i"
        action = Action.INPUT if intent == "in" else Action.OUTPUT
        self._copied.append((action, self._call.places[name], address_of(array), *layout))
        self._memory.append(array)
        return array

    def keep(self, prepared: Prepared, options: Any) -> None:
        """Make the plan."""
        self.prepared = prepared
        self.options = None if "iwsav" in self._call.places else options
        self.values = dict(options.common.values)
        steps = [*self._checks(), *self._addresses(), *self._results(), *self._copied, (Action.END,)]
        self._memory.append(np.array([(*step, 0, 0, 0, 0, 0, 0)[:7] for step in steps], np.int64))
        self.plan = self._call.ffi.cast("void *", address_of(self._memory[-1]))

    def _checks(self) -> Iterator[Step]:
        call = self._call
        for place, each in enumerate(call.signature):
            address = call.addresses[place]
            if each.is_callback:
                continue
            if each.name in ("iwsav", "rwsav") or not (each.extents or each.is_output):
                size = (each.shape({}) or (1,))[0] * ctypes.sizeof(call.cells[each.kind])
                self._memory.append(ctypes.create_string_buffer(ctypes.string_at(address, size)))
                yield Action.SAME_BYTES, place, ctypes.addressof(self._memory[-1]), size
        for name in (*call.subroutines, *self._views):
            yield Action.SAME_ADDRESS, call.places[name], call.addresses[call.places[name]]

    def _addresses(self) -> Iterator[Step]:
        """IUSER and RUSER may move freely."""
        call = self._call
        for name, cell in call.users.items():
            yield Action.ADDRESS, call.places[name], ctypes.addressof(cell)
        for subroutine in call.subroutines.values():
            for link in subroutine.links:
                for k, each in enumerate(subroutine.arguments):
                    if each.is_users:
                        yield Action.ADDRESS, call.places[each.name], address_of(link) + 8 * k

    def _results(self) -> Iterator[Step]:
        for place, each in enumerate(self._call.signature):
            if each.name == "ifail":
                yield Action.IFAIL, place
            if each.is_output:
                yield Action.RESULT, place, 0, _RESULTS[each.name], 0, 0, each.kind == "i"

    def note_moves(self, addresses: Any) -> bool:
        """Mark the arrays that are not where they were. Returns whether there are any."""
        call = self._call
        now = call.numbers(addresses)
        moved = {name for name in self._views if now[call.places[name]] != call.addresses[call.places[name]]}
        self._moving |= moved
        return bool(moved)


class Repeats:
    """The solves that are kept, the latest first. One that is running is not among them."""

    def __init__(self, lib: Any) -> None:
        self._load, self._unload = lib.nag_e04_load, lib.nag_e04_unload
        self._kept: dict[bytes, deque[Repeat]] = defaultdict(lambda: deque(maxlen=_MOST_KEPT))
        self._moving: dict[bytes, set[str]] = defaultdict(set)

    def lend_arrays(self, routine: bytes, call: Call) -> Repeat:
        """Let the routine find arrays that it can keep, through the call's callbacks."""
        repeat = Repeat(call, self._moving[routine])
        for subroutine in call.subroutines.values():
            subroutine.arrays = repeat
        return repeat

    def add(self, routine: bytes, repeat: Repeat) -> None:
        """Keep a solve that has ended, if its routine asked for that."""
        if repeat.prepared is not None:
            self._kept[routine].appendleft(repeat)

    def serve(self, routine: bytes, addresses: Any) -> bool:
        """Serve a call with a kept solve, if one fits."""
        kept = self._kept[routine]
        for _ in range(len(kept)):
            try:
                repeat = kept.popleft()
            except IndexError:  # other threads have the rest
                return False
            options, ifail = repeat.options, _OTHER_VALUES
            if options is None or options.common.values == repeat.values:
                ifail = self._load(repeat.plan, addresses)
            if ifail < _OTHER_VALUES:
                if options is not None:
                    options.common.after_solve(True)
                self._unload(repeat.plan, addresses, *repeat.prepared.solve(ifail))  # type: ignore[union-attr]
                kept.appendleft(repeat)
                return True
            if ifail != _MOVED or not repeat.note_moves(addresses):
                kept.append(repeat)
        return False
