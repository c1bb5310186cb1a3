"""Looking beyond a point at which first derivatives give no hint of the way on."""

from typing import Any

import numpy as np

from nag_e04.guarded.sqp.probe import Mask, column_sums, pattern
from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.step import project
from nag_e04.guarded.sqp.subproblem import Ending
from nag_e04.jit import IntVector, Vector, select

_RADIUS = 0.01
"""The distance, in sizes, of the points around x that `look_around` tries."""


def _merits(run: Run, values: Vector) -> tuple[float, float]:
    """F and the price of the violations, from the stacked values of the functions."""
    sqp, rows = run.sqp, len(run.sqp.trial.c)
    first, c, f = len(sqp.iterate.values) - rows, values[:rows], values[rows:]
    excess = np.abs(c - np.clip(c, sqp.iterate.lower[first:], sqp.iterate.upper[first:]))
    objective = 0.5 * column_sums((f - sqp.fit.observations) ** 2) if run.is_fit else f[0]
    costs = np.where(excess == 0.0, 0.0, excess * sqp.qp.prices[first:])
    return float(objective), float(column_sums(np.append(0.0, costs)))


def _nearest_feasible(run: Run, point: Vector) -> Vector:
    """Within the bounds and linear constraints. The subproblem is left as it was, but for its factors."""
    sqp, states = run.sqp, run.estimate.states
    point = np.clip(point, sqp.iterate.lower[: run.n], sqp.iterate.upper[: run.n])
    if len(states) == run.n + len(sqp.trial.c):
        return point
    arrays: list[Any] = [sqp.iterate.values, sqp.iterate.gradient, sqp.scales.sizes, sqp.qp.prices]
    arrays += run.estimate[1:]
    kept = [array.copy() for array in arrays]
    run.x[:], sqp.iterate.gradient[:], states[:] = point, 0.0, 0
    point = run.x.copy() if select(project, run.n * run.work)(sqp) == Ending.SOLVED else kept[0][: run.n]
    for array, copy in zip(arrays, kept, strict=True):
        np.copyto(array, copy)
    return point


def look_around(run: Run, feasible: bool, moving: Mask | Vector | bool = True) -> bool:
    """Try four points near a stationary x, which may be a saddle or a peak, and move to the first better one.

    Better is less infeasible; or, if x is `feasible`, lower by more than the violations cost.
    """
    sqp, probe, n = run.sqp, run.probe_at_iterate(), run.n
    with np.errstate(all="ignore"):
        objective, cost = _merits(run, probe.centre)
        for which, sign in ((1, 1.0), (1, -1.0), (2, 1.0), (2, -1.0)):
            shift = sign * _RADIUS * moving * sqp.scales.sizes[:n] * pattern(n, which)
            shift[(run.x + shift < probe.lower) | (run.x + shift > probe.upper)] *= -1.0
            point = _nearest_feasible(run, run.x + shift)
            run.evaluator.count += 1
            new_objective, new_cost = _merits(run, probe.values_at(point))
            if feasible:
                better = new_objective + new_cost < objective + cost - 100.0 * sqp.search.noise
            else:
                better = new_cost < (1.0 - 1e-6) * cost
            if better and run.evaluate_at(point):
                return True
    return False


def leave_plateau(run: Run, columns: IntVector) -> bool:
    """Try each of these variables, which have no effect near x, at other orders of magnitude, and move to the
    best point if that is better. `run.plateau` gets those that have an effect somewhere."""
    sqp, probe = run.sqp, run.probe_at_iterate()
    with np.errstate(all="ignore"):
        objective, cost = _merits(run, probe.centre)
        best, least, noise = None, objective + cost, 100.0 * sqp.search.noise
        for j in columns.tolist():
            base = run.x[j] or sqp.scales.typical[j]
            for factor in (0.1, 10.0, 0.01, 100.0, 1e-3, 1e3, 1e-5, 1e5, -1.0):
                point = run.x.copy()
                point[j] = min(max(factor * base, probe.lower[j]), probe.upper[j])
                merit = sum(_merits(run, probe.values_at(point)))
                if abs(merit - objective - cost) > noise and j not in run.plateau:
                    run.plateau.append(j)
                if merit < least - noise:
                    best, least = point, merit
    if best is None or not run.evaluate_at(best):
        return False
    run.plateau.clear()
    return True
