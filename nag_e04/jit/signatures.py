"""From an entry's annotations to Numba's types, and a check that arguments agree with them."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any, get_type_hints

import numpy as np
from numba import from_dtype, types

from nag_e04.jit.marks import Record


@functools.cache
def _hints(owner: Any) -> dict[str, Any]:
    hints = get_type_hints(owner, include_extras=True)
    hints.pop("return", None)
    return hints


def signature(function: Callable[..., Any]) -> tuple[Any, ...]:
    """The Numba types of an entry's arguments."""
    return tuple(_numba_type(hint) for hint in _hints(function).values())


def _numba_type(hint: Any) -> Any:
    if hasattr(hint, "__metadata__"):
        element, dimensions = hint.__metadata__
        return types.Array(getattr(types, element), dimensions, "C" if dimensions == 1 else "F")
    if issubclass(hint, Record):
        return _record_type(hint)
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types([_numba_type(field) for field in _hints(hint).values()], hint)
    if issubclass(hint, bool):
        return types.boolean
    return types.int64 if issubclass(hint, int) else types.float64


def _record_type(record: Any) -> Any:
    fields = [
        (name, {"type": from_dtype(np.dtype(kind)), "offset": getattr(record, name).offset})
        for name, kind in record._fields_
    ]
    return types.Record(fields, ctypes.sizeof(record), aligned=True)


def checked(function: Callable[..., Any], compiled: Callable[..., Any]) -> Callable[..., Any]:
    """`compiled`, behind a check of its arguments. Machine code otherwise takes their types on trust."""

    def call(*arguments: Any) -> Any:
        for (name, hint), value in zip(_hints(function).items(), arguments, strict=True):
            _check(f"{function.__name__}: {name}", hint, value)
        return compiled(*arguments)

    return call


def _check(name: str, hint: Any, value: Any) -> None:
    if hasattr(hint, "__metadata__"):
        element, dimensions = hint.__metadata__
        if not (value.dtype == element and value.ndim == dimensions and value.flags.f_contiguous):
            raise TypeError(f"{name} must be a contiguous {dimensions}-D array of {element}")
    elif issubclass(hint, Record | tuple) and not isinstance(value, hint):
        raise TypeError(f"{name} must be a {hint.__name__}")
    elif issubclass(hint, tuple):
        for field, field_hint in _hints(hint).items():
            _check(f"{name}.{field}", field_hint, getattr(value, field))
