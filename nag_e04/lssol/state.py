"""The data of the dense active-set method.

    minimise  c'x + |b - A x|^2 / 2   subject to   lower <= (x, C x) <= upper

Constraint j is a bound if j < n, and otherwise row j - n of C. With the free variables first,

    C_FR Q_FR = (0 T),    Q_FR = (Z Y),    Q = diag(Q_FR, I),    P A Q = (R; 0),

where C_FR holds the working set's rows and the free variables' columns. Z = (Z1 Z2): the method moves in
the span of Z1, and holds the columns of Z2 as artificial constraints.
"""

from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import IntVector, Matrix, Record, Vector
from nag_e04.linalg.rotations import Sweep

NONE = -1
"""No constraint."""


class State(IntEnum):
    """ISTATE. A positive state is in the working set."""

    BELOW = -2
    ABOVE = -1
    FREE = 0
    LOWER = 1
    UPPER = 2
    EQUAL = 3
    TEMPORARY = 4


class Exit(IntEnum):
    """Why the iterations ended. From OPTIMAL to INDEFINITE these are the IFAIL values of E04NCF."""

    RUNNING = -1
    OPTIMAL = 0
    WEAK = 1
    UNBOUNDED = 2
    INFEASIBLE = 3
    ITERATION_LIMIT = 4
    CYCLING = 5
    INDEFINITE = 7
    OVERFLOW = 8


class Form(IntEnum):
    """How the quadratic part of the objective is given."""

    ABSENT = 0
    HESSIAN = 1
    MATRIX = 2
    TRAPEZOID = 3


class Problem(NamedTuple):
    """The constraints and the linear term."""

    c: Matrix
    """Only the first len(norms) rows count."""
    lower: Vector
    upper: Vector
    """An absent bound is an infinity."""
    linear: Vector
    """Empty if the objective has no linear term."""
    tolerances: Vector
    """The feasibility tolerance of each constraint."""
    norms: Vector
    """The length of each row of C."""


class Sizes(Record):
    """The dimensions of the factors."""

    free: int
    """Variables not held at a bound."""
    active: int
    """Rows of C in the working set. Z has free - active columns."""
    moving: int
    """Columns of Z1."""
    rank: int
    """Rows of R."""
    unit_q: bool
    """Whether Q is the identity, and not stored."""


class WorkingSet(NamedTuple):
    """Which constraints are held as equalities."""

    states: IntVector
    order: IntVector
    """KX, from 0: the variable in each position, the free ones first."""
    rows: IntVector
    """The row of C behind each row of T."""
    sizes: Sizes


class Factors(NamedTuple):
    """The factors, and the vectors that are transformed along with them."""

    q: Matrix
    t: Matrix
    """Reverse-triangular, and stored under Y: row i has its diagonal in column free - 1 - i."""
    r: Matrix
    """Zero below its diagonal."""
    gradient: Vector
    """Q'g, for the objective or for the sum of infeasibilities."""
    linear: Vector
    """Q'c; empty if there is no linear term."""
    observations: Vector
    """The first `rank` elements of P b."""
    residual: Vector
    """f, the first `rank` elements of P (b - A x)."""
    sweep: Sweep


class Point(NamedTuple):
    """The iterate and the search direction. The first three have one element a constraint."""

    values: Vector
    """(x, C x)."""
    rates: Vector
    """(p, C p)."""
    multipliers: Vector
    change: Vector
    """R Q'p, by which a unit step lowers f."""
    scratch: Vector
    """n elements."""
    row_scratch: Vector
    """One element a row of C."""


class Controls(NamedTuple):
    """The numerical options."""

    feasibility_limit: int
    optimality_limit: int
    infinite_step: float
    rank_tolerance: float
    crash_tolerance: float
    warm: bool = False
    simplex: bool = False
    """Stay on vertices, with temporary bounds. Q and T then need only one row more than C has."""
    feasible_point: bool = False
    """Stop at the first feasible point."""
    least_infeasibility: bool = True
    """If there is no feasible point, go on to the least sum of infeasibilities."""
    total_limit: int = 2**62
    """On the iterations of both phases together."""


class Progress(Record):
    """The scalars of a solve. A new solve needs a new record."""

    iteration: int
    feasibility_iterations: int
    infeasibilities: int
    objective: float
    """The sum of infeasibilities while there are any."""
    step: float
    added: int
    deleted: int
    """A constraint, NONE, or NONE - 1 - k for the artificial constraint in column k of Z."""
    deleted_state: int
    stationary: bool
    """Whether the last step ended at the minimum on the working set."""
    short: bool
    """Whether a constraint has been deleted in this phase, so that Z1'g is zero but for its last element."""
    relaxing: bool
    """Whether the problem has proved infeasible, so that more constraints may now be violated."""
    stalls: int
    """Successive iterations that have left x where it was."""

    constant: float
    """The part of |b - A x|^2 / 2 that no x can change."""
    r_size: float
    """The length of the longest column of R at the start."""
    f_size: float
    """The size of the terms that have gone into f, which decides its rounding error."""
    g_size: float
    """Likewise for the linear term, or for the gradient of the sum of infeasibilities."""


class Solver(NamedTuple):
    """Everything that an iteration reads or changes."""

    problem: Problem
    working: WorkingSet
    factors: Factors
    point: Point
    controls: Controls
    progress: Progress
