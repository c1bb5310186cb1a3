"""Serve a Fortran program's call: find the Python routine, call it, and store the results."""

import functools
import sys
import traceback
from collections.abc import Callable
from typing import Any

import nag_e04
import units
from nag_e04.fortran.call import Call, string_at
from nag_e04.fortran.program_units import ProgramUnits
from nag_e04.fortran.repeats import Repeats
from nag_e04.fortran.signatures import FUNCTIONS, ROUTINES
from units.table import current_table

_RETURN, _HARD_FAILURE, _TROUBLE = 0, 1, 2
_OF_ONE_STRING = {name.encode(): name for name, text in ROUTINES.items() if text in ("str:c", "string:c")}
"""The option routines that programs call inside their loops. They skip the general conversion."""


@functools.cache
def python_routine(name: str) -> Callable[..., Any]:
    """The function behind a Fortran name. NAG's have digits, and Stanford's have none."""
    if name.isalpha():
        from nag_e04 import stanford

        return getattr(stanford, name)  # type: ignore[no-any-return]
    return getattr(nag_e04, name)  # type: ignore[no-any-return]


def _exit_status(name: str, error: BaseException) -> int:
    """Say why the program must stop. A hard failure has said so already, unless messages are off."""
    is_hard_failure = isinstance(error, units.HardFailure)
    if isinstance(error, MemoryError):
        print(f"nag-e04: {name.upper()} needs more memory than there is", file=sys.stderr)
    elif is_hard_failure:
        print(f"nag-e04: {error}", file=sys.stderr)
    elif isinstance(error, units.UnitError | OSError | ValueError | TypeError | ImportError):
        print(f"nag-e04: {name.upper()}: {error}", file=sys.stderr)
    else:
        traceback.print_exception(error)
    return _HARD_FAILURE if is_hard_failure else _TROUBLE


def install(ffi: Any, lib: Any, wide: bool = False) -> Callable[..., int]:
    """Hand the units to the program, and return the dispatcher that startup.c calls.

    `wide` says that the program's integers have 64 bits. Libraries that earlier releases built call this
    too; they cannot repeat a solve.
    """
    table = current_table()
    table.provider = ProgramUnits(ffi, lib)
    repeats = Repeats(lib) if hasattr(lib, "nag_e04_load") else None

    def serve(routine: bytes, addresses: Any, lengths: Any, value: Any) -> None:
        for connection in list(table.connections.values()):
            connection.line = 0  # the program may have moved on since the last call
        name = routine.decode()
        call = Call(ffi, name, addresses, lengths, wide)
        repeat = repeats.lend_arrays(routine, call) if repeats and call.subroutines else None
        results = python_routine(name)(*call.inputs(), **call.keywords())
        if name in FUNCTIONS:
            value[0] = results
        else:
            call.store(results)
        if repeats and repeat:
            repeats.add(routine, repeat)

    def dispatch(name: Any, addresses: Any, lengths: Any, value: Any) -> int:
        routine = ffi.string(name)
        try:
            if routine in _OF_ONE_STRING:
                python_routine(_OF_ONE_STRING[routine])(string_at(ffi, addresses[0], lengths[0]))
            elif not (repeats and repeats.serve(routine, addresses)):
                serve(routine, addresses, lengths, value)
        except BaseException as error:  # nothing can be raised through Fortran
            return 1 + _exit_status(routine.decode(), error)
        return 1 + _RETURN

    return dispatch
