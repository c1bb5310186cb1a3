"""Whether a success of the classical SQP method is sound. No number is changed and no callback is called.

The documented tests compare Z'g with 1 + |F|, which any gradient passes if the problem's units make it
small. Here each element is compared with its own terms. For a general F these are the gradient and the
change in it that the curvature met on the way would cause over the length of x.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.verdict import NOISE, Accuracy, Claim, Finding, Rows, as_rows, judge_point
from nag_e04.jit import Matrix, Vector, entry, kernel
from nag_e04.linalg.vectors import dot, fill, norm
from nag_e04.npsol.state import Sqp, Status


class Evidence(NamedTuple):
    """Views of what a run leaves behind, and room to work."""

    rows: Rows
    lower: Vector
    upper: Vector
    claim: Claim
    accuracy: Accuracy
    start: Vector
    p: Vector
    curvatures: Vector
    f: Vector
    jacobian: Matrix
    observations: Vector
    work: Vector
    status: Status
    precision: float
    warm: bool


def gather(sqp: Sqp, start: Vector) -> Evidence:
    """The evidence of every run of `sqp`. `start` is to hold the x that the caller gave."""
    iterate, limits, objective = sqp.iterate, sqp.limits, sqp.evaluator.callbacks.objective
    n, problem, root = len(start), sqp.qp.problem, math.sqrt(sqp.limits.optimality)
    return Evidence(
        as_rows(problem.c),
        iterate.lower,
        iterate.upper,
        Claim(iterate.values[:n], sqp.qp.point.multipliers, problem.linear, np.empty(n), sqp.merit.c),
        Accuracy(root, root, limits.linear_tolerance, limits.nonlinear_tolerance),
        start,
        sqp.qp.point.values[:n],
        iterate.curvatures,
        objective.best_values,
        objective.best_jacobian,
        sqp.evaluator.observations,
        np.empty(4 * len(iterate.values)),
        sqp.status,
        limits.precision,
        limits.feasibility.warm,
    )


@entry
def is_sound(evidence: Evidence) -> bool:
    """Whether the judge accepts the final point, and the next step promises little.

    A cold start that has not been improved may be a saddle.
    """
    claim, status, work = evidence.claim, evidence.status, evidence.work
    noise = 1e3 * evidence.precision * (1.0 + abs(status.objective))
    if status.majors <= 1 and abs(status.objective - status.first_objective) <= noise:
        return evidence.warm
    if abs(dot(claim.gradient, evidence.p)) > evidence.accuracy.optimality * (1.0 + abs(status.objective)):
        return False
    if len(evidence.observations) > 0:
        _terms_of_fit(evidence.f, evidence.jacobian, evidence.observations, claim.x, claim.gradient_terms)
    else:
        size = max(norm(claim.x), norm(evidence.start), status.distance)
        for j in range(len(claim.x)):
            claim.gradient_terms[j] = abs(claim.gradient[j]) + size * evidence.curvatures[j]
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
