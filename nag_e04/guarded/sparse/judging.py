"""Putting a method's claim to the judge, in the user's units."""

from collections.abc import Sequence

import numpy as np

from nag_e04.guarded import verdict
from nag_e04.guarded.program import Outcome, Program
from nag_e04.guarded.sparse.units import Units
from nag_e04.guarded.verdict import Accuracy, Claim, Finding
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import Vector
from nag_e04.sqopt import Exit

_NOTHING = np.empty(0)
_ROUNDING = 1e-14


def confirmed(
    claim: Outcome, program: Program, units: Units, accuracy: Accuracy, names: Sequence[Sequence[str]]
) -> Outcome | None:
    """The outcome of the scaled program as one of the user's, or None if its verdict does not stand."""
    matrix, cost, lower, upper, hessian = program
    n, point, sizes = len(cost), units.to_user(claim.point), units.sizes
    if claim.exit <= Exit.UNBOUNDED:
        np.minimum(np.maximum(point.x, lower, out=point.x), upper, out=point.x)
    x = point.x[:n]
    if claim.exit <= Exit.WEAK:
        sound = _is_optimal(program, x, point.multipliers, sizes, accuracy)
        return Outcome(claim.exit, point, claim.iterations) if sound else None
    if claim.certificate is None:
        return None
    if claim.exit == Exit.INFEASIBLE:
        weights = claim.certificate[len(claim.certificate) - matrix.shape[0] :] / units.values[n:]
        proof = verdict.proof_of_infeasibility(matrix, lower, upper, weights, sizes, accuracy.feasibility)
        if proof is None:
            return None
        message = verdict.describe_conflict(proof, n, _joined(names))
        return Outcome(claim.exit, settled(claim, units).point, claim.iterations, proof, message)
    if verdict.judge(matrix, lower, upper, Claim(x, *3 * [_NOTHING]), sizes, accuracy) != Finding.SOUND:
        return None
    direction = claim.certificate * units.values[:n]
    ray = verdict.proof_of_unboundedness(matrix, lower, upper, hessian, cost, x, direction, sizes)
    if ray is None:
        return None
    return Outcome(claim.exit, point, claim.iterations, ray, verdict.describe_ray(ray, sizes, _joined(names)))


def _is_optimal(program: Program, x: Vector, multipliers: Vector, sizes: Vector, accuracy: Accuracy) -> bool:
    matrix, cost, lower, upper, hessian = program
    claim = Claim(x, multipliers, *verdict.quadratic_gradient(hessian, cost, x))
    finding = verdict.judge(matrix, lower, upper, claim, sizes, accuracy)
    if finding == Finding.NOT_STATIONARY and hessian is not None:
        # An element of x that should be zero holds the rounding error of the others, and H passes that on.
        noise = product(hessian, x, _ROUNDING * float((np.abs(x) / sizes).max()) * sizes)[1]
        claim = claim._replace(gradient_terms=claim.gradient_terms + noise / accuracy.optimality)
        finding = verdict.judge(matrix, lower, upper, claim, sizes, accuracy)
    return finding == Finding.SOUND


def settled(claim: Outcome, units: Units) -> Outcome:
    """An outcome without a verdict, in the user's units. A value that is beyond a bound is clearly so."""
    x, scaled = claim.point.x, units.program
    inside = x.clip(scaled.lower, scaled.upper)
    x = np.where(np.abs(x - inside) <= 1e-9 * (1.0 + np.abs(inside)), inside, x)
    return Outcome(claim.exit, units.to_user(claim.point._replace(x=x)), claim.iterations)


def _joined(names: Sequence[Sequence[str]]) -> list[str]:
    return [name for group in names for name in group]
