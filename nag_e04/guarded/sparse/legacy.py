"""The door in the classical method's terms, for listings and for the rescue of E04NKF and E04NQF."""

import math

import numpy as np

from nag_e04 import sqopt
from nag_e04.guarded.program import Outcome, Point, Program
from nag_e04.guarded.sparse import door
from nag_e04.jit import Vector
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Exit, Goal, Parameters, State, Statistics


def solve_problem(
    problem: sqopt.Problem,
    parameters: Parameters,
    start: sqopt.Start | None = None,
    watch: sqopt.Watch | None = None,
    method: door.Method = door.Method.AUTO,
) -> sqopt.Result:
    """As `sqopt.solve`, with an absolute Feasibility Tolerance. H must be a matrix; no bound is elastic."""
    program, n, row = (
        _as_program(problem, parameters.infinite_bound),
        len(problem.matrix.start) - 1,
        problem.objective_row,
    )
    point = None
    if start is not None and start.warm and start.states is not None and start.x is not None:
        point = Point(start.x, np.zeros(len(start.x)), start.states.astype(np.int64))
    found = door.solve(program, door.Request(parameters, method, absolute=True), point, watch)
    result = as_result(program, found, parameters)
    if row >= 0:
        result.multipliers[n + row] = (
            -1.0 if not result.ninf and parameters.goal != Goal.FEASIBLE_POINT else 0.0
        )
    return result


def _as_program(problem: sqopt.Problem, infinite: float) -> Program:
    n, hessian = len(problem.matrix.start) - 1, problem.hessian
    if isinstance(hessian, sqopt.HessianProduct):
        raise TypeError("the guarded sparse methods need H as a matrix")
    matrix, cost = _as_matrix(problem.matrix, len(problem.lower) - n, n), np.zeros(n)
    if problem.cost is not None:
        cost[: len(problem.cost)] = problem.cost
    costs = matrix.indices == problem.objective_row
    cost[matrix.columns()[costs]] += matrix.data[costs]
    lower = np.where(problem.lower <= -infinite, -np.inf, problem.lower)
    upper = np.where(problem.upper >= infinite, np.inf, problem.upper)
    square = None if hessian is None else _as_matrix(hessian, n, n)
    return Program(matrix, cost, lower, upper, square if square and square.data.any() else None)


def _as_matrix(matrix: sqopt.SparseMatrix, m: int, n: int) -> SparseMatrix:
    start, entries = (
        np.pad(matrix.start.astype(np.int64), (0, n + 1 - len(matrix.start)), "edge"),
        matrix.start[-1],
    )
    return SparseMatrix(
        np.array(matrix.value[:entries], float), matrix.index[:entries].astype(np.int64), start, (m, n)
    )


def as_result(program: Program, found: Outcome, parameters: Parameters) -> sqopt.Result:
    """An outcome with the figures that a listing prints. Those of a scaled problem are given unscaled."""
    (x, multipliers, states), n, certificate = found.point, len(program.cost), found.certificate
    curved = np.zeros(n) if program.hessian is None else program.hessian.times(x[:n])
    beyond = np.maximum(np.maximum(program.lower - x, x - program.upper), 0.0)
    violations = beyond[beyond > (math.inf if found.exit <= Exit.WEAK else parameters.feasibility_tolerance)]
    slopes = multipliers * (parameters.goal or 1)
    wrong = np.maximum(slopes * (x > program.lower), -slopes * (x < program.upper))
    pi = np.concatenate((np.zeros(n), multipliers[n:]))
    figures = tuple(map(_largest, (x[:n], pi, beyond, wrong)))
    if certificate is not None and found.exit == Exit.UNBOUNDED:
        certificate = np.concatenate((certificate, program.matrix.times(certificate)))
    return sqopt.Result(
        exit=found.exit,
        x=x,
        states=states,
        multipliers=multipliers,
        gradient=np.concatenate((program.cost + curved, np.zeros(len(x) - n))),
        linear_objective=float((program.cost * x[:n]).sum()),
        quadratic_objective=0.5 * float((curved * x[:n]).sum()),
        iterations=found.iterations,
        superbasics=max(int(np.count_nonzero(states >= int(State.SUPERBASIC))) - (len(x) - n), 0),
        ninf=len(violations),
        sinf=float(violations.sum()),
        scaled_sinf=float(violations.sum()),
        pi_norm=max(1.0, float(np.abs(pi).sum()) / math.sqrt(max(len(x) - n, 1))),
        statistics=Statistics(0, 0, 0, *figures, *figures),
        certificate=certificate,
    )


def _largest(values: Vector) -> tuple[float, int]:
    j = int(np.abs(values).argmax())
    return (abs(float(values[j])), j) if values[j] else (0.0, -1)
