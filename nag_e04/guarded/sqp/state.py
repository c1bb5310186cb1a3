"""The data of the guarded SQP method.

Constraint j is a bound if j < n; the linear rows follow, and then the nonlinear ones. All numbers are in the
user's units. The method never compares two of them without dividing each by its own *size*.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.dual.state import Basis, Model, Point, Tally
from nag_e04.jit import IntVector, Matrix, Record, Vector
from nag_e04.npsol.problem import Estimate, Parameters, Problem

_NO_VECTOR, _NO_MATRIX = np.empty(0), np.empty((0, 0), order="F")


class Trial(NamedTuple):
    """The point at which the callbacks are called, and the arrays that they fill."""

    x: Vector
    f: Vector
    jacobian: Matrix
    c: Vector
    c_jacobian: Matrix


class Iterate(NamedTuple):
    """The current point. The gradients of the rows are the normals of the subproblem."""

    values: Vector
    """(x, A x, c)."""
    lower: Vector
    upper: Vector
    gradient: Vector
    f: Vector
    """The values of the objective's callback."""


class Scales(NamedTuple):
    """What is large or small, for each variable and row."""

    typical: Vector
    """The size of a variable when it is near zero."""
    sizes: Vector
    """max(|x_j|, typical_j); and for a row, what it changes by when every variable moves by its size."""
    sensitivity: Vector
    """The same for each element of the gradient of the Lagrangian, as far as the steps have shown."""


class Subproblem(NamedTuple):
    """The quadratic program in p. `point.values` is (p, A p, N p)."""

    model: Model
    basis: Basis
    point: Point
    prices: Vector
    """What a unit of violation costs: infinite, but for a nonlinear row."""
    changed: IntVector
    """1 for a row whose gradient differs from that at the last iterate."""


class Path(NamedTuple):
    """The line search follows x + step p + step^2 q. Each vector has an element for each constraint."""

    weights: Vector
    """Those of the violations in the merit function."""
    bend: Vector
    """(q, A q, N q)."""
    other_bend: Vector
    """The next that is proposed, or the last that was tried."""


class Fit(NamedTuple):
    """What only a sum of squares has. Otherwise the arrays are empty."""

    observations: Vector
    jacobian: Matrix
    columns: Vector
    """The weights of the variables in the damping term."""
    missed: Vector
    factor: Matrix
    """The triangular factor of J."""


class Limits(Record):
    """The tolerances."""

    precision: float
    """The relative error in the values of the functions."""
    least_noise: float
    """An absolute error in F that has been measured."""
    slope_error: float
    """The relative error in their derivatives."""
    optimality: float
    linear: float
    nonlinear: float
    line_search: float
    step: float
    infinite_step: float
    shortest: float
    """The shortest move that is worth a trial, over the sizes of the variables."""
    reset_frequency: int
    """0 leaves the method to choose when H is reset to J'J."""


class Status(Record):
    """The scalars of the iterate, and of the step that led to it."""

    objective: float
    terms: float
    """The size of what F is a sum of, to which its rounding error is proportional."""
    decline: float
    """|F| over what it was before the step."""
    largest: float
    """The largest |x_j|."""
    step: float
    distance: float
    """The largest move of a variable, over its size."""
    limited: bool
    """Whether it was the first trial, and less than p."""
    met_non_finite: bool
    stalls: int
    """Iterations in a row that have gained nothing to speak of."""
    least_error: float
    first_level: float
    """Of a fit: the size of the terms of its residuals at the start."""
    unanchored: bool
    """Only the ratios of the typical sizes are known, until the first step."""


class Penalty(Record):
    """How the prices of the nonlinear rows are set."""

    level: float
    """The price of a violation as large as its row: `base` times `boost`."""
    base: float
    least_level: float
    """The size of F, should its gradient vanish."""
    boost: float
    elastic: bool
    """Whether the last subproblem left a row violated."""


class Curvature(Record):
    """How H came about."""

    untried: bool
    """It is a guess that no step has tested."""
    modified: bool
    overestimates: int
    updates: int
    carried: int
    """The updates of the working set's factors since they were computed afresh."""
    fresh: bool
    """It is J'J and the damping term."""
    damping: float
    released: bool
    """The damping has been dropped once, to see whether it was all that kept x still."""
    slow_steps: int
    spell: int
    """The updates since the last reset to J'J."""


class Search(Record):
    """One line search."""

    merit0: float
    slope: float
    curvature: float
    """p'Hp."""
    length: float
    """The largest element of p, over its variable's size."""
    noise: float
    """The rounding error of the merit function."""
    least_noise: float
    """The same if the weights were the multipliers."""
    infeasibility: float
    """The sum of the violations at x, each over its row's size."""
    step: float
    longest: float
    merit: float
    best: float
    best_merit: float
    trials: int
    corrections: int
    examining: bool
    """Whether the trials are judged as Gauss-Newton steps."""
    returning: bool
    vanishing: bool
    """Whether p promises to remove a good share of F."""
    missed: float
    """What the curvature of the active rows has added to the merit at the trial point."""
    strayed: bool
    """Whether the trial point violates a nonlinear row."""


class Sqp(NamedTuple):
    """Everything."""

    trial: Trial
    iterate: Iterate
    scales: Scales
    qp: Subproblem
    path: Path
    fit: Fit
    work: Vector
    """Five elements for each constraint."""
    limits: Limits
    status: Status
    penalty: Penalty
    curvature: Curvature
    search: Search


_NO_FIT = Fit(_NO_VECTOR, _NO_MATRIX, _NO_VECTOR, _NO_VECTOR, _NO_MATRIX)


def assemble(problem: Problem, estimate: Estimate, parameters: Parameters, limits: Limits) -> Sqp:
    """The states, the multipliers and R are worked on in the arrays of the estimate."""
    objective, constraints, a, _, _, observations, _, _ = problem
    n, total = len(estimate.x), len(problem.lower)
    x, gradient, typical, sensitivity, *vectors = np.zeros((12, n))
    values, lower, upper, sizes, prices, weights, bend, other_bend, low, high, p = np.zeros((11, total))
    lower[:], upper[:] = problem.lower, problem.upper
    c, c_jacobian = (constraints.values, constraints.jacobian) if constraints else (_NO_VECTOR, _NO_MATRIX)
    normals = np.zeros((total - n + 1, n))  # the last is room for the update of the factors
    if linear := total - n - len(c):
        normals[:linear] = a[:linear]
    tally = Tally(limit=parameters.minor_limit)
    basis = Basis(np.empty((n, n)).T, np.empty((n, n)).T, np.empty(n, np.int64), estimate.states, tally)
    point = Point(low, high, p, estimate.multipliers, *vectors)
    qp = Subproblem(Model(estimate.r, normals.T, sizes[n:]), basis, point, prices, np.zeros(total, np.int64))
    fit, m = _NO_FIT, len(objective.values)
    if observations is not None:
        fit = Fit(observations, np.zeros((n, m)).T, np.zeros(n), np.empty(m), np.zeros((n, max(m, n))).T)
    return Sqp(
        Trial(x, objective.values, objective.jacobian, c, c_jacobian),
        Iterate(values, lower, upper, gradient, np.zeros(m)),
        Scales(typical, sizes, sensitivity),
        qp,
        Path(weights, bend, other_bend),
        fit,
        np.empty(5 * total),
        limits,
        Status(objective=np.nan, least_error=np.inf),
        Penalty(boost=1.0),
        Curvature(),
        Search(),
    )
