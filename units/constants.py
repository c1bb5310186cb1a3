"""Fortran's spelling of numbers and logicals on input. Each parser raises ValueError."""

import math
import re

from units.errors import excerpt

_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(
    r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:(?:[EDQ]|(?=[+-]))([+-]?[0-9]+))?", re.IGNORECASE
)
_NON_FINITE = re.compile(r"([+-]?(?:inf|infinity|nan))(?:(?<=nan)\(\w*\))?", re.I | re.ASCII)
_LOGICAL = re.compile(r"\.?([TF])", re.IGNORECASE)
_INTEGER_DIGITS = 19


def parse_integer(text: str) -> int:
    """Read an optionally signed integer that fits in 64 bits."""
    if not _INTEGER.fullmatch(text):
        raise ValueError(f"{excerpt(text)} is not an integer")
    digits = text.lstrip("+-").lstrip("0") or "0"
    if len(digits) <= _INTEGER_DIGITS:
        value = -int(digits) if text[0] == "-" else int(digits)
        if -(2**63) <= value < 2**63:
            return value
    raise ValueError(f"{excerpt(text)} is too large for an integer")


def parse_real(text: str, decimals: int = 0, scale: int = 0) -> float:
    """Read a real without blanks: `1.5`, `.5D3`, `1.5-3` (no exponent letter), `Inf`, `NaN`.

    With no point, the last `decimals` digits are the fraction; with no exponent, the value is
    divided by 10**scale. Both shift the decimal exponent, so the result is rounded only once.
    """
    match = _REAL.fullmatch(text)
    if match is None:
        if special := _NON_FINITE.fullmatch(text):
            return float(special[1])
        raise ValueError(f"{excerpt(text)} is not a real number")
    mantissa, exponent = match.groups()
    power = -scale if exponent is None else parse_integer(exponent)
    if "." not in mantissa:
        power -= decimals
    value = float(f"{mantissa}e{power}" if power else mantissa)
    if math.isinf(value):
        raise ValueError(f"{excerpt(text)} is too large for double precision")
    return value


def parse_logical(text: str) -> bool:
    """Read a logical: an optional point, then T or F, then anything."""
    match = _LOGICAL.match(text)
    if match is None:
        raise ValueError(f"{excerpt(text)} is not a logical value (T or F)")
    return match[1] in "Tt"
