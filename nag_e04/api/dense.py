"""`solve_qp`, `solve_ls` and `solve_lp`: choosing a method and calling it.

A strictly convex problem goes to the dual method, a large sparse one to the sparse solver, and whatever
is left, or declined, to a primal dense method.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.api import dense_primal as primal
from nag_e04.api import sparse_route
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import (
    NO_LIMIT,
    Constraints,
    Given,
    Request,
    as_array,
    as_constraints,
    as_hessian,
    as_vector,
    check_hessian,
    require_finite,
)
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.settings import Start
from nag_e04.guarded.dual import driver as dual
from nag_e04.guarded.dual.state import Outcome, Work
from nag_e04.hints import MatrixLike, Options
from nag_e04.jit import Matrix, Vector
from nag_e04.lssol.state import State
from nag_e04.options.lssol import ProblemType

Bound = ArrayLike | Sequence[float | None] | None
UNLIMITED = NO_LIMIT, math.inf
SOLVED = int(Outcome.SOLVED)
_OPTIMUM = make_result(Status.OPTIMAL, NOTHING, 0.0, 0, NOTHING, np.empty(0, np.int64), NOTHING)


# fmt: off
def solve_qp(
    P: MatrixLike, q: ArrayLike, G: MatrixLike | None = None, h: ArrayLike | None = None,
    A: MatrixLike | None = None, b: ArrayLike | None = None, lb: Bound = None, ub: Bound = None, *,
    x0: ArrayLike | None = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False, time_limit: float | None = None, maxiter: int | None = None,
    x_scale: ArrayLike | None = None, nonconvex: bool = False,
) -> Result:
    """Minimise x'Px/2 + q'x subject to G x <= h, A x = b and lb <= x <= ub.

    P must be symmetric. If it is not positive semidefinite the status is "indefinite", unless `nonconvex`
    asks for a local minimum. `x0` is a hint, and `x_scale` the typical size of each variable. After
    `time_limit` seconds or `maxiter` iterations the current point is returned.
    The multipliers are those of the bounds, then of G's rows, then of A's.
    """
    request = Request(x0, options, warm_start, trace, verbose, time_limit, maxiter, x_scale)
    given, linear = Given(G, h, A, b, lb, ub), np.ascontiguousarray(as_vector("q", q))
    n = len(linear)
    if sparse_route.suits(n, P, G, A) and not nonconvex:
        return sparse_route.solve_program(P, linear, given, request)
    hessian, constraints = as_hessian(P, n), as_constraints(given, n)
    limits = UNLIMITED if time_limit is None and maxiter is None else request.limits()
    work = _dual_qp(hessian, constraints, warm_start) if request.is_plain else None
    ending = None if work is None else (work, *dual.solve(work, linear, *limits))
    if ending and ending[1] == SOLVED:
        result = optimum(ending[0], ending[2])
        if warm_start is not None:  # it is probably one of a sequence
            result["_factorization"] = work
        return result
    return primal_qp(hessian, linear, constraints, request, limits, ending, nonconvex)


def solve_ls(
    R: MatrixLike, s: ArrayLike, G: MatrixLike | None = None, h: ArrayLike | None = None,
    A: MatrixLike | None = None, b: ArrayLike | None = None, lb: Bound = None, ub: Bound = None, *,
    x0: ArrayLike | None = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False, time_limit: float | None = None, maxiter: int | None = None,
    x_scale: ArrayLike | None = None,
) -> Result:
    """Minimise |R x - s|^2 / 2 subject to G x <= h, A x = b and lb <= x <= ub, without forming R'R.

    The result has a `covariance`. Its status is "weak" if the data leave x undetermined. Otherwise as
    `solve_qp`.
    """
    request = Request(x0, options, warm_start, trace, verbose, time_limit, maxiter, x_scale)
    matrix: Any = R if hasattr(R, "toarray") else as_array("R", R)
    given, shape = Given(G, h, A, b, lb, ub), matrix.shape
    if len(shape) != 2 or 0 in shape:
        raise ValueError(f"R has shape {shape}, but must be a matrix with at least one element")
    m, n = shape
    observations = np.ascontiguousarray(as_vector("s", s, m, "one element a row of R"))
    if sparse_route.suits(n, R, G, A):
        return sparse_route.solve_fit(R, observations, given, request)
    matrix, constraints = as_array("R", matrix), as_constraints(given, n)
    limits = UNLIMITED if time_limit is None and maxiter is None else request.limits()
    ending = factor = None
    if request.is_plain:
        work = dual.make_work(matrix, observations, constraints.rows.T, constraints.lower, constraints.upper)
        if (factor := dual.factorize_fit(work, matrix)) is not None:
            ending = _wanting(work, warm_start), *dual.solve(work, NOTHING, *limits)
    if ending and ending[1] == SOLVED:
        result = optimum(ending[0], ending[2])
    else:
        require_finite("R", matrix)
        require_finite("s", observations)
        objective = primal.Objective(ProblemType.LS1, matrix, observations)
        result = _go_on(primal.pose(objective, constraints, request, limits), constraints, request, ending)
    jacobian = matrix.copy() if factor is None else factor
    result["_fit"] = Fit(jacobian, m, 2.0 * result["fun"], constraints.rows.copy(), result["states"])
    return result


def solve_lp(
    c: ArrayLike, G: MatrixLike | None = None, h: ArrayLike | None = None,
    A: MatrixLike | None = None, b: ArrayLike | None = None, lb: Bound = None, ub: Bound = None, *,
    x0: ArrayLike | None = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False, time_limit: float | None = None, maxiter: int | None = None,
    x_scale: ArrayLike | None = None,
) -> Result:
    """Minimise c'x subject to G x <= h, A x = b and lb <= x <= ub. Without `lb`, x may be negative.

    Otherwise as `solve_qp`.
    """
    request = Request(x0, options, warm_start, trace, verbose, time_limit, maxiter, x_scale)
    given, linear = Given(G, h, A, b, lb, ub), np.ascontiguousarray(as_vector("c", c))
    if sparse_route.suits(len(linear), None, G, A):
        return sparse_route.solve_program(None, linear, given, request)
    constraints = as_constraints(given, len(linear))
    require_finite("c", linear)
    objective = primal.Objective(ProblemType.LP, np.empty((0, len(linear))), linear=linear)
    return _go_on(primal.pose(objective, constraints, request, request.limits()), constraints, request, None)
# fmt: on


Ending = tuple[Work, int, Vector]
"""How the dual method has ended: its arrays, its Outcome, and the values and multipliers."""


def _dual_qp(hessian: Matrix, constraints: Constraints, warm: Result | None) -> Work | None:
    """A warm-started solve works on copies that it can keep, and reuses any factors that were kept."""
    rows, lower, upper, _ = constraints
    hessian, normals = hessian if hessian.flags.f_contiguous else np.ascontiguousarray(hessian).T, rows.T
    if warm is not None:
        kept = dict.get(check_warm_start(warm, len(hessian), len(rows)), "_factorization")
        if kept is not None and (work := dual.resume(kept, hessian, normals, lower, upper)) is not None:
            return _wanting(work, warm)
        hessian, normals = hessian.copy("F"), normals.copy("F")
    work = dual.make_work(hessian, NOTHING, normals, lower, upper)
    return _wanting(work, warm) if dual.factorize_hessian(work) else None


def _wanting(work: Work, warm: Result | None) -> Work:
    if warm is not None:
        n, rows = work.normals.shape
        work.integers[n:] = check_warm_start(warm, n, rows)["states"]
    return work


def optimum(work: Work, answer: Vector) -> Result:
    """The Result of a solve by the dual method."""
    n, total, tally = len(work.r), len(work.lower), work.tally
    result = type(_OPTIMUM)(_OPTIMUM)  # in half of the time that `make_result` takes
    result["fun"], result["x"], result["nit"] = tally.objective, answer[:n], tally.iterations
    result["multipliers"], result["row_values"] = answer[total:], answer[n:total]
    result["states"] = work.integers[n:].copy()
    return result


def primal_qp(
    hessian: Matrix,
    linear: Vector,
    constraints: Constraints,
    request: Request,
    limits: tuple[int, float],
    ending: Ending | None,
    nonconvex: bool = False,
) -> Result:
    """A QP that the dual method has not solved."""
    check_hessian(hessian)
    require_finite("q", linear)
    objective = primal.Objective(ProblemType.QP2, 0.5 * hessian + 0.5 * hessian.T, linear=linear)
    posed = primal.pose(objective, constraints, request, limits)._replace(nonconvex=nonconvex)
    return _go_on(posed, constraints, request, ending)


def _go_on(posed: primal.Posed, constraints: Constraints, request: Request, ending: Ending | None) -> Result:
    """Solve by a primal method, from where the dual method has ended if that is of any use."""
    if ending is not None:
        work, outcome, answer = ending
        n, spent = len(work.r), work.tally.iterations
        at_limit = outcome == Outcome.AT_LIMIT and spent >= posed.parameters.controls.total_limit
        if at_limit or outcome == Outcome.RUNNING:
            return _stopped(posed.program, ending, Status.ITERATION_LIMIT if at_limit else Status.TIME_LIMIT)
        if outcome == Outcome.UNCONFIRMED and np.isfinite(answer[:n]).all():
            posed = posed._replace(start=Start(answer[:n], work.integers[n:], spent, spent))
    return primal.solve(posed, constraints.inequalities, request.trace)


def _stopped(program: Program, ending: Ending, status: Status) -> Result:
    """The dual method's current point, which violates some constraints."""
    work, _, answer = ending
    result, values = optimum(work, answer), answer[: len(work.lower)]
    free = result.states == State.FREE
    result.states[free & (values < program.lower)] = State.BELOW
    result.states[free & (values > program.upper)] = State.ABOVE
    result.update(status=status, success=False, message=status.message, fun=program.evaluate(result.x)[0])
    return result
