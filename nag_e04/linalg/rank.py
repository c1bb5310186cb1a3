"""What decides the rank of a triangular factor."""

from typing import NamedTuple


class Negligible(NamedTuple):
    """A diagonal of R counts as zero if it is at most either of these shares."""

    beside_first: float
    """Of the first diagonal, which is the largest. This depends on the units of the variables."""
    beside_own: float
    """Of the length of its own column. This does not."""
