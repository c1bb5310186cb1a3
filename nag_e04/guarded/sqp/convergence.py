"""Whether the iterate is a solution, judged with the solution of its subproblem. No test depends on units."""

import math

from nag_e04.guarded.sqp.points import violation
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.guarded.verdict import NOISE, Accuracy, Claim, Finding, Rows, judge_point
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.products import add_combination
from nag_e04.linalg.vectors import copy, dot, norm
from nag_e04.npsol.problem import OPTIMALITY_TOLERANCE

_LEAST_SIZE = 1e-3
"""Over the typical size: how finely a solution at the origin is resolved."""
_MOST_CHANGE = 1e-3
"""A gradient that would change F by a greater share of its terms within a size of x is not small, whatever
the curvature that the steps have met."""


@kernel
def is_settled(sqp: Sqp) -> bool:
    """Whether p is short, and promises F no more than the tolerance.

    A tolerance looser than the default is an absolute one while F is above 1. An undamped J'J is so good a
    Hessian that its promise is enough. If F is *vanishing*, p never promises little beside it. F must then be
    negligible beside x'Hx, or else be falling slowly by short steps, as it does at a flat minimum.
    """
    search, tolerance = sqp.search, sqp.limits.optimality
    n, size = len(sqp.trial.x), abs(sqp.status.objective)
    terms, gain = size if len(sqp.fit.missed) > 0 else sqp.status.terms, search.curvature
    for j in range(len(sqp.iterate.values) - len(sqp.trial.c)):
        gain += max(0.0, -sqp.qp.point.values[j] * sqp.qp.point.multipliers[j])
    negligible = max(min(tolerance, OPTIMALITY_TOLERANCE) * terms, tolerance * min(1.0, terms))
    negligible += search.least_noise
    share = -dot(sqp.iterate.gradient, sqp.qp.point.values) / size if size > 0.0 else 1.0
    search.vanishing = 0.02 <= share <= 100.0 and search.length < 0.1 and sqp.status.decline <= 1.0
    small = gain <= negligible
    if sqp.curvature.modified and search.length > max(sqp.status.distance, sqp.limits.slope_error):
        return False  # the steps grow where F does not curve upwards: x is leaving a saddle
    if small and sqp.curvature.fresh and sqp.curvature.damping == 0.0:
        return True
    if not (search.vanishing or (small and search.length <= math.sqrt(tolerance))):
        return False
    x, lengths, typical, level = sqp.iterate.values, sqp.work[:n], sqp.scales.typical, 0.0
    least = math.inf
    for j in range(n):
        lengths[j] = norm(sqp.qp.model.r[: j + 1, j])
        level, least = max(level, lengths[j] * abs(x[j])), min(least, lengths[j] * typical[j])
    level = max(level, _LEAST_SIZE * least)
    slow = sqp.status.decline > 0.05
    negligible = tolerance * max(1e-5 if slow else 0.0, 10.0 * tolerance) * level * level
    if search.vanishing and gain + size <= negligible:
        return True
    small, level = small or (slow and search.vanishing), max(level, math.sqrt(terms))
    for j in range(n):  # a typical size is cut down if H shows that a far smaller move matters
        own = max(abs(x[j]), min(typical[j], 10.0 * level / lengths[j]))
        small = small and abs(sqp.qp.point.values[j]) <= math.sqrt(tolerance) * own
    return small


@kernel
def error_of_iterate(sqp: Sqp) -> float:
    """The residuals of the optimality conditions, as a change in F."""
    values, lower, upper, gradient, _ = sqp.iterate
    multipliers, n = sqp.qp.point.multipliers, len(sqp.trial.x)
    residual, error = sqp.work[:n], 0.0
    copy(residual, gradient)
    add_combination(residual, -1.0, sqp.qp.model.normals, multipliers[n:])
    for j in range(n):
        error += abs(residual[j] - multipliers[j]) * sqp.scales.sizes[j]
    for i in range(n, len(values)):
        error += abs(multipliers[i]) * violation(values[i], lower[i], upper[i])
    return error


@entry
def examine(sqp: Sqp, stuck: bool, measured: bool, leniency: float) -> int:
    """The judge's `Finding`. An element of the gradient is small beside its terms and its sensitivity.

    If the method is `stuck`, it is also excused what would change F by no more than its noise, and the rows
    their absolute tolerance.
    """
    values, lower, upper, gradient, _ = sqp.iterate
    limits, sizes, point = sqp.limits, sqp.scales.sizes, sqp.qp.point
    n, total, first = len(gradient), len(values), len(values) - len(sqp.trial.c)
    terms, noise = sqp.work[4 * total : 4 * total + n], 10.0 * sqp.search.least_noise if stuck else 0.0
    optimality = leniency * max(math.sqrt(limits.optimality), 10.0 * limits.slope_error if stuck else 0.0)
    most = _greatest_credible_effect(sqp, measured)
    for j in range(n):
        sensitivity = min(sqp.scales.sensitivity[j], most / sizes[j])
        excused = math.sqrt(noise * sensitivity / sizes[j])
        excused += noise * limits.slope_error / limits.precision / sizes[j]
        terms[j] = abs(gradient[j]) + sensitivity + leniency * excused / optimality
    rounding = 10.0 * limits.precision
    for i in range(first, 0 if stuck else total):
        if violation(values[i], lower[i], upper[i]) > max(limits.nonlinear, rounding * sizes[i]):
            return Finding.NOT_FEASIBLE
    feasibility = leniency * max(limits.linear, limits.nonlinear if first < total else 0.0, rounding)
    rows = Rows(sqp.qp.model.normals, True, terms[:0], sqp.qp.changed[:0], sqp.qp.changed[:0])
    reach = feasibility / NOISE * (1.0 if stuck else 0.01)
    claim = Claim(values[:n], point.multipliers, gradient, terms, values[first:], reach)
    accuracy = Accuracy(feasibility, optimality, 0.0, 0.0)
    return judge_point(rows, lower, upper, claim, sizes[:n], accuracy, sqp.work)


@kernel
def _greatest_credible_effect(sqp: Sqp, measured: bool) -> float:
    """That of a sensitivity times its size. What the steps have met may lie far behind, or be a kink. So
    there is a limit, unless the sensitivities were `measured` at x or come from J'J, or F has vanished."""
    greatest = 0.0
    for j in range(len(sqp.trial.x)):
        greatest = max(greatest, sqp.scales.sensitivity[j] * sqp.scales.sizes[j])
    vanished = sqp.search.vanishing and abs(sqp.status.objective) <= 1e-9 * greatest
    if measured or sqp.curvature.fresh or vanished:
        return math.inf
    return _MOST_CHANGE * sqp.status.terms / math.sqrt(OPTIMALITY_TOLERANCE)


@entry
def mark_doubtful(sqp: Sqp, caps: Vector, oversized: bool) -> int:
    """Zero the caps of the free variables whose sizes are in doubt, and count them.

    One that could double unnoticed may be far larger than its size. If `oversized` ones are wanted too, they
    are those whose sizes dwarf the terms of an active nonlinear row.
    """
    n, multipliers, normals = len(caps), sqp.qp.point.multipliers, sqp.qp.model.normals
    effects, greatest, count = sqp.work[:n], 0.0, 0
    for j in range(n):
        effects[j] = abs(sqp.iterate.gradient[j]) + sqp.scales.sensitivity[j]
    for i in range(n, len(multipliers)):
        for j in range(n if multipliers[i] != 0.0 else 0):
            effects[j] += abs(multipliers[i] * normals[j, i - n])
    for j in range(n):
        greatest = max(greatest, effects[j] * sqp.scales.sizes[j], 1e-3 * sqp.status.terms)
    for j in range(n):
        free = multipliers[j] == 0.0 and sqp.iterate.lower[j] < sqp.iterate.upper[j]
        caps[j] = 0.0 if free and effects[j] * sqp.scales.sizes[j] <= 1e-6 * greatest else math.nan
    x, sizes = sqp.iterate.values, sqp.scales.sizes
    for i in range(len(multipliers) - len(sqp.trial.c), len(multipliers)):
        if oversized and multipliers[i] != 0.0:
            terms = abs(x[i])
            for j in range(n):
                terms += abs(normals[j, i - n] * x[j])
            for j in range(n if sizes[i] > 1e3 * terms > 0.0 else 0):
                if abs(normals[j, i - n]) * sizes[j] > 1e3 * terms and multipliers[j] == 0.0:
                    caps[j] = 0.0
    for j in range(n):
        count += int(caps[j] == 0.0)
    return count
