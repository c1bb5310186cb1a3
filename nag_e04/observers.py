"""Watching solvers from outside the program that calls them.

The NAG-named routines have no argument for an observer, so one is installed for the current thread.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

Observer = Callable[[Any], object]


class Labels(NamedTuple):
    """What a routine knows of a problem and its solver does not."""

    names: Sequence[str]
    """Of the variables and then the rows; or empty."""
    constant: float
    """A term of the objective."""


_current: ContextVar[Observer | None] = ContextVar("observer", default=None)


def current() -> Observer | None:
    """The observer that wants every iteration record of this thread, if there is one."""
    return _current.get()


def introduce(problem: object, labels: Labels | None = None) -> Observer | None:
    """Tell this thread's observer which problem the next records belong to, and return that observer."""
    observer = _current.get()
    if observer is not None:
        observer(problem)
        if labels is not None:
            observer(labels)
    return observer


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
