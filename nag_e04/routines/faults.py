"""Bad input that a NAG-named routine meets, collected for a command that must explain its exit status.

The routines themselves answer as NAG's do, with a warning in the listing or a number.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("faults", default=None)


def note(message: str) -> None:
    """Record a fault in the user's input, if anybody is collecting."""
    if (faults := _collected.get()) is not None:
        faults.append(message)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the faults that this thread notes inside the block."""
    faults: list[str] = []
    token = _collected.set(faults)
    try:
        yield faults
    finally:
        _collected.reset(token)
