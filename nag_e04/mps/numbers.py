"""Read a column of values. Files repeat their numbers, so each different one is converted once."""

import re

import numpy as np

from nag_e04.mps.faults import Fault, Findings
from nag_e04.mps.sections import quoted
from nag_e04.mps.words import Words, distinct
from nag_e04.sparse_problem import Indices, Values
from units.constants import parse_real

_DECIMAL_COMMA = re.compile(r"[+-]?[0-9.]*,[0-9][0-9,.]*([ED][+-]?[0-9]+)?", re.I)
_PLAIN_CHARACTERS = b"0123456789+-.eE\0"


def read_values(words: Words, lines: Indices, findings: Findings, *, strict: bool, finite: bool) -> Values:
    """The values of the fields, with 0 for a blank one and for one at fault."""
    first, which = distinct(words)
    different, lines = words.take(first), lines[first]
    values = _convert(different, strict)
    bad = ~np.isfinite(values) if finite or strict else np.isnan(values)
    findings.check(bad, lines, Fault.ILLEGAL_LINE, lambda i: _objection(different.text(i), values[i]))
    return np.where(bad, 0.0, values).take(which)


def _convert(words: Words, strict: bool) -> Values:
    """NaN marks a field that is not a number."""
    texts = np.where(words.blank, b"0", words.as_bytes())
    if not texts.tobytes().translate(None, _PLAIN_CHARACTERS):
        try:  # over these characters Python's numbers are a subset of Fortran's
            return np.fromiter(map(float, texts.tolist()), dtype=np.float64, count=words.size)
        except ValueError:
            pass
    return np.array([_fortran_value(text, strict) for text in words.strings()], dtype=np.float64)


def _fortran_value(text: str, strict: bool) -> float:
    """A number as E12.0 reads it. The strict rules ignore blanks inside it, as Fortran does."""
    try:
        return parse_real(text.replace(" ", "") if strict else text) if text else 0.0
    except ValueError:
        return float("nan")


def _objection(text: str, value: float) -> str:
    if not np.isnan(value):
        return f"{quoted(text)} is not a finite number"
    hint = ": write a decimal point, and no commas" if _DECIMAL_COMMA.fullmatch(text) else ""
    return f"{quoted(text)} is not a number{hint}"
