"""List-directed READ statements for the example programs, which say what they were reading if they fail."""

import math
import re
from typing import Any

import numpy as np

import units
from nag_e04.jit import IntVector, Matrix, Vector
from units.table import connection

NIN = 5
MOST_ELEMENTS = 50_000_000
"""The largest array that an example program allocates."""

# Numbers up to the end of the line or a comment, or the first line of MPSX data.
_DATA_LINE = re.compile(r"[\s,]*[+-]?\.?\d[\d\s,.*+EeDd-]*(?:[:!/]|$)|NAME(?: {4}|\s*$)")


def fault(cause: str) -> units.UnitError:
    """An error that names the line of the deck last read."""
    return connection(NIN).error(cause)


def skip() -> None:
    """READ (NIN,*), to pass a title or a caption.

    Blank lines before it are passed too, and may stand in for it. A line of data in its place would be
    lost without a word, and every later value misread, so that is refused.
    """
    passed_blank = False
    while not (line := connection(NIN).read("a title or caption")).strip():
        passed_blank = True
    if _DATA_LINE.match(line):
        if not passed_blank:
            raise fault("the program skips this line as a title or caption, but it holds data")
        units.backspace(NIN)


def read(what: str, *items: Any) -> list[Any]:
    """One READ of items as `units.read_list` takes them. A null value would leave one undefined."""
    try:
        values = list(units.read_list(NIN, *items))
    except units.UnitError as error:
        raise units.UnitError(f"{error} (while reading {what})") from None
    if any(value is None or (isinstance(value, list) and None in value) for value in values):
        raise fault(f"a null value or a slash leaves part of {what} undefined")
    return values


def sizes(*names: str) -> list[int]:
    """One READ of dimensions."""
    values = read(", ".join(names), *[int] * len(names))
    for name, value in zip(names, values, strict=True):
        if not 0 <= value <= MOST_ELEMENTS:
            raise fault(f"{name} is {value}; it must be between 0 and {MOST_ELEMENTS}")
    return values


def zeros(what: str, *shape: int) -> Matrix:
    """A column-major array whose size came from the deck."""
    if math.prod(shape) > MOST_ELEMENTS:
        raise fault(f"{what} would have {math.prod(shape)} elements; the limit is {MOST_ELEMENTS}")
    return np.zeros(shape, order="F")


def vector(what: str, size: int) -> Vector:
    """One READ of a real array."""
    return np.array(read(what, (float, size))[0], np.float64)


def integers(what: str, size: int) -> IntVector:
    """One READ of an integer array."""
    return np.array(read(what, (int, size))[0], np.int64)


def matrix(what: str, rows: int, columns: int) -> Matrix:
    """One READ of a matrix, row by row, into an array of at least one row."""
    array = zeros(what, max(1, rows), columns)
    array[:rows] = vector(what, rows * columns).reshape(rows, columns)
    return array
