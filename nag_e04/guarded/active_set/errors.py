"""How far an unscaled point is from the tolerances, which tells the iterations whether to go on."""

import numpy as np

from nag_e04.guarded.active_set.phases import GuardedPhases
from nag_e04.jit import Vector, entry, select
from nag_e04.machine import EPS
from nag_e04.sqopt import Exit
from nag_e04.sqopt.basis.state import Basis, Model
from nag_e04.sqopt.basis.workspace import Stop
from nag_e04.sqopt.report.result import Point, wrong_part

_ROUNDING = 100 * EPS
"""A sum may be wrong by this share of the magnitudes of its terms."""
_PI_SHARE = 1e-5
"""No multiplier is expected to be accurate relative to less than this share of the largest."""


def unscaled_errors(phases: GuardedPhases, point: Point, lower: Vector, upper: Vector) -> tuple[float, float]:
    """How far the point is from feasible, and from optimal, measured on the caller's own data."""
    work = phases.work
    pi = point.multipliers[work.n :]
    floor = max(1.0, _PI_SHARE * float(np.abs(pi).max(initial=0.0)))
    if not np.isfinite(point.multipliers).all():
        raise Stop(Exit.ILL_CONDITIONED)
    noise = phases.gradient_noise() / abs(work.units.objective)
    model = Model(work.original.matrix, point.gradient, lower, upper)
    basis, sums = work.basis._replace(x=point.x), np.zeros(2 * work.m)
    run = select(measure_errors, 2 * work.size)
    return run(model, basis, pi, floor, noise / work.units.scales, sums)


@entry
def measure_errors(
    model: Model, basis: Basis, pi: Vector, floor: float, noise: Vector, sums: Vector
) -> tuple[float, float]:
    """The largest violation by x and Ax, and the largest relative error in a reduced cost, beyond rounding.

    `model.cost` is the gradient. Each g_j - a_j'pi is judged against its terms, or `floor` if that is more.
    """
    x, activity, size = basis.x, sums[: len(pi)], sums[len(pi) :]
    matrix, n = model.matrix, len(x) - len(pi)
    primal, dual = 0.0, 0.0
    for j in range(len(x)):
        value, allowance = x[j], abs(x[j])
        if j >= n:
            value, allowance = activity[j - n], size[j - n]
            primal = max(primal, abs(value - x[j]) - _ROUNDING * allowance)
        primal = max(primal, max(model.lower[j] - value, value - model.upper[j]) - _ROUNDING * allowance)
        reduced_cost, terms = model.cost[j], abs(model.cost[j])
        for k in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.indices[k]
            activity[i] += matrix.value[k] * x[j]
            size[i] += abs(matrix.value[k] * x[j])
            reduced_cost -= matrix.value[k] * pi[i]
            terms += abs(matrix.value[k] * pi[i])
        dual = max(dual, (wrong_part(basis.state[j], reduced_cost) - noise[j]) / max(floor, terms))
    return primal, dual
