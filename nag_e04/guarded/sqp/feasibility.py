"""Points that satisfy the bounds and linear constraints, found without calling the problem's functions."""

import math
from collections.abc import Callable

import numpy as np

from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import Matrix, Vector
from nag_e04.lssol import driver, workspace
from nag_e04.lssol.state import Controls, Exit, Form, Point, Problem, Progress, Solver, WorkingSet
from nag_e04.npsol.problem import Parameters


def _clipped(sqp: Sqp, x: Vector) -> Vector:
    return np.minimum(np.maximum(x, sqp.iterate.lower[: len(x)]), sqp.iterate.upper[: len(x)])


def find_linear_feasible(
    a: Matrix, sqp: Sqp, parameters: Parameters, x: Vector, solve: Callable[[Solver, str], int]
) -> tuple[Vector, float | None]:
    """The feasibility phase from x, in the subproblem's arrays, which leaves the first working set there.

    Returns the point reached and, if that is not feasible, its sum of infeasibilities.
    """
    (problem, working, factors, point), iterate = sqp.qp, sqp.iterate
    n, count = len(x), len(iterate.values) - len(sqp.trial.c)
    sizes, nothing = working.sizes, factors.linear[:0]
    sizes.free, sizes.active, sizes.rank, sizes.unit_q = n, 0, 0, True
    working.order[:], point.values[:n] = np.arange(n), x
    values, rates, multipliers, change, scratch, row_scratch = point
    tolerances = np.full(count, parameters.linear_tolerance)
    solver = Solver(
        Problem(
            a, iterate.lower[:count], iterate.upper[:count], nothing, tolerances, problem.norms[: count - n]
        ),
        WorkingSet(working.states[:count], working.order, working.rows, sizes),
        factors._replace(linear=nothing),
        Point(values[:count], rates[:count], multipliers[:count], change, scratch, row_scratch[: count - n]),
        Controls(
            parameters.minor_limit,
            0,
            math.inf,
            0.0,
            parameters.crash_tolerance,
            parameters.warm,
            feasible_point=True,
        ),
        Progress(),
    )
    feasible = solve(solver, "FP") == Exit.OPTIMAL
    iterate.values[:count] = point.values[:count]
    return (
        (_clipped(sqp, point.values[:n]), None) if feasible else (point.values[:n], solver.progress.objective)
    )


def nearest_linear_feasible(
    a: Matrix, sqp: Sqp, parameters: Parameters, x: Vector, otherwise: Vector | None = None
) -> Vector:
    """The feasible point nearest to x, or else `otherwise`, by default x. Works in arrays of its own."""
    n, count = len(x), len(sqp.iterate.values) - len(sqp.trial.c)
    if count == n:
        return _clipped(sqp, x)
    shape, limit = workspace.Shape(n, count - n, True, False), max(50, 5 * count)
    storage = workspace.allocate(shape, np.eye(n, order="F"))
    bounds = sqp.iterate.lower[:count], sqp.iterate.upper[:count]
    tolerances = np.full(count, parameters.linear_tolerance)
    controls = Controls(limit, limit, math.inf, 0.0, 0.0, least_infeasibility=False)
    solver = workspace.assemble(shape, storage, a, *bounds, tolerances, np.empty(0), controls)
    solver.point.values[:n] = x
    driver.factorize(solver, Form.TRAPEZOID, x.copy())
    if driver.solve(solver) != Exit.OPTIMAL:
        return x if otherwise is None else otherwise
    return _clipped(sqp, solver.point.values[:n])
