"""Compiling an entry with whichever release of Numba is installed."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numba

from nag_e04.jit import cache, signatures

_TUNED, _PLAIN = "nag_e04.jit.tuned", "nag_e04.jit.plain"
_tuned_failures: list[Exception] = []


def load_or_compile(function: Callable[..., Any]) -> Callable[..., Any]:
    """Machine code for an entry, callable from Python with positional arguments."""
    route = _PLAIN if _tuned_failures or cache.numba_holds(function) else _TUNED
    try:
        compiled: Callable[..., Any] = import_module(route).load_or_compile(function)
    except Exception as error:
        if route == _PLAIN or isinstance(error, numba.TypingError):
            raise
        _tuned_failures.append(error)  # this Numba's internals are not those that we know
        return load_or_compile(function)
    return signatures.checked(function, compiled) if cache.checks_bounds() else compiled
