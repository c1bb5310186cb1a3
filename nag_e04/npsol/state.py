"""The data of the SQP method, as its kernels see it."""

from typing import NamedTuple

from nag_e04.jit import Matrix, Record, Vector
from nag_e04.lssol.state import Factors, Point, Problem, WorkingSet
from nag_e04.npsol.line_search import Search
from nag_e04.npsol.merit import Merit, PenaltyHistory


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
    """The greatest length that each column of J has had."""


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
    spare: Vector
    gradient: Vector
    change: Vector
    """N p."""


class Subproblem(NamedTuple):
    """The QP  min g'p + p'Hp/2  within the bounds shifted by (x, A x, c). Its `point.values` are (p, A p, N p).

    R'R = Q'HQ is the only copy of H, and `factors.residual` is -R Q'p.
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
    self_scaling: bool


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
    previous_distance: float
    slope: float
    """g'p."""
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
    largest_multiplier: float
    first_infeasibility: float
    weight: float
    """What a unit of violation costs in the present subproblem, if that is elastic; else zero."""
    damping: float
    """H is reset to J'J + damping * diag(scales)^2."""
    gauss_newton: bool
    """H has not been updated since it was last reset to that."""
    guarded: bool
    examining: bool
    troubled: bool
    corrections: int
    share: float
    scaled_square: float
    slow: bool
    overestimates: int
    """Successive full and growing steps along which H has proved too large."""
    fresh: bool
    """H has not been updated since it was last set to the identity."""

    settled: bool
    stationary: bool
    feasible: bool
    """The three tests of convergence."""
    nearly_optimal: bool
    stalls: int
    """Successive steps that have lowered neither the merit function nor `least_error`."""
    least_error: float
    met_non_finite: bool
    """The line search has had to step back from a NaN or an infinity."""
    modified: bool
    limited: bool
    """The flags M and L."""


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
    tune: Vector
