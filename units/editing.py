"""Single edit descriptors, on fortranformat. This is the one module that imports it.

fortranformat splits a FORMAT into tokens, parses each descriptor and lays out each field.
Its departures from Fortran, as measured against gfortran, are corrected here:

- It rounds ties away from zero, and loses a digit when rounding carries. We hand it digits
  that are already correctly rounded.
- It has one fixed style for zeros, signs and exponent letters. We apply a `Style`.
- It has no I0, and writes large integers through a float.
- It reads with Python's `int` and `float`, which take `1_0`, and rounds twice when it applies
  implied decimals. We read decimal fields with `units.constants`.
"""

import math
import re
from typing import Any, NamedTuple

from fortranformat import _exceptions, _lexer, _output, _parser

from units.constants import parse_integer, parse_logical, parse_real
from units.errors import MAX_FIELD_WIDTH, MAX_LINE_LENGTH, excerpt
from units.style import Style

REAL_CODES = frozenset({"F", "E", "D", "G", "ES", "EN"})
INTEGER_BASES = {"I": 10, "B": 2, "O": 8, "Z": 16}
DATA_CODES = REAL_CODES | {*INTEGER_BASES, "L", "A"}

_LIBRARY_ERRORS = (_exceptions.InvalidFormat, _lexer.InvalidFormat)
_UNSIGNED = {"scale": 0, "incl_plus": False}
_NO_DIGITS = re.compile(r"[+-]?\.?")

Token = Any
"""A token of fortranformat's lexer, with a `type` and a `value`."""


class Descriptor(NamedTuple):
    """An edit descriptor such as `Ew.dEe`, `Iw.m`, `nX`, `kP` or a literal."""

    code: str
    width: int | None = None
    digits: int | None = None
    exponent: int | None = None
    amount: int = 0  # n of nX, Tn, TLn and TRn; k of kP
    text: str = ""


class Modes:
    """The modes that control descriptors set for the rest of a statement."""

    __slots__ = ("blanks_as_zeros", "plus", "scale")

    def __init__(self) -> None:
        self.scale = 0
        self.plus = False
        self.blanks_as_zeros = False

    def apply(self, descriptor: Descriptor) -> None:
        """Obey kP, S, SP, SS, BN or BZ."""
        if descriptor.code == "P":
            self.scale = descriptor.amount
        elif descriptor.code in ("BN", "BZ"):
            self.blanks_as_zeros = descriptor.code == "BZ"
        else:
            self.plus = descriptor.code == "SP"


def tokenize(text: str) -> list[Token]:
    """Split a FORMAT into tokens, or raise ValueError."""
    try:
        return list(_lexer.lexer(text))
    except _LIBRARY_ERRORS as error:
        raise ValueError(str(error).strip("'\"").lower()) from None


def parse_descriptor(tokens: list[Token]) -> Descriptor:
    """Parse the tokens of one descriptor without its repeat count, or raise ValueError."""
    spelling = "".join("." if token.type == "DOT" else str(token.value) for token in tokens)
    if tokens[0].type == "ED2":  # a bare X is 1X
        tokens = tokenize("1X")
    try:
        (parsed,), _ = _parser.parser(tokens)
    except (*_LIBRARY_ERRORS, ValueError, IndexError):
        raise ValueError(f"{excerpt(spelling)} is not an edit descriptor") from None
    fields = vars(parsed)
    descriptor = Descriptor(
        code=parsed.name,
        width=fields.get("width"),
        digits=fields.get("decimal_places", fields.get("min_digits")),
        exponent=fields.get("exponent"),
        amount=fields.get("num_chars") or fields.get("scale") or 0,
        text=fields.get("char_string", ""),
    )
    limit = MAX_LINE_LENGTH if descriptor.code in ("A", "X", "T", "TL", "TR") else MAX_FIELD_WIDTH
    if any(abs(number or 0) > limit for number in descriptor[1:5]):
        raise ValueError(f"{excerpt(spelling)} is wider than the limit of {limit}")
    if descriptor.width == 0 and descriptor.code not in ("F", *INTEGER_BASES):
        raise ValueError(f"{excerpt(spelling)} needs a positive width")
    return descriptor


def write_field(descriptor: Descriptor, value: Any, modes: Modes, style: Style) -> str:
    """Edit one value, or raise ValueError if the descriptor does not suit its type."""
    code = descriptor.code
    if isinstance(value, str):
        if code in ("A", "G"):
            return str(_output._compose_a_string(descriptor.width, _UNSIGNED, value))
    elif isinstance(value, bool):
        if code in ("L", "G"):
            return str(_output._compose_l_string(descriptor.width, _UNSIGNED, value))
    elif isinstance(value, int) and code in INTEGER_BASES:
        return _write_integer(descriptor, value, modes.plus)
    elif isinstance(value, int) and code == "G":
        return _write_integer(Descriptor("I", descriptor.width), value, modes.plus)
    elif isinstance(value, int | float) and code in REAL_CODES:
        return _write_real(descriptor, float(value), modes, style)
    raise ValueError(f"{code} editing cannot write the {type(value).__name__} {value!r:.60}")


def _fit(text: str, width: int | None) -> str:
    """Right-justify, or fill the field with asterisks. Width zero means as wide as needed."""
    if not width:
        return text or " "
    return text.rjust(width) if len(text) <= width else "*" * width


def _write_integer(descriptor: Descriptor, value: int, plus: bool) -> str:
    least = descriptor.digits
    if value == 0 and least == 0:
        return _fit("", descriptor.width)
    if descriptor.code == "I":
        sign = "-" if value < 0 else "+" * plus
        return _fit(sign + str(abs(value)).zfill(least or 0), descriptor.width)
    bits = value % 2**32 if value < 0 else value  # two's complement of a default INTEGER
    digits = format(bits, {"B": "b", "O": "o", "Z": "X"}[descriptor.code])
    return _fit(digits.zfill(least or 0), descriptor.width)


def _write_real(descriptor: Descriptor, value: float, modes: Modes, style: Style) -> str:
    code, width, decimals = descriptor.code, descriptor.width or 0, descriptor.digits or 0
    if not math.isfinite(value):
        return _write_non_finite(value, width, modes.plus)
    magnitude, scale, blanks = abs(value), modes.scale, 0
    if code == "G":
        code = "E"
        before_point = _fixed_form_digits(magnitude, decimals, style)
        if before_point is not None:
            code, decimals, scale = "F", decimals - before_point, 0
            blanks = 4 if descriptor.exponent is None else descriptor.exponent + 2
    elif code == "D" and style.d_as_e:
        code = "E"
    digits, power = _rounded_digits(code, magnitude, decimals, scale)
    text = _lay_out(code, digits, power, decimals, descriptor.exponent, scale)
    negative = math.copysign(1.0, value) < 0 and (style.signed_zero or bool(digits))
    sign = "-" if negative else "+" * modes.plus
    if text.startswith("0.") and len(text) > 2 and (code == "F" or (code in "ED" and scale <= 0)):
        # This zero is optional, and the first thing to go if room is short.
        if not style.leading_zero or len(sign) + len(text) + blanks > width:
            text = text[1:]
    return "*" * width if "*" in text else _fit(sign + text + " " * blanks, width)


def _write_non_finite(value: float, width: int, plus: bool) -> str:
    if math.isnan(value):
        return str(_output._compose_nan_string(width or 3, "F"))
    sign = "-" if value < 0 else "+" * (plus and width != 3)
    word = "Infinity" if width >= 8 + len(sign) else "Inf"
    return _fit(sign + word, width)


def _fixed_form_digits(magnitude: float, significant: int, style: Style) -> int | None:
    """Return how many digits G puts before the point, or None if it takes E form.

    k digits go before the point if 10**(k-1) r <= magnitude < 10**k r, where r = 1 - 10**-d / 2
    allows for rounding to d digits. Like gfortran, we compute these bounds in floating point, so
    that 99999.95 counts as reaching 10**5 r although its binary value is a trace below.
    """
    if significant == 0:
        return None
    if magnitude == 0:
        return None if style.zero_under_g_as_e else 1
    limit = 10.0 ** min(significant, 300)
    shrink = 1 - 0.5 / limit
    if magnitude < 0.1 * shrink or limit - magnitude <= 0.5:
        return None
    return next((k for k in range(significant) if magnitude < 10.0**k * shrink), significant)


def _significant_digits(magnitude: float, count: int) -> tuple[str, int]:
    """Round to `count` digits d.ddd * 10**power: to nearest, and exact ties to even."""
    mantissa, _, power = f"{magnitude:.{count - 1}e}".partition("e")
    return mantissa.replace(".", ""), int(power)


def _rounded_digits(code: str, magnitude: float, decimals: int, scale: int) -> tuple[str, int]:
    """Return the digits that the field shows, none for zero, and the first one's power of ten."""
    if code in ("E", "D") and not -decimals < scale < decimals + 2:
        raise ValueError(f"the scale factor {scale}P does not suit {decimals} decimals")
    if magnitude == 0:
        return "", 0
    if code == "F":
        return _digits_to_place(magnitude, decimals + scale, scale)
    if code == "EN":
        leading = _significant_digits(magnitude, 25)[1] % 3 + 1
        return _significant_digits(magnitude, decimals + leading)
    return _significant_digits(magnitude, decimals + (1 if code == "ES" else min(scale, 1)))


def _digits_to_place(magnitude: float, place: int, scale: int) -> tuple[str, int]:
    """Round to a multiple of 10**-place in exact arithmetic, then multiply by 10**scale."""
    if place >= 0:
        digits = f"{magnitude:.{place}f}".replace(".", "").lstrip("0")
    else:
        from fractions import Fraction

        digits = str(round(Fraction(magnitude) / 10**-place)).lstrip("0")
    return digits, len(digits) - 1 - place + scale


def _lay_out(code: str, digits: str, power: int, decimals: int, exponent: int | None, scale: int) -> str:
    """Have fortranformat place the point and the exponent among digits that need no rounding."""
    padded = digits + "0" * (decimals + 4)
    state = _UNSIGNED if code == "F" else {"scale": scale, "incl_plus": False}
    room = len(padded) + (exponent or 0) + 8
    buffer = f"+{padded[0]}.{padded[1:]}e{power}"
    field = _output._output_float(
        room, decimals, exponent, state, code, buffer, False, not digits, len(padded), 4
    )
    return str(field).lstrip()


def read_field(descriptor: Descriptor, field: str, kind: type, modes: Modes) -> Any:
    """Convert one input field, or raise ValueError. A blank numeric field is zero."""
    code = descriptor.code
    if kind is str and code in ("A", "G"):
        return field.ljust(descriptor.width or 0)
    if kind is bool and code in ("L", "G"):
        return parse_logical(field.lstrip(" "))
    text = field.lstrip(" ").replace(" ", "0" if modes.blanks_as_zeros else "")
    if kind is float and code in REAL_CODES:
        if _NO_DIGITS.fullmatch(text):
            text += "0"
        return parse_real(text, descriptor.digits or 0, modes.scale)
    if kind is int and code in ("I", "G"):
        return parse_integer(text or "0")
    if kind is int and code in INTEGER_BASES:
        base = INTEGER_BASES[code]
        if not set(text.upper()) <= set("0123456789ABCDEF"[:base]):
            raise ValueError(f"{excerpt(text)} is not an integer in base {base}")
        return int(text or "0", base)
    raise ValueError(f"{code} editing cannot read a value of type {kind.__name__}")
