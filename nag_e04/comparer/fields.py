"""Split a line of Fortran output into fields, also where they touch."""

import re
from dataclasses import dataclass
from enum import Enum, auto

_EXPONENT = r"[EeDd][+-]?(?:\d\d(?=\d*\.\d)|\d+)"  # two digits if the next number touches it
_FIELD = re.compile(
    rf"""
    (?P<REAL>(?:[+-]|(?<![A-Za-z_.]))
        (?:(?:\d+\.(?!\.)\d*|\.\d+)(?:{_EXPONENT}|[+-]\d{{3}}(?![\d.]))?|\d+[EeDd][+-]\d+))
    | (?P<INTEGER>[+-]?\d+)
    | (?P<ROUTINE>[A-Za-z]\d\d[A-Za-z]{{2,3}}\b)
    | (?P<WORD>\w+|\.+|-+(?![\d.])|\*+|=+|\S)
    """,
    re.VERBOSE | re.ASCII,
)
_LETTERLESS_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-])")
_LEADING_ZERO = re.compile(r"^([+-]?)0(?=\.\d)")


class Kind(Enum):
    """What a field looks like."""

    REAL = auto()
    INTEGER = auto()
    ROUTINE = auto()
    WORD = auto()


_KINDS = dict(Kind.__members__)


@dataclass(slots=True)
class Field:
    """A number or a word at its place in a line, and what rounding errors can do to it."""

    text: str
    start: int
    kind: Kind
    value: float = 0.0
    column: str = ""
    """The heading or label that it stands under, where known."""
    negligible: float = 0.0
    """Two values no larger than this are both an exact zero plus rounding errors."""
    uncertainty: float = 0.0
    """Two values this close differ by rounding errors only."""
    scale: float = 0.0
    """The size of the quantities of its kind in this solve."""

    @property
    def end(self) -> int:
        """The offset just past the last character."""
        return self.start + len(self.text)

    @property
    def spelling(self) -> str:
        """The text of a real, freed of the dialect's exponent letter and leading zero."""
        return _LEADING_ZERO.sub(r"\1", self.text.upper().replace("D", "E"))

    @property
    def has_exponent(self) -> bool:
        """Whether a real is written in E form."""
        return bool(self.text.lstrip("+-").strip("0123456789."))

    @property
    def last_place(self) -> float:
        """The value of a unit in a real's last printed digit."""
        if self.text == ".":
            return 0.0
        mantissa, _, exponent = _python_spelling(self.text).partition("E")
        return float(f"0.{'0' * len(mantissa.partition('.')[2])}1E{exponent or 0}") * 10


def _python_spelling(text: str) -> str:
    return _LETTERLESS_EXPONENT.sub("E", text.upper().replace("D", "E"))


def split_fields(text: str) -> list[Field]:
    """Return the fields of a line. Every character but a blank belongs to one."""
    fields = []
    for found in _FIELD.finditer(text):
        kind = _KINDS[found.lastgroup or "WORD"]
        value = float(_python_spelling(found[0])) if kind is Kind.REAL else 0.0
        fields.append(Field(found[0], found.start(), kind, value))
    return fields
