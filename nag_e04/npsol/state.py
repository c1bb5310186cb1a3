"""The data of the SQP method, as its kernels see it.

The method is resumable. Whenever it needs a function value or has something to report, it returns a
`Pause`, and the next call goes on from there. So all that it must remember is in these records.
"""

from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Bytes, IntVector, Matrix, Record, Vector
from nag_e04.lssol.state import Controls, Solver
from nag_e04.npsol.line_search import Search
from nag_e04.npsol.merit import Merit, PenaltyHistory

RUNNING = 0
"""In place of an `Exit`."""
NO_CALL = -1
"""In place of a MODE."""


class Pause(IntEnum):
    """Why a step has returned. A step that has paused must be called again, until it returns NONE."""

    NONE = 0
    EVALUATE = 1
    """The functions whose `Call` has a mode are wanted at `Evaluator.x`."""
    MINOR = 2
    MINOR_END = 3
    MAJOR = 4
    RUNG = 5
    """Some derivatives have been estimated in the search for their intervals."""
    CHECKED = 6
    INTERVALS = 7


class Stage(IntEnum):
    """Where a run stands. The major iterations go round the last four."""

    NEW = 0
    GIVEN_POINT = 1
    GIVEN_POINT_CHECK = 2
    FEASIBLE_POINT = 3
    FIRST_POINT = 4
    FIRST_POINT_CHECK = 5
    INTERVALS = 6
    DERIVATIVES = 7
    SUBPROBLEM = 8
    TEST = 9
    SEARCH = 10


class Mark(IntEnum):
    """Where an element of a Jacobian comes from."""

    SUPPLIED = 0
    MISSING = 1
    CONSTANT = 2
    """It is missing, but one estimate serves for all points."""


class Call(Record):
    """The dealings with one callback."""

    mode: int
    count: int
    complete: bool
    """Whether no derivative has to be estimated."""


class Callback(NamedTuple):
    """A vector function: the arrays that its callback fills, and their contents at the best point."""

    values: Vector
    jacobian: Matrix
    needed: IntVector
    link: IntVector
    """For calling a compiled callback; otherwise empty."""
    call: Call
    best_values: Vector
    best_jacobian: Matrix
    marks: Bytes
    """A `Mark` for each element, column by column; empty if all derivatives are promised."""
    samples: Vector
    """The values at the first of the two points of a difference."""
    headings: Vector
    """For each row, the `intervals.Heading` of the search for its interval."""


class Callbacks(NamedTuple):
    """In the order in which they are called. Without nonlinear constraints the first has no rows."""

    constraints: Callback
    objective: Callback


class Probe(Record):
    """How far a sweep of finite differences over the variables has come."""

    callback: int
    column: int
    rung: int
    points: int
    """Those of the present difference that have been asked for."""
    origin: float
    """The value of the variable that is being moved."""
    interval: float
    """With its sign."""
    widest: float
    """The longest interval of the last sweep."""
    central: bool
    noise: float
    curvature: float
    """The sums of e and |f''| over the missing elements of the column."""
    shortest: float
    longest: float
    """The range of the forward intervals that suit those elements."""


class Evaluator(NamedTuple):
    """All that is needed to evaluate, difference and check the functions."""

    callbacks: Callbacks
    x: Vector
    """The point that the callbacks see."""
    lower: Vector
    upper: Vector
    observations: Vector
    """Empty unless the problem is one of least squares."""
    intervals: Matrix
    """For each variable: its forward and central interval over 1 + |x|; the error of the former; its value
    at the first point; and how far from that the constant derivatives have been confirmed."""
    probe: Probe


class Remark(Record):
    """A value or derivative that is worth naming: the subject of a check, or the cause of an exit."""

    callback: int
    row: int
    column: int
    """Of a derivative; VALUE; or DIRECTION, for the derivative along the test direction."""
    supplied: float
    estimate: float
    noted: bool


VALUE, DIRECTION = -1, -2


class Iterate(NamedTuple):
    """The last accepted point. Its g and N are in the subproblem, N under the linear constraints A."""

    values: Vector
    """(x, A x, c)."""
    lower: Vector
    upper: Vector
    """The bounds on `values`; an absent one is an infinity."""
    curvatures: Vector
    """By how much each element of the gradient would change if x doubled, at the most that any step has
    shown. The method does not use it: it is a scale for those who judge the result."""


class Given(NamedTuple):
    """The caller's arrays that are used only at the start and the end."""

    a: Matrix
    lower: Vector
    upper: Vector
    x: Vector
    work: Vector


class Limits(NamedTuple):
    """The options, as kernels need them. An interval of zero is to be computed."""

    major: int
    precision: float
    optimality: float
    linear_tolerance: float
    nonlinear_tolerance: float
    step_limit: float
    infinite_bound: float
    infinite_step: float
    forward_interval: float
    central_interval: float
    natural_hessian: bool
    jtj_start: bool
    reset_frequency: int
    feasibility: Controls
    """For the search for a first feasible point."""
    batch: int
    """The minor iterations between two pauses; 1 if they are watched."""
    watched: int
    """Bit k is set if the caller wants `Pause` k."""


class Checks(NamedTuple):
    """Which derivatives are verified. Elements are checked in the columns from a start to before a stop."""

    at_given_point: bool
    constraints: bool
    constraint_start: int
    constraint_stop: int
    objective: bool
    objective_start: int
    objective_stop: int


class Status(Record):
    """The scalars of a run."""

    stage: int
    phase: int
    """How far a step that has paused has come; zero between steps."""
    exit: int
    stop_code: int
    """The negative MODE of a compiled callback."""
    minor_exit: int
    majors: int
    minors: int
    recent_minors: int
    """Those since the last major iteration was reported."""
    evaluations: int
    evaluated: bool
    """Whether the functions are known at the iterate."""
    started: bool
    """Whether there is a Hessian."""
    factorized: bool
    """Whether Q and T belong to the working set of the last subproblem."""
    modified: bool
    refactorized: bool
    limited: bool
    """The flags M, R and L."""
    ever_modified: bool

    objective: float
    first_objective: float
    previous_objective: float
    step: float
    """The alpha that led to x."""
    distance: float
    """alpha |p| for that step."""
    curvature: float
    """p'Hp."""
    norm_p: float
    norm_x: float
    norm_gz: float
    largest_norm_gz: float
    violation: float
    """The norm of the residuals of the constraints that are violated or in the working set."""
    settled: bool
    stationary: bool
    feasible: bool
    """The three tests of convergence."""


class Sqp(NamedTuple):
    """Everything that a run reads or changes.

    The subproblem is  min g'p + p'Hp/2  within the bounds shifted by (x, A x, c). Its `point.values` are
    (p, A p, N p). R'R = Q'HQ is the only copy of H, and `factors.residual` is -R Q'p.
    """

    given: Given
    iterate: Iterate
    evaluator: Evaluator
    qp: Solver
    merit: Merit
    history: PenaltyHistory
    search: Search
    limits: Limits
    checks: Checks
    status: Status
    remark: Remark
    direction_check: Remark
