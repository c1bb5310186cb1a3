"""The data of the inertia-controlling method.

    minimise  c'x + x'Hx / 2   subject to   lower <= (x, A x) <= upper,   H perhaps indefinite

The working set, its factors A_FR Q_FR = (0 T) and the point are those of `lssol`. The columns of Q that
span the null space are Z = (Zr Za): the method moves in the span of Zr, and holds Za as artificial
constraints. It keeps

    Zr'H Zr = R'D R,    D = diag(1, ..., 1, mu),

so that at most one eigenvalue of the reduced Hessian is not positive.
"""

from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Matrix, Record, Vector
from nag_e04.lssol.state import Solver


class Exit(IntEnum):
    """Why the iterations ended. From OPTIMAL to TOO_FREE these are the IFAIL values of E04NFF."""

    RUNNING = -1
    OPTIMAL = 0
    WEAK = 1
    """A dead point: the first-order conditions hold, but the second-order sufficient ones do not."""
    UNBOUNDED = 2
    INFEASIBLE = 3
    ITERATION_LIMIT = 4
    TOO_FREE = 5
    OVERFLOW = 8


class Hessian(NamedTuple):
    """H, which is zero outside the rows of `matrix`. Only the upper triangle of that is read."""

    matrix: Matrix
    factored: bool
    """Whether `matrix` is a trapezoid G, with H = G'G."""


class Rules(NamedTuple):
    """The numerical options that `lssol` does not have."""

    feasibility_tolerance: float
    optimality_tolerance: float
    check_frequency: int
    expand_frequency: int
    """0 turns EXPAND off."""
    most_freedom: int
    """The greatest order of a positive definite reduced Hessian."""


class Status(Record):
    """The scalars that `lssol` does not have. A new solve needs a new record."""

    optimizing: bool
    """Whether this is the optimality phase."""
    definite: bool
    """Whether mu = 1. If not, the last diagonal of R is 1."""
    mu: float
    """Exactly 0 if it cannot be told from rounding error."""
    multiplier: float
    """That of the constraint last deleted."""
    violating: bool
    """Whether the constraint about to be deleted is to be violated."""
    h_size: float
    """A bound on the norm of H."""
    tolerance: float
    """The working feasibility tolerance of EXPAND."""
    growth: float
    """What it gains in an iteration."""
    cycle: int
    """The iterations from one reset to the next."""
    next_reset: int
    final_resets: int


class Qp(NamedTuple):
    """Everything that an iteration reads or changes."""

    solver: Solver
    hessian: Hessian
    r: Matrix
    """In the array that holds T, whose columns under Z are vacant. Empty for a linear problem."""
    spare: Vector
    """n elements; none for a linear problem."""
    rules: Rules
    status: Status
