"""Putting a method's claim to the judge, in the user's units."""

import math
from collections.abc import Sequence

import numpy as np

from nag_e04.guarded import verdict
from nag_e04.guarded.program import Outcome, Program
from nag_e04.guarded.sparse.units import Units
from nag_e04.guarded.verdict import NOISE, Accuracy, Claim, Finding, judge_point
from nag_e04.guarded.verdict.rows import Rows, as_rows, multiply
from nag_e04.jit import Vector, entry, select
from nag_e04.sqopt import Exit

_NOTHING = np.empty(0)
_NO_HESSIAN = as_rows(np.empty((0, 0)))
_HIDDEN = NOISE / Accuracy().optimality


def confirmed(
    claim: Outcome, program: Program, units: Units, accuracy: Accuracy, names: Sequence[Sequence[str]]
) -> Outcome | None:
    """The outcome of the scaled program as one of the user's, or None if its verdict does not stand."""
    matrix, cost, lower, upper, hessian = program
    n, point, sizes = len(cost), units.to_user(claim.point), units.sizes
    if claim.exit <= Exit.WEAK:
        curvature, work = _NO_HESSIAN if hessian is None else as_rows(hessian), np.empty(7 * len(lower))
        test = select(judge_optimum, 4 * (len(matrix.data) + len(curvature.data)) + len(work))
        objective = test(as_rows(matrix), curvature, cost, lower, upper, *point[:2], sizes, accuracy, work)
        return (
            None
            if math.isnan(objective)
            else Outcome(claim.exit, point, claim.iterations, None, "", objective)
        )
    if claim.certificate is None:
        return None
    if claim.exit == Exit.INFEASIBLE:
        weights = claim.certificate[len(claim.certificate) - matrix.shape[0] :] / units.values[n:]
        proof = verdict.proof_of_infeasibility(matrix, lower, upper, weights, sizes, accuracy.feasibility)
        if proof is None:
            return None
        message = verdict.describe_conflict(proof, n, _joined(names))
        return Outcome(claim.exit, settled(claim, units).point, claim.iterations, proof, message)
    point = point._replace(x=point.x.clip(lower, upper))
    x = point.x[:n]
    if (
        verdict.judge(matrix, lower, upper, Claim(x, _NOTHING, _NOTHING, _NOTHING), sizes, accuracy)
        != Finding.SOUND
    ):
        return None
    direction = claim.certificate * units.values[:n]
    ray = verdict.proof_of_unboundedness(matrix, lower, upper, hessian, cost, x, direction, sizes)
    if ray is None:
        return None
    return Outcome(claim.exit, point, claim.iterations, ray, verdict.describe_ray(ray, sizes, _joined(names)))


@entry
def judge_optimum(
    rows: Rows, hessian: Rows, cost: Vector, lower: Vector, upper: Vector, values: Vector,
    multipliers: Vector, units: Vector, accuracy: Accuracy, work: Vector,
) -> float:  # fmt: skip
    """Move the values within their bounds. Returns the objective, or NaN if the judge refuses the point.

    The gradient's terms are those of `quadratic_gradient`, and what H makes of an element of x that should
    be zero but holds the rounding error of the others.
    """
    n, reach, objective = len(cost), 0.0, 0.0
    x, gradient, terms, sizes = values[:n], work[:n], work[n : 2 * n], work[2 * n : 3 * n]
    for j in range(len(values)):
        values[j] = (
            lower[j] if values[j] < lower[j] else upper[j] if values[j] > upper[j] else values[j] + 0.0
        )
    for j in range(n):
        reach = max(reach, abs(x[j]) / units[j])
    for j in range(n):
        gradient[j], terms[j], sizes[j] = 0.0, 0.0, abs(x[j]) + 1e-3 * reach * units[j]
    if len(hessian.data) > 0:
        multiply(hessian, False, x, sizes, gradient, terms)
    for j in range(n):
        objective += (cost[j] + 0.5 * gradient[j]) * x[j]
        terms[j] = abs(gradient[j]) + abs(cost[j]) + _HIDDEN * terms[j]
        gradient[j] += cost[j]
    claim = Claim(x, multipliers, gradient, terms, work[:0], 0.0)
    sound = judge_point(rows, lower, upper, claim, units, accuracy, work[3 * n :]) == Finding.SOUND
    return objective if sound else math.nan


def settled(claim: Outcome, units: Units) -> Outcome:
    """An outcome without a verdict, in the user's units. A value that is beyond a bound is clearly so."""
    x, scaled = claim.point.x, units.program
    inside = x.clip(scaled.lower, scaled.upper)
    x = np.where(np.abs(x - inside) <= 1e-9 * (1.0 + np.abs(inside)), inside, x)
    return Outcome(claim.exit, units.to_user(claim.point._replace(x=x)), claim.iterations)


def _joined(names: Sequence[Sequence[str]]) -> list[str]:
    return [name for group in names for name in group]
