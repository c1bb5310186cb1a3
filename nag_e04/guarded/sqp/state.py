"""The data of the SQP method, as its kernels see it."""

from typing import NamedTuple

from nag_e04.guarded.sqp.line_search import Search
from nag_e04.guarded.sqp.merit import Merit, PenaltyHistory
from nag_e04.jit import Matrix, Record, Vector
from nag_e04.lssol.state import Factors, Point, Problem, WorkingSet

CHANGED = -1.0
"""Stands for the length of a row of N that has changed since the last subproblem."""


class Iterate(NamedTuple):
    """The last accepted point. Its constraint Jacobian N lies under A in the subproblem's matrix."""

    values: Vector
    """(x, A x, c)."""
    lower: Vector
    upper: Vector
    """The bounds on `values`; an absent one is an infinity."""
    gradient: Vector
    f: Vector
    jacobian: Matrix
    """The subfunctions and their Jacobian J; empty unless the problem is one of least squares."""
    scales: Vector
    """The length of each column of J, remembered for a while when it falls."""


class Trial(NamedTuple):
    """A point of the line search, and the arrays that the callbacks fill there."""

    x: Vector
    f: Vector
    jacobian: Matrix
    c: Vector
    c_jacobian: Matrix
    observations: Vector
    """Empty unless the problem is one of least squares."""
    residuals: Vector
    """f - observations."""
    missed: Vector
    """What the linear model of f has missed."""
    gradient: Vector
    change: Vector
    """N p."""


class Subproblem(NamedTuple):
    """The QP  min g'p + p'Hp/2  within the bounds shifted by (x, A x, c).

    Its `point.values` are (p, A p, N p). R'R = Q'HQ is the only copy of H, and `factors.residual` is -R Q'p.
    """

    problem: Problem
    working: WorkingSet
    factors: Factors
    point: Point


class Limits(Record):
    """The options that the kernels need."""

    precision: float
    optimality: float
    linear_tolerance: float
    nonlinear_tolerance: float
    step_limit: float
    infinite_step: float
    classical: bool


class Status(Record):
    """The scalars of a major iteration."""

    objective: float
    trial_objective: float
    noise: float
    """The absolute error in a computed objective."""
    step: float
    """That which led to x."""
    distance: float
    """How far that step moved x."""
    windfall: float
    """By how much the merit fell in that step, if that was far more than its slope had promised; else 0."""
    limited: bool
    """Whether that was beyond the step limit."""
    slope: float
    """g'p."""
    uphill: float
    """The part of that which is the price of returning to linear constraints violated within tolerance."""
    curvature: float
    """p'Hp."""
    norm_p: float
    norm_x: float
    norm_gz: float
    norm_gf: float
    violation: float
    """The norm of the residuals of the nonlinear constraints that are violated or in the working set."""
    infeasibility: float
    """The sum of the violations of the nonlinear constraints."""
    remaining: float
    """The same sum for the linearized constraints at x + p."""
    first_infeasibility: float
    weight: float
    """What a unit of violation costs in the present subproblem, if that is elastic; else zero."""
    resistance: float
    """The curvature of the merit function that kept the last search from lowering the violations."""
    met_non_finite: bool
    """The line search has had to step back from a NaN or an infinity."""


class Tests(Record):
    """How near the iterate is to a solution."""

    settled: bool
    stationary: bool
    feasible: bool
    """The three tests of convergence."""
    credible: bool
    """Whether H knows enough about the curvature for a short p to mean that x has settled."""
    nearly_optimal: bool
    fitted: float
    """F where x last had settled with H = J'J: a test of a fit that is free of any scaling."""
    stalls: int
    """Successive steps that have lowered neither the merit function nor `least_error`."""
    least_error: float


class Updates(Record):
    """What has been happening to H."""

    untried: bool
    """H began as the identity, and has met no curvature since."""
    rescale: bool
    """The next update fits the size of H to the curvature that it meets."""
    modified: bool
    """The last update had to alter y."""
    overestimates: int
    """Successive full steps, each longer than the one before, along which H has proved too large."""


class Guard(Record):
    """The safeguards of a Gauss-Newton step."""

    fresh: bool
    """H is J'J + damping * diag(scales)^2, and has not been updated since."""
    damping: float
    troubled: bool
    """The safeguards have had to act at some time in this run."""
    released: bool
    """The damping has once been dropped, to see whether it alone had brought x to rest."""
    applies: bool
    """To the present step."""
    examining: bool
    """Trial points are judged by the safeguards, not yet by the line search."""
    corrections: int
    """Those made to p; negative once the last has been taken back."""
    share: float
    """Of the promised decrease, what the best trial has achieved."""
    scaled_square: float
    """|diag(scales) p|^2."""


class Sqp(NamedTuple):
    """Everything that a major iteration reads or changes."""

    iterate: Iterate
    trial: Trial
    qp: Subproblem
    merit: Merit
    history: PenaltyHistory
    search: Search
    limits: Limits
    status: Status
    tests: Tests
    updates: Updates
    guard: Guard
