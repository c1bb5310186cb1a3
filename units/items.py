"""The I/O list of a READ or WRITE statement."""

import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

from units.errors import MAX_REPEAT, UnitError

Item = type | tuple[type, int]
"""What a READ asks for: `int`, `float`, `bool` or `str`, or an array as `(type, count)`."""

KIND_NAMES = {int: "an integer", float: "a real number", bool: "a logical", str: "a string"}


class Request(NamedTuple):
    """One checked item of a READ."""

    kind: type
    size: int
    is_array: bool


def requests(items: Iterable[Item], source: str) -> list[Request]:
    """Check a READ's items. A count below one asks for nothing, like an empty implied DO."""
    checked = []
    for item in items:
        kind, count = item if isinstance(item, tuple) else (item, 1)
        if not isinstance(kind, type) or kind not in KIND_NAMES:
            raise TypeError(f"an item must be int, float, bool, str or (type, count), not {item!r}")
        checked.append(Request(kind, max(operator.index(count), 0), isinstance(item, tuple)))
    total = sum(request.size for request in checked)
    if total > MAX_REPEAT:
        raise UnitError(f"{source}: a READ of {total} values is beyond the limit of {MAX_REPEAT}")
    return checked


def flatten(values: Iterable[Any]) -> list[Any]:
    """Expand sequences and NumPy arrays into Python scalars; a matrix goes column by column."""
    flat: list[Any] = []
    for value in values:
        if type(value) in KIND_NAMES:
            flat.append(value)
        elif hasattr(value, "ravel"):
            flat += value.ravel(order="F").tolist()
        elif isinstance(value, Iterable) and not isinstance(value, str | bytes):
            flat += flatten(value)
        else:
            flat.append(value)
    return flat
