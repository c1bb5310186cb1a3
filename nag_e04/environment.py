"""What the process can find out about its surroundings."""

import functools
import os

_data = getattr(os.environ, "_data", None) if os.name == "posix" else None
_encoded, _decoded = functools.cache(os.fsencode), functools.lru_cache(os.fsdecode)


def get(name: str) -> str:
    """A variable, or an empty string. Every solve asks, so this takes a tenth of `os.environ.get`'s time."""
    return os.environ.get(name, "") if _data is None else _decoded(_data.get(_encoded(name), b""))


def cores() -> int:
    """How many processors this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
