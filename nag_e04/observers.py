"""Watching solvers from outside the program that calls them.

The NAG-named routines have no argument for an observer, so one is installed for the current thread.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Observer = Callable[[Any], object]

_current: ContextVar[Observer | None] = ContextVar("observer", default=None)


def current() -> Observer | None:
    """The observer that wants every iteration record of this thread, if there is one."""
    return _current.get()


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    """Hand `observer` the iteration records of every NAG-named solver called inside the block."""
    token = _current.set(observer)
    try:
        yield
    finally:
        _current.reset(token)


def joined(first: Observer | None, second: Observer | None) -> Observer | None:
    """An observer that serves both, or whichever there is."""
    if first is None or second is None:
        return first or second
    return lambda record: (first(record), second(record))
