"""The compilation cache on disk.

Numba's own cache misses a change in a callee's file, so this one names each file by a digest of every
source that the entry reaches. A file carries a checksum and is moved into place whole: damage, a full or
read-only disk and two processes writing at once cost a compilation at worst.
"""

import contextlib
import dis
import functools
import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from types import CodeType
from typing import Any, get_type_hints

import numpy as np

from nag_e04.jit.marks import KERNELS

_CHECKSUM_BYTES = 32
_VERSIONS_KEPT = 16
_COMPILER = [f"nag_e04.jit.{name}" for name in ("marks", "signatures", "twins", "tuned", "linking")]


def folder() -> Path:
    """The user's cache folder for this package: NAG_E04_CACHE, or the platform's usual place."""
    if chosen := os.environ.get("NAG_E04_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "nag-e04"


def checks_bounds() -> bool:
    """Whether Numba's bounds checking is switched on."""
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


@functools.cache
def globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    """The module-level objects that a function refers to, by name."""

    def names(code: CodeType) -> Iterator[str]:
        yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from names(constant)

    scope = function.__globals__
    return {name: scope[name] for name in names(function.__code__) if name in scope}


def is_kernel(value: object) -> bool:
    """Whether `value` is a function marked as a kernel."""
    return callable(value) and not isinstance(value, type) and value in KERNELS


def _ingredients(function: Callable[..., Any]) -> list[str]:
    """Everything that decides an entry's machine code: source files, and constants from anywhere."""
    modules, constants, seen = set(), set(), set()
    pending: list[Any] = [function]
    while pending:
        item = pending.pop()
        if item in seen:
            continue
        seen.add(item)
        modules.add(item.__module__)
        used = dict(get_type_hints(item))
        if not isinstance(item, type):
            used |= globals_used(item)
        for name, value in used.items():
            if is_kernel(value) or (isinstance(value, type) and value.__module__ != "builtins"):
                pending.append(value)
            elif isinstance(value, int | float | tuple):
                constants.add(f"{name}={value!r}")
            elif isinstance(value, np.ndarray):
                constants.add(f"{name}={value.tobytes().hex()}")
    return [_source_digest(name) for name in (*sorted(modules), *_COMPILER)] + sorted(constants)


@functools.cache
def _source_digest(module: str) -> str:
    """Read through its loader, since a module may lie in a zip file. With no source, nothing is reused."""
    try:
        loaded: Any = sys.modules.get(module)
        spec: Any = None if loaded else find_spec(module)
        loader, path = (loaded.__loader__, loaded.__file__) if loaded else (spec.loader, spec.origin)
        return hashlib.sha256(loader.get_data(path)).hexdigest()
    except (AttributeError, OSError, TypeError):
        return os.urandom(16).hex()


@functools.cache
def _toolchain() -> str:
    """Python and Numba, identified without the cost of importing Numba."""
    spec = find_spec("numba")
    version = Path(str(spec and spec.origin)).with_name("_version.py")
    return sys.version + platform.machine() + (version.read_text() if version.exists() else "")


def _stem(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


@functools.cache
def _key(function: Callable[..., Any]) -> str:
    text = "\0".join([_toolchain(), str(checks_bounds()), *_ingredients(function)])
    return f"{_stem(function)}-{_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _path(function: Callable[..., Any], processor: str) -> Path:
    return folder() / "kernels" / f"{_key(function)}-{_digest(processor)}"


def holds(function: Callable[..., Any]) -> bool:
    """Whether the entry seems to have been compiled before, for this processor or another."""
    return _exists(f"kernels/{_key(function)}-*") or numba_holds(function)


def numba_name(function: Callable[..., Any]) -> str:
    """The entry's name in Numba's own cache, which serves where `tuned` cannot."""
    return _key(function).replace(".", "_").replace("-", "_")


def numba_holds(function: Callable[..., Any]) -> bool:
    """Whether the entry is in that cache."""
    return _exists(f"numba/*/*{numba_name(function)}*")


def _exists(pattern: str) -> bool:
    try:
        return any(folder().glob(pattern))
    except OSError:
        return False


def load(function: Callable[..., Any], processor: str) -> bytes | None:
    """What `store` saved for this entry, or None if it is absent or damaged."""
    try:
        content = _path(function, processor).read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return payload if hashlib.sha256(payload).digest() == checksum else None


def store(function: Callable[..., Any], processor: str, payload: bytes) -> None:
    """Save an entry's machine code if the disk allows, and drop its oldest versions."""
    path = _path(function, processor)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / "draft"
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        versions = sorted(path.parent.glob(f"{_stem(function)}-*"), key=os.path.getmtime)
        for old in versions[:-_VERSIONS_KEPT]:
            old.unlink()
