"""The problem and the iterate as the kernels see them.

Slacks turn the rows into equations: (A, -I) v = 0, with v = (x, s) between bounds. The kernels treat the
n + m columns of (A, -I) alike. Everything here is scaled, and the objective is always minimised.
"""

from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Bytes, IntVector, Record, Vector, inlined
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed, SparseVector


class Model(NamedTuple):
    """The columns of (A, -I), their costs, and the bounds now in force, which may be infinite."""

    matrix: Compressed
    cost: Vector
    lower: Vector
    upper: Vector


class Basis(NamedTuple):
    """The value and `State` of every variable, and the basic ones in the order of the columns of B."""

    x: Vector
    state: Bytes
    basic: IntVector


class Vectors(NamedTuple):
    """Work vectors of length m."""

    pi: SparseVector
    column: SparseVector
    """B^-1 times the column, or combination of columns, that is increasing."""
    row: SparseVector


class Direction(NamedTuple):
    """A search direction: variable[k] changes by rate[k] for a unit step, for k < `Progress.moving`.

    The basic variables come first, in the order of `Vectors.column`.
    """

    variable: IntVector
    rate: Vector


class Controls(Record):
    """The tolerances and limits that the iterations obey."""

    feasibility: float
    optimality: float
    pivot: float
    rank: float
    infinite_step: float
    expansion: float
    """What the working feasibility tolerance gains in an iteration, as a share of `feasibility`."""
    update_growth: float
    segments: int
    iteration_limit: int
    superbasics_limit: int


class Progress(Record):
    """What the iterations carry from one to the next, and what the log prints about the last."""

    itn: int
    phase: int
    pause_at: int
    """Compiled code returns when it has evaluated the point of this iteration."""
    stale: bool
    """x or the factors were recomputed, so anything derived from them must be too."""
    tolerance: float
    """The working feasibility tolerance."""
    price_threshold: float
    pi_norm: float
    moving: int
    degenerate_steps: int
    ninf: int
    sinf: float
    objective: float
    norm_rg: float
    step: float
    pivot: float
    reduced_cost: float
    segment: int
    entering: int
    leaving_superbasic: int
    leaving_basic: int


class Outcome(IntEnum):
    """Why compiled code returned."""

    CONTINUE = 0
    """Only between kernels: nothing needs the driver."""
    PAUSED = 1
    FACTORIZE = 2
    FEASIBLE = 3
    NOT_FEASIBLE = 4
    """Phase 2 found its point infeasible."""
    STATIONARY = 5
    """No variable can improve the objective of this phase."""
    UNBOUNDED = 6
    ITERATION_LIMIT = 7
    SUPERBASICS_LIMIT = 8
    INDEFINITE = 9
    NOT_FINITE = 10
    LEVEL = 11
    """The objective is constant along a direction that is open."""


@inlined
def begin_iteration(progress: Progress, entering: int, reduced_cost: float) -> None:
    """Note which variable is released, if any, and forget those that moved last time."""
    progress.entering, progress.reduced_cost = entering, reduced_cost
    progress.leaving_superbasic = progress.leaving_basic = -1
    progress.pivot = 0.0


@inlined
def gain(state: int, reduced_cost: float) -> float:
    """How fast the objective falls if a variable moves the best way open to it. Not positive if none is."""
    if state == State.LOWER:
        return -reduced_cost
    if state == State.UPPER:
        return reduced_cost
    return abs(reduced_cost) if state == State.BETWEEN else 0.0


@inlined
def is_movable(state: int) -> bool:
    """Whether pricing may pick a variable in this state."""
    return state <= State.UPPER or state == State.BETWEEN


@inlined
def violated_side(x: float, lower: float, upper: float, tolerance: float) -> int:
    """-1 below the lower bound, 1 above the upper, else 0: the gradient of the violation."""
    return int(x > upper + tolerance) - int(x < lower - tolerance)


@inlined
def state_on_bound(lower: float, upper: float, at_upper: bool) -> int:
    """The state of a variable that becomes nonbasic."""
    if lower == upper:
        return State.FIXED
    return State.UPPER if at_upper else State.LOWER


@inlined
def phase_outcome(progress: Progress) -> int:
    """Whether the point just evaluated is due to be reported, or belongs to the other phase."""
    if progress.itn >= progress.pause_at:
        return Outcome.PAUSED
    if progress.phase == 1:
        return Outcome.FEASIBLE if progress.ninf == 0 else Outcome.CONTINUE
    return Outcome.NOT_FEASIBLE if progress.ninf > 0 else Outcome.CONTINUE
