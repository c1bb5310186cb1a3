"""Compiling through Numba's public interface: slower to compile and to run, but with the same bits."""

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from nag_e04.jit import cache, signatures
from nag_e04.jit.twins import announce, twin

_OPTIONS = {"error_model": "numpy", "_nrt": False}
"""Kernels allocate nothing, so references to arrays need no counting."""
_dispatchers: list[Any] = []  # keeps the machine code alive


def load_or_compile(function: Callable[..., Any]) -> Any:
    """Machine code for an entry, from Numba's cache if it is there."""
    entry = twin(function, _inner_kernel)
    # Numba names its files after the function, and would not notice a change in a callee's source.
    entry.__qualname__ = cache.numba_name(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache.folder() / "numba")
    try:
        if not cache.numba_holds(function):
            announce()
        return _compile(function, entry, cached=True)
    except numba.TypingError:
        raise
    except Exception:  # no folder can be written, or a file is damaged
        return _compile(function, entry, cached=False)
    finally:
        numba.config.CACHE_DIR = users_folder


def _compile(function: Callable[..., Any], entry: Any, cached: bool) -> Any:
    _dispatchers.append(numba.njit(entry, nogil=True, cache=cached, **_OPTIONS))
    return _dispatchers[-1].compile(signatures.signature(function))


@functools.cache
def _inner_kernel(function: Callable[..., Any]) -> Any:
    return register_jitable(**_OPTIONS)(twin(function, _inner_kernel))
