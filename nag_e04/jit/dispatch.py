"""Deciding, call by call, whether an entry runs interpreted or compiled."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from nag_e04 import environment
from nag_e04.jit.marks import Function

# The interpreter does about three million inner-loop steps a second. It keeps the work until it has
# spent about as long as the switch costs: a fraction of a second to load, many seconds to compile.
_WORTH_LOADING = 4e5
_WORTH_COMPILING = 1e7
_COST_OF_A_CALL = 200

_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
_lock = threading.RLock()
_interpreted_work = 0.0
if hasattr(os, "register_at_fork"):  # a child would inherit locks that only another thread could release
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def mode() -> str:
    """The setting of NAG_E04_JIT: auto, always or never."""
    return _checked_mode(environment.get("NAG_E04_JIT"))


@functools.cache
def _checked_mode(text: str) -> str:
    setting = text.strip().lower() or "auto"
    if setting not in ("auto", "always", "never"):
        raise ValueError(f"NAG_E04_JIT is {setting!r}; it must be auto, always or never")
    return setting


def select(function: Function, work: float) -> Function:
    """The version of an entry to use for a job of about `work` inner-loop steps."""
    global _interpreted_work
    setting = mode()
    if setting == "never":
        return cast(Function, _interpreted(function))
    if function in _compiled:
        return cast(Function, _compiled[function])
    _interpreted_work += work + _COST_OF_A_CALL
    if setting == "always" or _interpreted_work > _WORTH_COMPILING:
        return compile_entry(function)
    if _interpreted_work > _WORTH_LOADING and _is_cached(function):
        return compile_entry(function)
    return cast(Function, _interpreted(function))


def compile_entry(function: Function) -> Function:
    """The compiled version of an entry, from the cache if it is there."""
    with _lock:
        if function not in _compiled:
            from nag_e04.jit.compiler import load_or_compile

            _compiled[function] = load_or_compile(function)
        return cast(Function, _compiled[function])


@functools.cache
def _is_cached(function: Callable[..., Any]) -> bool:
    from nag_e04.jit import cache

    return cache.holds(function)


@functools.cache
def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function itself, with overflow and NaN as silent as they are in compiled code."""
    return np.errstate(all="ignore")(function)
