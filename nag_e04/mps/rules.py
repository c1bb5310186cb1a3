"""The choices under which a file is read."""

from typing import NamedTuple


class Rules(NamedTuple):
    """A blank name selects the first free row, or the first set of its section."""

    strict: bool = False  # E04MZF's rules, or those for today's files
    objective: str = ""
    rhs: str = ""
    ranges: str = ""
    bounds: str = ""
    relax_integers: bool = False
    default_lower: float = 0.0
    default_upper: float = float("inf")
    infinity: float = float("inf")  # the value given to a bound that is absent


INTEGER_ADVICE = (
    "integer variables are not supported; "
    "relax_integers=True (--relax-integers) solves the continuous problem"
)
