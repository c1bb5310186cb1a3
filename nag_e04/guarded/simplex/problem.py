"""What the LP method is given, and what it hands back. Arrays over the variables have n + m elements."""

import math
from enum import IntEnum
from typing import NamedTuple, Protocol

from nag_e04.jit import IntVector, Vector
from nag_e04.sqopt.events import Watch


class Method(IntEnum):
    """How a cold start reaches a vertex."""

    AUTO = 0
    SIMPLEX = 1
    INTERIOR = 2


class Settings(NamedTuple):
    """The tolerances are absolute, for a program that has been scaled."""

    feasibility: float = 1e-7
    optimality: float = 1e-7
    iteration_limit: int = 2**62
    deadline: float = math.inf
    """The reading of `time.monotonic` at which to stop."""
    presolve: bool = True
    method: Method = Method.AUTO


class Start(NamedTuple):
    """A basis to begin from. It may be singular or of the wrong size."""

    states: IntVector
    """Values of `sqopt.State`."""
    x: Vector | None = None
    """If given, a variable that is neither BASIC nor UPPER starts on the nearer of its bounds."""


class Outcome(IntEnum):
    """Why the method stopped."""

    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    ITERATION_LIMIT = 3
    TIME_LIMIT = 4
    FAILED = 5


class Solution(NamedTuple):
    """The last basic solution, whatever the outcome."""

    outcome: Outcome
    x: Vector
    multipliers: Vector
    """(c - A'y, y)."""
    states: IntVector
    """LOWER, UPPER or BASIC. A free variable that is not basic is LOWER, and zero."""
    iterations: int
    ray: Vector | None = None
    """If INFEASIBLE, weights of the m rows that prove it, positive for a lower bound. If UNBOUNDED, a
    direction of n elements from the feasible x."""
    weak: bool = False
    """Whether another optimal point was seen."""


class Rival(Protocol):
    """An interior-point method that has been set up for a program."""

    @property
    def seconds(self) -> float:
        """About how long `run` would take."""

    def run(self, limit: int, watch: Watch | None) -> tuple[Vector, Vector, int] | None:
        """Nearly optimal values and multipliers, and the iterations taken (at most `limit`); or None."""
