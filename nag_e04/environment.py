"""Reading an environment variable on every call of a solver, in a tenth of the time of `os.environ.get`."""

import functools
import os

_data = getattr(os.environ, "_data", None) if os.name == "posix" else None
_encoded, _decoded = functools.cache(os.fsencode), functools.lru_cache(os.fsdecode)


def get(name: str) -> str:
    """Its value, or an empty string."""
    return os.environ.get(name, "") if _data is None else _decoded(_data.get(_encoded(name), b""))
