"""The simplex and active-set methods, run on a `Program`; and the LP that finds the ray of a QP."""

import functools

import numpy as np

from nag_e04 import sqopt
from nag_e04.guarded.interior import Interior
from nag_e04.guarded.program import Controls, Outcome, Point, Program
from nag_e04.jit import Vector
from nag_e04.sparse_problem import SparseMatrix, stacked
from nag_e04.sqopt import Exit, Goal, Parameters, State
from nag_e04.sqopt.vectors import Compressed


def by_simplex(program: Program, start: Point | None, interior: bool | None, controls: Controls) -> Outcome:
    """The LP method. `interior` demands or forbids the interior-point method; None leaves that open."""
    from nag_e04.guarded import simplex

    matrix = program.matrix.without_zeros()
    columns = Compressed(matrix.indptr, matrix.indices.astype(np.int32), matrix.data)
    forced = simplex.Method.INTERIOR if interior else simplex.Method.SIMPLEX
    method = simplex.Method.AUTO if interior is None else forced
    found = simplex.solve(
        simplex.Program(columns, *program[1:4]),
        simplex.Settings(*controls[:4], method=method),
        None if start is None else simplex.Start(start.states, start.x),
        controls.watch,
        functools.partial(_Rival, controls),
    )
    verdict = Exit.WEAK if found.weak else Exit.__members__.get(found.outcome.name, Exit.ILL_CONDITIONED)
    return Outcome(verdict, Point(found.x, found.multipliers, found.states), found.iterations, found.ray)


class _Rival:
    """The interior-point method, as the LP method sees it."""

    def __init__(self, controls: Controls, reduced: tuple[Compressed, Vector, Vector, Vector]) -> None:
        (start, indices, value), cost, lower, upper = reduced
        n, entries = len(cost), start[len(cost)]
        rows = indices[:entries].astype(np.int64)
        matrix = SparseMatrix(value[:entries], rows, start[: n + 1], (len(lower) - n, n))
        self._method, self._controls = Interior(Program(matrix, cost, lower, upper)), controls
        self.seconds = self._method.seconds

    def run(self, limit: int, watch: sqopt.Watch | None) -> tuple[Vector, Vector, int] | None:
        if not self._method.fits():
            return None
        found = self._method.solve(self._controls._replace(iteration_limit=limit, watch=watch))
        if found.exit == Exit.ILL_CONDITIONED:
            return None
        return found.point.x, found.point.multipliers, found.iterations


def as_problem(program: Program) -> sqopt.Problem:
    """The program as the classical and active-set methods take it, with H as far as its last nonzero."""
    matrix, cost, lower, upper, hessian = program
    leading = None
    if hessian is not None:
        data, indices, indptr, _ = hessian
        order = max(int(indices.max(initial=0)) + 1, int(np.searchsorted(indptr, len(data))))
        leading = sqopt.SparseMatrix(indptr[: order + 1], indices, data)
    return sqopt.Problem(sqopt.SparseMatrix(*matrix[2::-1]), lower, upper, cost, hessian=leading)


def as_outcome(found: sqopt.Result, n: int) -> Outcome:
    """What those methods found, for a program of n columns."""
    certificate = found.certificate
    if certificate is not None and found.exit == Exit.UNBOUNDED:
        certificate = certificate[:n]
    return Outcome(found.exit, Point(found.x, found.multipliers, found.states), found.iterations, certificate)


def by_active_set(
    program: Program, start: Point | None, parameters: Parameters, controls: Controls
) -> Outcome:
    """The primal simplex and reduced-gradient method."""
    from nag_e04.guarded import active_set

    problem, n, first = as_problem(program), len(program.cost), None
    if start is not None and (start.states == State.BASIC).any():
        first = sqopt.Start(True, start.states, start.x)
    elif start is not None:
        first = active_set.start_near(problem, start.x[:n], start.multipliers)
    parameters = parameters._replace(
        goal=Goal.MINIMIZE,
        feasibility_tolerance=controls.feasibility,
        optimality_tolerance=controls.optimality,
        iteration_limit=controls.iteration_limit,
        deadline=controls.deadline,
        infinite_bound=np.inf,
    )
    return as_outcome(active_set.solve(problem, parameters, first, controls.watch), n)


def ray_program(program: Program) -> Program:
    """The LP for the steepest direction, of length at most 1, that no bound stops and H ignores."""
    matrix, cost, lower, upper, hessian = program
    n, flat = len(cost), np.zeros(0 if hessian is None else len(cost))
    lower, upper = (np.r_[np.where(np.isfinite(bound), 0.0, bound), flat] for bound in (lower, upper))
    lower[:n], upper[:n] = lower[:n].clip(-1.0), upper[:n].clip(None, 1.0)
    return Program(matrix if hessian is None else stacked(matrix, hessian), cost, lower, upper)
