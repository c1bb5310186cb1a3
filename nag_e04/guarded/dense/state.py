"""What the safeguards remember, beside the classical method's `Solver`."""

from typing import NamedTuple

from nag_e04.jit import Record, Vector
from nag_e04.lssol.state import Solver


class Watch(Record):
    """The scalars of the safeguards."""

    verified: bool
    """Whether C x and f have been recomputed since the last step."""
    marginal: int
    """Successive deletions for a multiplier that may be only rounding error."""
    ignored: float
    """Multipliers up to this size have proved to be rounding error."""


class Guard(NamedTuple):
    """The safeguards' data. One serves any number of solves."""

    tolerances: Vector
    """The feasibility tolerances that were asked for. The solver's own are widened to the rounding error."""
    watch: Watch


def make_guard(solver: Solver) -> Guard:
    """A guard for a solver whose tolerances have been set."""
    return Guard(solver.problem.tolerances.copy(), Watch())
