"""Is a point optimal? It must be feasible, and its multipliers must account for the gradient."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.verdict.rows import Rows, as_rows, multiply, product
from nag_e04.jit import Matrix, Vector, entry, kernel, select
from nag_e04.sparse_problem import SparseMatrix

NOISE = 1e-11
"""What rounding errors may come to, beside the largest quantity of their kind."""
_NOTHING = np.empty(0)


class Accuracy(NamedTuple):
    """How small a residual must be beside its own terms."""

    feasibility: float = 1e-7
    optimality: float = 1e-7
    linear_slack: float = 0.0
    """An absolute Feasibility Tolerance that the user asked for. Without one, x must be within its bounds."""
    nonlinear_slack: float = 0.0


class Claim(NamedTuple):
    """A point that is said to be optimal."""

    x: Vector
    multipliers: Vector
    gradient: Vector
    """Empty, like the multipliers, if only feasibility is claimed."""
    gradient_terms: Vector
    """The size beside which each element of the gradient counts as small."""
    nonlinear: Vector = _NOTHING
    """The values of the last rows, if these are the Jacobian of nonlinear constraints."""
    reach: float = 0.0
    """The largest |x[j]| / units[j] of a point that x was computed from, if x is its rounding error."""


class Finding(IntEnum):
    """What the judge thinks of a claim."""

    SOUND = 0
    NOT_FEASIBLE = 1
    NOT_STATIONARY = 2


def judge(
    matrix: Matrix | SparseMatrix,
    lower: Vector,
    upper: Vector,
    claim: Claim,
    units: Vector | Callable[[], Vector],
    accuracy: Accuracy = Accuracy(),  # noqa: B008
) -> Finding:
    """`judge_point` for Python. Units that cost time may be a function, called only if they matter."""
    rows, work = as_rows(matrix), np.empty(4 * len(lower))
    lower, upper, *vectors = (np.ascontiguousarray(v, np.float64) for v in (lower, upper, *claim[:5]))
    claim = Claim._make((*vectors, float(claim.reach)))
    test = select(judge_point, 2 * (rows.dense.size + rows.data.size) + len(work))
    if callable(units):
        if test(rows, lower, upper, claim, _NOTHING, accuracy, work) == Finding.SOUND:
            return Finding.SOUND
        units = units()
    return Finding(test(rows, lower, upper, claim, np.ascontiguousarray(units), accuracy, work))


@entry
def judge_point(
    rows: Rows, lower: Vector, upper: Vector, claim: Claim, units: Vector, accuracy: Accuracy, work: Vector
) -> int:
    """A `Finding`. `work` has four elements a constraint. With no `units`, nothing is put down to noise."""
    n, total = len(claim.x), len(lower)
    values, allowed = work[:total], work[total : 2 * total]
    _measure(rows, claim, units, accuracy, values, allowed)
    for i in range(total):
        slack = accuracy.linear_slack if i < n else allowed[i]
        if not (lower[i] - slack <= values[i] <= upper[i] + slack and abs(values[i]) < math.inf):
            return Finding.NOT_FEASIBLE
    if len(claim.gradient) == 0:
        return Finding.SOUND
    # A multiplier counts only if the bound that its sign names holds. The others must not be needed.
    y, sizes = work[2 * total : 3 * total], work[3 * total : 4 * total]
    for i in range(total):
        gap = values[i] - lower[i] if claim.multipliers[i] > 0.0 else upper[i] - values[i]
        y[i] = claim.multipliers[i] if gap <= allowed[i] else 0.0
        sizes[i] = abs(y[i])
    pull, terms = values[:n], allowed[:n]
    multiply(rows, True, y[n:], sizes[n:], pull, terms)
    reach = 0.0
    for j in range(len(units)):  # the cost of a variable that is held spreads no error
        reach = max(reach, (terms[j] + (claim.gradient_terms[j] if y[j] == 0.0 else 0.0)) * units[j])
    for j in range(n):
        error = accuracy.optimality * (claim.gradient_terms[j] + terms[j])
        error += NOISE * reach / units[j] if len(units) > 0 else 0.0
        if not abs(claim.gradient[j] - pull[j] - y[j]) <= error < math.inf:
            return Finding.NOT_STATIONARY
    return Finding.SOUND


@kernel
def _measure(
    rows: Rows, claim: Claim, units: Vector, accuracy: Accuracy, values: Vector, allowed: Vector
) -> None:
    """The value of each constraint, and how far it may be from a bound that it is said to meet."""
    n, reach, linear = len(claim.x), claim.reach, len(values) - len(claim.nonlinear)
    for j in range(len(units)):
        reach = max(reach, abs(claim.x[j]) / units[j])
    for j in range(n):
        values[j] = claim.x[j]
        allowed[j] = accuracy.feasibility * abs(claim.x[j])
        allowed[j] += NOISE * reach * units[j] if len(units) > 0 else 0.0
    multiply(rows, False, claim.x, allowed[:n], values[n:], allowed[n:])
    for i in range(len(values)):
        if i < linear:
            allowed[i] += accuracy.linear_slack
        else:
            values[i] = claim.nonlinear[i - linear]
            allowed[i] += accuracy.feasibility * abs(values[i]) + accuracy.nonlinear_slack


def quadratic_gradient(
    hessian: Matrix | SparseMatrix | None, linear: Vector, x: Vector
) -> tuple[Vector, Vector]:
    """H x + c and its terms. What cancels within H x counts only for its rounding error."""
    if hessian is None:
        return linear, abs(linear)
    curved, terms = product(hessian, x, abs(x))
    return curved + linear, abs(curved) + abs(linear) + NOISE / Accuracy().optimality * terms


def fit_gradient(matrix: Matrix | SparseMatrix, observations: Vector, x: Vector) -> tuple[Vector, Vector]:
    """R'(R x - s) and its terms. What cancels within a residual counts only for its rounding error."""
    model, terms = product(matrix, x, abs(x))
    residuals, noise = model - observations, NOISE / Accuracy().optimality * (terms + abs(observations))
    return product(matrix, residuals, abs(residuals) + noise, transpose=True)


def is_clearly_lower(new: float, old: float, terms: float = 0.0) -> bool:
    """Whether an objective is lower than another by far more than the accuracy of either.

    `terms` is the size of what the objective is a sum of, which matters when it is near zero.
    """
    return old - new > 1e-6 * max(abs(new), abs(old)) + NOISE * terms
