"""Whether a success of the classical SQP method is sound. No number is changed and no callback is called.

The documented tests compare Z'g with 1 + |F|, which any gradient passes if the problem's units make it
small. Here each element is compared with its own terms. For a general F these are the gradient and the
change in it that the curvature met on the way would cause if x doubled.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.verdict import NOISE, Accuracy, Claim, Finding, Rows, as_rows, judge_point
from nag_e04.jit import Matrix, Vector, entry, kernel
from nag_e04.linalg.vectors import dot, fill
from nag_e04.lssol.state import Sizes
from nag_e04.npsol.state import Sqp, Status

_LENIENCY = 10.0
"""The terms are rough, so a point that only just passes the documented test must not fail here."""


class Evidence(NamedTuple):
    """Views of what a run leaves behind, and room to work."""

    rows: Rows
    lower: Vector
    upper: Vector
    claim: Claim
    accuracy: Accuracy
    p: Vector
    curvatures: Vector
    f: Vector
    jacobian: Matrix
    observations: Vector
    work: Vector
    status: Status
    sizes: Sizes
    precision: float
    warm: bool


def gather(sqp: Sqp) -> Evidence:
    """The evidence of every run of `sqp`."""
    iterate, limits, objective = sqp.iterate, sqp.limits, sqp.evaluator.callbacks.objective
    n, problem, root = len(sqp.given.x), sqp.qp.problem, math.sqrt(sqp.limits.optimality)
    return Evidence(
        as_rows(problem.c),
        iterate.lower,
        iterate.upper,
        Claim(iterate.values[:n], sqp.qp.point.multipliers, problem.linear, np.empty(n), sqp.merit.c),
        Accuracy(root, _LENIENCY * root, limits.linear_tolerance, limits.nonlinear_tolerance),
        sqp.qp.point.values[:n],
        iterate.curvatures,
        objective.best_values,
        objective.best_jacobian,
        sqp.evaluator.observations,
        np.empty(4 * len(iterate.values)),
        sqp.status,
        sqp.qp.working.sizes,
        limits.precision,
        limits.feasibility.warm,
    )


@entry
def is_sound(evidence: Evidence) -> bool:
    """Whether the judge accepts the final point, and nothing in the run casts doubt on it."""
    claim, status, work = evidence.claim, evidence.status, evidence.work
    size = 1.0 + abs(status.objective)
    if (
        status.majors <= 1
        and abs(status.objective - status.first_objective) <= 1e3 * evidence.precision * size
    ):
        return evidence.warm  # a cold start that has not been improved may be a saddle
    small = evidence.accuracy.feasibility * size
    if (
        status.ever_modified
        and 0 < evidence.sizes.free - evidence.sizes.active
        and status.largest_norm_gz <= small
    ):
        return False  # so may a point reached through negative curvature, with no move along the constraints
    gain = abs(status.objective - status.previous_objective) if status.settled else 0.0
    if abs(dot(claim.gradient, evidence.p)) > small or gain > math.sqrt(small * size):
        return False  # F is still falling, however short the steps are
    if len(evidence.observations) > 0:
        _terms_of_fit(evidence.f, evidence.jacobian, evidence.observations, claim.x, claim.gradient_terms)
    else:
        for j in range(len(claim.x)):
            claim.gradient_terms[j] = abs(claim.gradient[j]) + evidence.curvatures[j]
    finding = judge_point(
        evidence.rows, evidence.lower, evidence.upper, claim, work[:0], evidence.accuracy, work
    )
    return finding == Finding.SOUND


@kernel
def _terms_of_fit(f: Vector, jacobian: Matrix, observations: Vector, x: Vector, terms: Vector) -> None:
    """|J|'|f - y|. What cancels within a residual counts only for its rounding error."""
    fill(terms, 0.0)
    for i in range(len(f)):
        cancelled = abs(observations[i])
        for j in range(len(x)):
            cancelled += abs(jacobian[i, j] * x[j])
        size = abs(f[i] - observations[i]) + NOISE / 1e-7 * cancelled
        for j in range(len(x)):
            terms[j] += abs(jacobian[i, j]) * size
